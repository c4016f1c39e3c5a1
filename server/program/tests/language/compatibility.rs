//! Only the reserved words are kept from being names, and `--` is two signs inside a statement.

use ptso_syntax::{format, parse};

use crate::compiled;
use crate::invariants::check_text;

const WORDS: &[&str] = &[
    "loop",
    "await",
    "fn",
    "let",
    "do",
    "for",
    "atomic",
    "return",
    "exists",
    "forall",
    "flip",
    "random",
    "futex_wait",
    "fetch_add",
    "u8",
    "i32",
    "hang",
];

/// Each is formatted, and has `NAME` in the roles that one name can have together.
const PROGRAMS: &[&str] = &[
    "var NAME\nproc p {\n  reg r\n  NAME := 1\n  NAME = -1\n  r := NAME - 1\n  cas(NAME, 0, 1)\n}\n",
    "var NAME[2]\nproc p {\n  pending NAME[0] = 1\n  NAME[1] := 1\n  assert NAME[0]\n}\n",
    "proc p {\n  reg NAME\n  if NAME {}\n  while NAME {}\n  while !NAME { NAME := -NAME }\n}\n",
    "proc p {\n  reg a,\n    NAME\n  if a &&\n    NAME then l\n  l: a := (a +\n    NAME)\n}\n",
    "proc p {\n  start NAME\n  NAME: goto NAME\n  if 1 then NAME\n}\ncost p.NAME = 2\n",
    "proc p {\n  NAME:\n  while true {}\n}\nexpect never p.NAME\n",
    "const NAME = 2\ndomain NAME\nproc p[i in NAME..NAME + 1] weight NAME {}\nscheduler sticky NAME\n",
    "proc NAME[NAME in 0..2] { assert NAME }\ntarget t = count(NAME.end) + NAME[0].end\n",
    "proc p {}\ntarget NAME = p.end\nexpect never NAME\nexpect reach(NAME) < 1\n",
];

#[test]
fn a_keyword_or_built_in_is_a_name_like_any_other() {
    for template in PROGRAMS {
        let plain = format!("{:?}", compiled(template).program);
        for word in WORDS {
            let text = template.replace("NAME", word);
            assert_eq!(format!("{:?}", compiled(&text).program), plain.replace("NAME", word));
            assert_eq!(format(&parse(&text)).as_ref(), Ok(&text));
            let flush_left: Vec<&str> = text.lines().map(str::trim_start).collect();
            assert_eq!(format(&parse(&flush_left.join("\n"))).as_ref(), Ok(&text));
        }
    }
}

#[test]
fn a_keyword_is_a_name_before_every_assignment_sign() {
    let template = "proc p { reg NAME; NAME += 1; NAME -= 1; NAME++; NAME--; NAME -- \n NAME-- }";
    let plain = format!("{:?}", compiled(template).program);
    for word in WORDS {
        let text = template.replace("NAME", word);
        assert_eq!(format!("{:?}", compiled(&text).program), plain.replace("NAME", word));
        check_text(&text);
    }
}

#[test]
fn two_minus_signs_inside_a_statement_are_no_decrement() {
    let program = |value: &str| format!("proc p {{\n  reg a, b\n  a := {value}\n}}\n");
    for (written, spaced) in [
        ("a--b", "a - -b"),
        ("--a", "- -a"),
        ("a-- b", "a - -b"),
        ("a---b", "a - - -b"),
        ("a--(b)", "a - -(b)"),
        ("a-- \nb", "a - -\n    b"),
    ] {
        assert_eq!(compiled(&program(written)).program, compiled(&program(spaced)).program);
        assert_eq!(format(&parse(&program(written))), Ok(program(spaced)));
    }
}
