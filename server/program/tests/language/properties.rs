//! Seeded random edits and respacings of the reference programs.

use std::cell::Cell;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use ptso_syntax::{Kind, lex, parse};

use crate::invariants::{check_edit, check_text};
use crate::{TOUR, compiled, programs};

/// Where, how many bytes, and what replaces them.
type Edit = (usize, usize, Vec<&'static str>);

const FRAGMENTS: &[&str] = &[
    "",
    "\n",
    "\r",
    "\r\n",
    " ",
    ";",
    "{",
    "}",
    "(",
    ")",
    "[",
    "]",
    "/*",
    "*/",
    "//",
    "#",
    ",",
    ":",
    ":=",
    "=",
    "+",
    "-",
    "!",
    ".",
    "..",
    "e",
    "1",
    "é",
    "≠",
    "x",
    "in",
    "else",
    "if x",
    "then",
    "proc",
    "\nproc q",
    "\nvar",
    "\ncost",
    "target t =",
    "expect never",
    "\nproc r { skip }\n",
];

const FRAGMENTS_OF_CODE: &[&str] = &[
    "?",
    " ? 1 : ",
    "++",
    "--",
    "-- ",
    "+=",
    "<<",
    ">>=",
    "&",
    "|",
    "~",
    "0x",
    "_",
    "[0]",
    ": u8",
    ": 0..4",
    "f()",
    "flip(0.5)",
    "let ",
    "let q = 1\n",
    "await ",
    "loop",
    "do",
    "do {",
    "} while x",
    "\nwhile",
    "for k in 0..2",
    "atomic",
    "return",
    "exists j in 0..2:",
    "var ",
    "\nfn",
    "\nfn f(",
    "\nfn f() { return 1 }\n",
];

fn runner(cases: u32) -> TestRunner {
    let (rng_seed, failure_persistence) = (RngSeed::Fixed(2022), None);
    TestRunner::new(Config { cases, rng_seed, failure_persistence, ..Config::default() })
}

fn texts() -> impl Strategy<Value = String> {
    prop_oneof![select(programs()), select(&TOUR[..]).prop_map(str::to_owned)]
}

#[test]
fn after_any_edits_the_tree_and_the_errors_are_those_of_a_full_parse() {
    let fragment = prop_oneof![select(FRAGMENTS), select(FRAGMENTS_OF_CODE)];
    let edit = (0..4096_usize, prop_oneof![0..3_usize, 0..80_usize], vec(fragment, 0..3));
    let (broken, whole) = (Cell::new(0), Cell::new(0));
    let test = |(text, edits): (String, Vec<Edit>)| {
        let mut parsed = parse(&text);
        for (start, length, fragments) in edits {
            parsed = check_edit(&parsed, start, length, &fragments.concat());
            if check_text(parsed.text()) { &whole } else { &broken }.update(|count| count + 1);
        }
        Ok(())
    };
    runner(250).run(&(texts(), vec(edit, 1..8)), test).unwrap();
    assert!(broken.get() > 300 && whole.get() > 50, "{broken:?} {whole:?}");
}

#[test]
fn every_construct_can_be_typed_a_token_at_a_time() {
    for text in TOUR {
        let mut parsed = parse("");
        for token in lex(text) {
            let typed = parsed.text().len();
            parsed = check_edit(&parsed, typed, 0, &text[typed..token.extent.at(0).end]);
            check_text(parsed.text());
        }
    }
}

#[test]
fn edits_lead_into_and_out_of_a_flood_of_errors() {
    let flood = format!("/*{}*/\nproc p {{ skip }}", "@\n".repeat(1_500));
    let hopeless = check_edit(&parse(&flood), 0, 2, "");
    assert!(!hopeless.is_complete());
    let shorter = check_edit(&hopeless, 10, 4, "");
    assert_eq!(check_edit(&shorter, 0, 0, "/*").errors(), []);
}

#[test]
fn spacing_and_comments_change_neither_the_program_nor_its_formatting_twice() {
    let inline = select(&[" ", "  ", "\t", "\u{a0}", " /* c */ ", " /* c\n d */ "][..]);
    let line_end =
        select(&["\n", "\r\n", "\r", "\n\n\n", " // c\n", "\n// c\n", "\n /* c */ "][..]);
    let test = |(text, gaps): (String, Vec<(&str, &str, bool)>)| {
        let (mut respaced, mut brackets, mut declares) = (String::new(), 0, false);
        let mut continued = false;
        let tokens = lex(&text).filter(|token| token.kind != Kind::Comment);
        for (token, &(inline, line_end, breaks)) in tokens.zip(gaps.iter().cycle()) {
            let written = &text[token.extent.at(0).range()];
            brackets += i32::from(matches!(token.kind, Kind::OpenParen | Kind::OpenBracket));
            brackets -= i32::from(matches!(token.kind, Kind::CloseParen | Kind::CloseBracket));
            // The colon before a range in a block is the only one that a line cannot end after.
            declares = matches!(token.kind, Kind::Let | Kind::Reg)
                || declares && token.kind != Kind::Newline;
            let continues = brackets > 0
                || token.kind.continues_line()
                || token.kind == Kind::Colon && !declares;
            respaced.extend(match token.kind {
                Kind::Newline if continued => ["", line_end],
                Kind::Newline => [if breaks { ";" } else { "" }, line_end],
                Kind::OpenBrace | Kind::Else if breaks => [line_end, written],
                _ if continues && breaks => [written, line_end],
                _ => [written, inline],
            });
            respaced.push(' ');
            continued = continues || continued && token.kind == Kind::Newline;
        }
        prop_assert_eq!(compiled(&respaced).program, compiled(&text).program);
        check_text(&respaced);
        Ok(())
    };
    let gaps = vec((inline, line_end, any::<bool>()), 1..40);
    runner(150).run(&(texts(), gaps), test).unwrap();
}
