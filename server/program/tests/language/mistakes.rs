//! Errors in functions, loops, `atomic` blocks, ranges and quantifiers.

use insta::assert_snapshot;

use crate::errors::check;

#[test]
fn half_typed() {
    let output = check(&[
        ">let",
        ">let k",
        ">let k =",
        ">let k: = 1",
        ">let k: 0.. = 1",
        ">await",
        ">loop",
        ">atomic",
        ">do",
        ">do {}",
        ">do {} while",
        ">do {} while x {}",
        ">for",
        ">for k",
        ">for k in",
        ">for k in 0",
        ">for k in 0.. {}",
        ">x +=",
        ">r := x ?",
        ">r := x ? 1",
        ">r := x ? 1 :",
        ">r := x <<",
        ">r := ~",
        ">r := 0x",
        ">0x1: skip",
        ">goto 1_0",
        "+fn",
        "+fn f",
        "+fn f {}",
        "+fn f(",
        "+fn f(a, {}",
        "+fn f(a b) {}",
        "+fn f(n:) {}",
        "+fn f()",
        "+fn f() { return 1 + }",
        "+var z:",
        "+var z: 0..",
        "+var z: u8 w",
        "+var z[2][",
        "+var z[2] = [1,",
        "+domain 1..",
        "+target t = exists j in",
        "+target t = exists j in 0..N",
        "+target t = forall j in 0..N:",
        "+target t = p[0].f.",
        "+target t = p[0].1 .2",
    ]);
    assert_snapshot!(output);
}

#[test]
fn recovery_finds_each_error_and_invents_none() {
    let output = check(&[
        ">let k =\nr := k\nr := z",
        ">x +=\nawait z\nr := x ?\ny := 1\ngoto nowhere",
        ">for k in 0.. {\ninner: r := k + z\n}\ndo {\nlet j = 1\n} while j +\ngoto nowhere",
        "var x\nfn f(n, {\n  l: x := n + z\n}\nproc p { f(1); g() }\nexpect never p.f.l",
        "var x\nfn f(var m) {\n  if m {\n    m := 1\n}\nfn g() { f(z) }\nproc p { g() }",
        "var x: 0..\nvar y[2] = [1,\nproc p { x := y[0] + z }",
    ]);
    assert_snapshot!(output);
}

#[test]
fn functions() {
    let output = check(&[
        ">f()",
        "+fn lock() {}; proc q { lokc() }",
        "+fn f(n, var m) {}; proc q { f(1) }",
        "+fn f() {}; proc q { f(1); x := f }",
        "+fn f() {}; fn f() {}",
        "+fn await() {}",
        "+fn f() { f() }",
        "+fn f() { g() }; fn g() { x := 1 + f() }; proc q { f() }",
        "+fn f() { x := r + i }",
        "+fn f() { z := 1 }; proc q[k in 0..2] { f(); f() }",
        "+fn f(n, n) {}",
        "+fn f(x) {}",
        "+fn f(var m: u8) {}",
        "+fn f() { reg k; start l; pending x = 1; l: skip }",
        "+fn f() { goto cs }",
        "+fn f() { l: skip }; proc q { f(); goto l }",
        "+fn f() { break }; proc q { loop { f() } }",
        "+fn f() { end: skip }",
        "+fn f() { skip }; proc q { x := f() }",
        "+fn f() { if x { return 1 } }; proc q { x := f() }",
        "+fn f() { if x { return }; return 1 }; proc q { x := f() }",
        "+fn f() { loop { if x { break }; return 1 } }; proc q { x := f() }",
        "+fn f(var m) {}; proc q { reg k; f(k); f(1); f(x + 1) }",
        "+fn f(var m) {}; proc q { f(a[x]); f(a[flip(0.5)]); f(a[0][0]) }",
        "+fn f(var m) { m := 1 }; proc q { f(a) }",
        "+fn f(var m) { m[0] := 1 }; proc q { f(a[0]) }",
        "+fn f() { return 1 }; const M = f()",
        "+fn f() { return 1 }; target t = f()",
        "+fn f() { l: skip }; target t = p[0].f.l",
        "+fn f() { l: skip }; proc q { f() }; target t = q.f.m + q.f",
    ]);
    assert_snapshot!(output);
}

