//! Each case is a wrong text, and a snapshot of all its errors.

use std::fmt::Write;

use insta::assert_snapshot;
use ptso_syntax::{Hint, LineIndex, apply_edits};

use crate::invariants::check_text;
use crate::{compiled, errors_in};

/// A case that starts with `>` is a statement, and one that starts with `+` an item, of a program
/// that is otherwise right. An error with a rewrite shows the line that results, which compiles.
pub fn check(cases: &[&str]) -> String {
    let program = |statement: &str, item: &str| {
        format!(
            "const N = 2; var x, y, a[N]\nproc p[i in 0..N] {{ reg r\n{statement}\ncs: skip }}\n{item}"
        )
    };
    let mut output = String::new();
    for case in cases {
        let text = match case.split_at_checked(1) {
            Some((">", statement)) => program(statement, ""),
            Some(("+", item)) => program("", item),
            _ => (*case).to_owned(),
        };
        check_text(&text);
        writeln!(output, "── {}", case.escape_debug()).unwrap();
        for error in errors_in(&text) {
            let (line, column) = LineIndex::new(&text).position(error.span.start);
            let (code, found) = (error.code.as_str(), &text[error.span.range()]);
            writeln!(output, "{line}:{column} {found:?} {code}: {error}").unwrap();
            if let Some(Hint::Rewrite { edits, .. }) = error.hints.first() {
                let fixed = apply_edits(&text, edits);
                compiled(&fixed);
                writeln!(output, "  → {}", fixed.lines().nth(line - 1).unwrap()).unwrap();
            }
        }
    }
    output
}

#[test]
fn syntax() {
    let output = check(&[
        ">x :=",
        ">x := 1 +",
        ">x := (1",
        ">x := a[1",
        ">x := 1 2",
        ">x 1",
        ">x",
        ">:= 1",
        ">goto",
        ">if x",
        ">if {}",
        ">if x then",
        ">if x thne cs",
        ">while x",
        ">if x {} else",
        ">if x {} else y := 1",
        ">if x then cs\nelse { skip }",
        ">else {}",
        ">reg",
        ">reg q,",
        ">reg if",
        ">skip: skip",
        ">term := 1",
        ">r := cas(x, 0",
        ">fence x",
        ">fence {}",
        ">fnece",
        ">x := @",
        ">x := \u{1}",
        ">x := \u{202e}1",
        ">x := 2N",
        ">const M = 1",
        ">while x {",
        ">}",
        ">/* open",
        "+var",
        "+var z,",
        "+var z w",
        "+const M",
        "+const M =",
        "+domain",
        "+proc {}",
        "+proc q",
        "+proc q[k 0..2] {}",
        "+proc q[k in 0] {}",
        "+proc q wieght 2 {}",
        "+porc q {}",
        "+scheduler 2",
        "+update lazy 0.5",
        "+target t",
        "+target = 1",
        "+expect",
        "+expect nevr p[0].cs",
        "+expect reach(p[0].cs) == 1",
        "+expect reach p[0].cs",
        "+cost read",
        "+x := 1",
        "+}",
        "+target t = p[0].",
        "+scheduler sticky .5",
    ]);
    assert_snapshot!(output);
}

#[test]
fn recovery_finds_each_error_and_invents_none() {
    let output = check(&[
        ">x :=\ny := (\ngoto nowhere\nif + { inner: z := 1 }\ngoto inner",
        "var x,\nproc p {\n  if x {\n    l: skip\n}\nproc q { goto m }\ntarget t = p.l +\nexpect never t",
        "var x y\nconst N = * 2\nproc p[i in 0..] { x := N + i; y := 1; z := 1 }",
    ]);
    assert_snapshot!(output);
}

#[test]
fn names() {
    let output = check(&[
        ">z := 1",
        ">X := 1",
        ">r := True",
        ">goto sc",
        ">goto end",
        ">start fault",
        ">r := cass(x, 0, 1)",
        ">swap(x, 1)",
        ">r := faa(x, 1)",
        ">r := atomic_fetch_add(x, 1)",
        ">r := compareAndSwap(x, 0, 1)",
        ">cs: skip",
        ">07: 7: skip",
        ">r: skip",
        ">end: skip",
        ">reg fault",
        ">reg x",
        ">reg N",
        ">reg i",
        "+var N",
        "+const N = 3",
        "+target N = 1",
        "+proc p {}",
        "+proc q[x in 0..1] {}",
        "+target t = q.cs",
        "+target t = p[0].sc",
        "+target t = cs",
        "+target t = p",
        "+target t = p[0].i",
        "+target t = cuont(p.cs)",
        "+target clash = 1; expect never clsah",
        "+cost raed = 1",
        "+cost cs = 5",
        "+const A = B, B = C, C = A",
        "+const A = A",
        "+target s = t; target t = !s",
    ]);
    assert_snapshot!(output);
}

#[test]
fn misuse() {
    let output = check(&[
        "",
        "proc p[i in 0..0] {}",
        ">cas(x, 1)",
        ">xchg(r, 1)",
        ">N := 1",
        ">i := 1",
        ">a := 1",
        ">x[0] := 1",
        ">r := p[0].r",
        ">r := count(p.cs)",
        ">r := 1.5",
        ">break",
        ">reg q[2]",
        ">reg q = x",
        ">pending r = 1",
        ">start cs; start cs",
        "+const M = x",
        "+target t = x",
        "+target t = p.cs",
        "+target t = p.r",
        "+target t = count(p.r)",
        "+target t = final()",
        "+target t = final(a[x])",
        "+proc q {}; target t = q[0].end",
        "+update lazy 3/4 below 2",
        "+cost p.end = 1",
        "+cost p.r = 1",
    ]);
    assert_snapshot!(output);
}

#[test]
fn values() {
    let output = check(&[
        "+domain 0",
        "+domain 2; domain 3",
        "+var b[0]",
        "+const M = 1 / (N - 2)",
        "+const M = 9223372036854775807 + 1",
        ">x := 9223372036854775808",
        "+proc q[k in 2..1] {}",
        "+proc q[k in 0..3] weight 1 - k {}",
        "+proc q weight 1000000000000001 {}",
        ">pending a[i + 1] = 1",
        "+target t = p[2].cs",
        "+target t = final(a[-1])",
        "+scheduler sticky 0",
        "+scheduler sticky -1",
        "+scheduler sticky 1e30",
        "+update lazy 1.0 below 2",
        "+update lazy 0.5 below -1",
        "+expect reach(p[0].cs) < 1e-9999",
        "+expect reach(p[0].cs) < 0.12345678901234567891",
        "+cost read = 0",
        "+cost read = 1, read = 2",
        "+cost p.cs = 1, p.cs = 2",
        "proc p[i in 0..2] { a: b: skip }\ncost p.a = 1, p[0].b = 2",
        "proc p { a: while true { b: } }\ncost p.a = 1, p.b = 2",
    ]);
    assert_snapshot!(output);
}
