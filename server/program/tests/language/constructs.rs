//! What the operators, loops, ranges, quantifiers and functions of right programs come to.

use ptso_program::{Fault, Op, Program, RemarkKind, ValueRange};

use crate::compiled;
use crate::invariants::check_text;
use crate::lowering::{flow, value};

#[track_caller]
fn program(text: &str) -> Program {
    check_text(text);
    compiled(text).program
}

fn in_process(body: &str) -> Program {
    program(&format!("var x, a[2]\nproc p {{ reg r\n{body}\n}}"))
}

#[test]
fn numbers_bits_and_choices() {
    for (expression, expected) in [
        ("0x1f + 0XF + 0b101 + 1_000", Ok(1051)),
        ("-0x8000_0000_0000_0000", Ok(i64::MIN)),
        ("~5 * 2", Ok(-12)),
        ("1 << 2 + 1", Ok(8)),
        ("256 >> 2 << 1", Ok(128)),
        ("6 & 1 << 1", Ok(2)),
        ("1 | 6 ^ 3 & 5", Ok(7)),
        ("2 | 1 == 3", Ok(1)),
        ("-9 >> 1", Ok(-5)),
        ("-1 << 63", Ok(i64::MIN)),
        ("1 << 63", Err(Fault::Overflow)),
        ("0 << 64", Err(Fault::ShiftOutOfRange)),
        ("1 >> zero - 1", Err(Fault::ShiftOutOfRange)),
        ("1 || 0 ? 4 : 5", Ok(4)),
        ("1 ? 1 : 0 ? 2 : 3", Ok(1)),
        ("zero ? 1 : zero ? 2 : 3", Ok(3)),
        ("1 ? zero ? 1 : 2 : 3", Ok(2)),
        ("zero ? 1 / 0 : 6", Ok(6)),
        ("1 / zero ? 1 : 1", Err(Fault::DivisionByZero)),
    ] {
        assert_eq!(value(expression), expected, "{expression}");
    }
}

#[test]
fn short_forms_are_their_long_forms() {
    for operator in ["+", "-", "*", "/", "%", "&", "|", "^", "<<", ">>"] {
        for place in ["r", "x"] {
            assert_eq!(
                in_process(&format!("{place} {operator}= r || x")),
                in_process(&format!("{place} := {place} {operator} (r || x)"))
            );
        }
    }
    for (short, long) in [
        ("x++; r--", "x := x + 1; r := r - 1"),
        ("loop { if x { break } }", "while true { if x { break } }"),
        ("fetch_add(x, 1)", "fadd(x, 1)"),
    ] {
        assert_eq!(in_process(short), in_process(long));
    }
}

#[test]
fn lines_go_on() {
    for (spread, plain) in [
        ("r := x ?\n1 :\n2", "r := x ? 1 : 2"),
        ("r := x ?\nr\t:\nr", "r := x ? r : r"),
        ("r +=\n1 <<\nx", "r += 1 << x"),
        ("do\n{}\n\nwhile x", "do {} while x"),
        ("let k: 0..r0 +\nr0 = 1", "let k: 0..2 = 1"),
        ("for k in 0..2\n{}", "for k in 0..2 {}"),
    ] {
        let text = |body| format!("const r0 = 1; var x\nproc p {{ reg r\n{body}\n}}");
        assert_eq!(program(&text(spread)), program(&text(plain)), "{spread}");
    }
    assert_eq!(
        program(
            "var x:\nu8 = 1\nfn f(\nvar\nm,\nn:\nu8,\n) {}\nproc p {}\ntarget t = (exists\nj in 0..2:\nj)"
        ),
        program("var x: u8 = 1; fn f(var m, n: u8) {}; proc p {}; target t = exists j in 0..2: j")
    );
}

#[test]
fn loops() {
    assert_eq!(flow("await x"), ["await x → [0, 1]", "} → []"]);
    assert_eq!(
        flow("l: do { if x { continue }; break } while x"),
        ["l: if x → [2, 1]", "continue → [3]", "break → [4]", "while x → [4, 0]", "} → []"]
    );
    // The start, the copy of the end, the test, the body and the increment.
    assert_eq!(
        flow("l: for k in 0..2 { continue; m: }"),
        [
            "l: for k in 0..2 → [1]",
            "for k in 0..2 → [2]",
            "for k in 0..2 → [5, 3]",
            "continue → [4]",
            "m: for k in 0..2 → [2]",
            "} → []"
        ]
    );
}

#[test]
fn scopes_that_are_allowed() {
    for body in [
        "if x { let k = 1 } else { let k = 2 }; for k in 0..2 {}; let k = 3",
        "do { let k = x; if k { continue } } while k",
        "do { while x { continue }; let k = x } while k",
        "l: let k = 1; m: if k then l; goto m",
        "goto l; if x { let k = 1; l: }",
        "for k in 0..2 { goto l; let j = 1; l: }",
        "for k in 0..2 { goto out }; out: let out = 1",
    ] {
        in_process(body);
    }
}