#[test]
fn scopes() {
    let output = check(&[
        ">let r = 1",
        ">let x = 1",
        ">let i = 1",
        ">let k = 1; let k = 2",
        ">let k = 1; if x { let k = 2 }",
        ">let k = k",
        ">if x { let k = 1 }; r := k",
        ">for r in 0..N {}",
        ">for k in 0..N { for k in 0..N {} }",
        ">for k in 0..N { k := 1; k++ }",
        ">for k in 0..N {}; r := k",
        ">for k in 0..k {}",
        ">for k in x..random(2) {}",
        ">goto cs; let k = 1",
        ">start cs; let k = 1",
        ">goto l; for k in 0..N { l: skip }",
        ">goto l; for k in 0..N { l: }",
        ">do { if x { continue }; let k = 1 } while k",
        ">do { goto l; let k = 1; l: } while k",
        "+proc q { let k = 1 }; target t = q.k",
    ]);
    assert_snapshot!(output);
}

#[test]
fn atomic_blocks() {
    let output = check(&[
        ">atomic { l: skip }",
        ">atomic { goto cs }",
        ">atomic { if x then cs }",
        ">atomic { for k in 0..N { break } }",
        ">loop { atomic { continue } }",
        ">atomic { while x {} }",
        ">atomic { loop {} }",
        ">atomic { do {} while x }",
        ">atomic { await x }",
        ">atomic { fence }",
        ">atomic { term }",
        ">atomic { reg k }",
        ">atomic { futex_wait(x, 0) }",
        ">atomic { return }",
        "+fn f() { fence }; proc q { f(); atomic { f() } }",
        "+fn f() { await x; return 1 }; proc q { atomic { y := f() } }",
    ]);
    assert_snapshot!(output);
}

#[test]
fn built_in_calls() {
    let output = check(&[
        ">r := flip(0)",
        ">r := flip(1.0)",
        ">r := flip(1 / 2)",
        ">r := flip(r)",
        ">r := flip()",
        ">r := random(0.5)",
        ">r := futex_wait(x, 0)",
        ">futex_wait(x)",
        ">futex_wake(r)",
        ">futex_wake_all(a)",
        ">fetch_or(x + 1, 1)",
    ]);
    assert_snapshot!(output);
}

#[test]
fn ranges_and_arrays() {
    let output = check(&[
        "+var z: 3..3",
        "+var z: 0",
        "+var z: 1..4",
        "+var z: u7",
        "+var z: 0..x",
        "+domain 2..1",
        "+domain 1..4",
        ">reg k: 1..4",
        ">let k: 0..r = 1",
        ">x := 0x8000_0000_0000_0000",
        "+const M = 1 << 64",
        "+const M = 1 << 63",
        "+var z = [1]",
        "+var z[2] = [1, 2, 3]",
        "+var z[2][2] = [[1, 2], [3]]",
        "+var z[2] = [[1], 2]",
        ">reg k = [1]",
        "+var z[2][3]; proc q { z := 1; z[0] := 1; z[0][0][0] := 1 }",
        "+var z[2][3]; target t = final(z[0][3])",
        ">a[0][0] := 1",
    ]);
    assert_snapshot!(output);
}

#[test]
fn conditions() {
    let output = check(&[
        ">assert exists j in 0..N: a[j]",
        "+const M = forall j in 0..N: j",
        "+target t = exists j in 0..p[0].r: j",
        "+target t = exists j in 0..N + 1: p[j].cs",
        "+target t = exists j in 0..0: z",
        "+target t = exists j in 0..N: exists j in 0..N: j",
        "+target t = (exists j in 0..N: p[j].cs) && j",
        "+target t = p[0][0].cs",
        "+expect never x == 1",
        "+expect never p.r",
        "+expect never p.cs && true",
    ]);
    assert_snapshot!(output);
}