#[test]
fn a_var_parameter_or_quantifier_may_hide_a_global() {
    assert_eq!(
        program("const N = 1; var x, y; fn f(var x, var N) { x := N }; proc p { f(y, x) }"),
        program("const N = 1; var x, y; fn f(var m, var n) { m := n }; proc p { f(y, x) }")
    );
    let condition = |name: &str| {
        let text = "const N = 2; var x; proc p { reg r }; target u = 1; target t = ";
        program(&format!("{text} exists {name} in 0..N: final(p.r == {name})"))
    };
    for name in ["N", "x", "u"] {
        assert_eq!(condition(name), condition("j"));
    }
}

#[test]
fn only_a_function_hides_a_built_in_call() {
    let first = |text: &str| program(text).processes[0].code[0].op.clone();
    assert!(matches!(first("var flip; proc p { flip := flip(0.5) }"), Op::Draw { .. }));
    assert_eq!(first("fn flip() { fence }; proc p { flip() }"), Op::Fence);
    assert_eq!(first("fn loop() { fence }; proc p { loop() }"), Op::Fence);
}

#[test]
fn a_value_is_needed_only_on_the_paths_that_end() {
    for body in [
        "if x { return 1 } else { return 2 }",
        "loop { if x { return 1 } }",
        "if x { return 1 }; term",
        "if x { return 1 }; assert false",
        "l: if x { return 1 }; goto l",
        "atomic { return x }",
    ] {
        program(&format!("var x; fn f() {{ {body} }}; proc p {{ x := f() }}"));
    }
}

#[test]
fn ranges_and_initial_values() {
    let range = |low, high| ValueRange { low, high };
    let text =
        "domain -2..2; const i16 = 3; var u8 = 2, b: u8 = -1, c: i8 = 128, d: i16, e: 5..8 = 0
        fn f(m, n: u32) {}
        proc p { reg r, s: i32; let j = 1; let k: u16 = 1; f(1, 1) }";
    let program = program(text);
    let ranges = program.variables.iter().map(|variable| variable.range);
    assert!(ranges.eq([range(-2, 2), range(0, 256), range(-128, 128), range(0, 3), range(5, 8)]));
    assert_eq!(program.memory, [-2, 255, -128, 0, 6]);
    let registers = program.processes[0].registers.iter().map(|it| (&*it.name, it.range));
    assert!(registers.eq([
        ("r", Some(range(-2, 2))),
        ("s", Some(range(-1 << 31, 1 << 31))),
        ("j", None),
        ("k", Some(range(0, 1 << 16))),
        ("m", None),
        ("n", Some(range(0, 1 << 32))),
    ]));
}

#[test]
fn a_list_has_an_entry_for_each_row_or_for_each_cell() {
    let memory = |value| program(&format!("var a[2][3] = {value}; proc p {{}}")).memory;
    assert_eq!(memory("[[1, 2, 3], [4, 5, 6],]"), [1, 2, 3, 4, 5, 6]);
    assert_eq!(memory("[1, 2, 3, 4, 5, 6]"), [1, 2, 3, 4, 5, 6]);
    assert_eq!(memory("[7, [4, 5, 6]]"), [7, 7, 7, 4, 5, 6]);
    assert_eq!(memory("7"), [7; 6]);
}

#[test]
fn a_quantifier_is_written_out_and_runs_to_the_right() {
    let with = |condition| {
        program(&format!("proc p[i in 0..2] {{ a: skip; b: skip }}; target t = {condition}"))
    };
    assert_eq!(with("exists j in 0..2: p[j].a"), with("0 || p[0].a || p[1].a"));
    assert_eq!(with("forall j in 1..2: p[j].a || p[0].b"), with("1 && (p[1].a || p[0].b)"));
    assert_eq!(with("exists j in 2..0: p[j].a"), with("false"));
    assert_eq!(with("forall j in 0..0: p[j].a"), with("true"));
}

#[test]
fn claims_on_conditions_families_and_the_labels_of_functions() {
    let program = program(
        "fn inner() { l: skip }; fn outer() { inner(); inner() }
        proc p[i in 0..2] { cs: outer() }; proc q {}
        expect never count( p.cs )>1; expect reach(count(p.cs) > 1) < 1
        expect repeatedly p.cs; expect eventually p.inner.l",
    );
    let names: Vec<_> = program.claims.iter().map(|it| &*program.target(it.target).name).collect();
    let clash = "count(p.cs) > 1";
    assert_eq!(names, [clash, clash, "p[0].cs", "p[1].cs", "p[0].inner.l", "p[1].inner.l"]);
    assert_eq!(program.claims[0].target, program.claims[1].target);
    assert_eq!(program.target_named("q.inner.l"), None);
}

#[test]
fn remarks() {
    let text = "var x: 0..4, y, a[2]; fn f(var m) { m++ }
        proc p[i in 0..2] { reg r
          x := x + 1; a[r] := a[ r ] * 2; f(y); f(x)
          x := y; r++; x := xchg(x, 1); atomic { x++ }
          x := 4; x := -1; x := 3; assert x != 5 && x != 3; cas(x, 6, 0)
        }";
    let remarks = compiled(text).source_map.remarks;
    let found =
        remarks.iter().map(|it| (&text[it.span.range()], it.kind == RemarkKind::OutOfRange));
    assert_eq!(
        found.collect::<Vec<_>>(),
        [("m", false), ("x", false), ("a[r]", false), ("4", true), ("5", true), ("6", true)]
    );
}
