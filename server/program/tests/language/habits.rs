//! What people bring from papers and from other languages. Every quick fix must compile.

use insta::assert_snapshot;

use crate::errors::check;

#[test]
fn signs_and_operators() {
    let output = check(&[
        ">if x ≠ 1 then cs",
        ">assert r ≤ 1",
        ">assert r ≥ 1",
        ">x ← 1",
        ">x := 2 − r",
        ">x := 2 × r",
        ">assert ¬r",
        ">assert r ∧ x",
        ">assert r <> 1",
        ">assert r === 1",
        ">x <- 1",
        ">x == 1",
        ">let k == 1",
        ">++r",
        ">l: --a[r]",
        ">x := r++",
        ">a[r--] := 1",
        ">if (r += 1) {}",
        ">if (x = 1) {}",
        ">await x = 1",
        ">r := r ? 1 : x and y",
        ">while ((r = x) != 0) {}",
        ">if x and r {}",
        ">if x or r {}",
        ">if not x {}",
        ">if not r == 1 {}",
        ">if not r & 1 {}",
        ">r := x mod 2",
        ">r := a[0, 1]",
        ">x := 0x1FUL",
        ">x := 0b12",
        ">for k in 1...N {}",
        "+proc q[k in 0..=1] {}",
        "+target t = exists j in 0..N: p[j].r = 1",
        "+expect never p[0].cs -> p[1].cs",
        "+target t = p[0].cs => p[1].cs",
    ]);
    assert_snapshot!(output);
}

#[test]
fn statements() {
    let output = check(&[
        ">mfence",
        ">MFENCE",
        ">fence();",
        ">smp_mb();",
        ">smp_wmb();",
        ">sfence",
        ">barrier()",
        ">atomic_thread_fence(r)",
        ">return",
        ">return x",
        ">halt",
        ">nop",
        ">if (x) goto cs;",
        ">if x then goto cs",
        ">if x then y := 1",
        ">if x then y++",
        ">while r { if x then break }",
        ">if (x) y := 1;",
        ">if (x) fadd(y, 1);",
        ">if (x) y := 1 else y := 2",
        ">for k in 0..N a[k]++",
        ">while (x);",
        ">while x do",
        ">if x {} elif y {}",
        ">for (r = 0; r < N; r++) { y := 1 }",
        ">forever { skip }",
        ">repeat { skip } until x",
        ">switch x {}",
        ">awiat x",
        ">atomci { skip }",
        "+fn f() { if (x) return 1; }",
    ]);
    assert_snapshot!(output);
}

#[test]
fn declarations() {
    let output = check(&[
        "># note",
        "+#define M 3",
        "+#define FIX",
        "+#define F(a) a + 1",
        ">#ifdef FIX",
        ">int k = 1;",
        ">int k = x;",
        ">int j, k;",
        ">int j = 1, k = 2;",
        ">static int k = 1;",
        ">var k",
        ">var k = x",
        ">let mut k = 1",
        ">reg k = x",
        ">reg k = r + 1",
        ">let k: bool = 1",
        "> fn f() {}",
        "+fn f() { int k; }",
        "+volatile int z;",
        "+int z = -1;",
        "+local int z",
        "+var z: int",
        "+const int M = 1;",
        "+let M = 1",
        "+process q {}",
        "+void f() {}",
        "+def f() {}",
        "+procedure q {}",
        "+fn f(int n) {}",
        "+fn f(*n) {}",
        "+fn f() -> u8 {}",
        "+proc q() {}",
        "+proc q[2] {}",
        "+proc q[N] {}",
        "+proc q[1..N + 1] {}",
        "+var b[2] = {1, 2}",
        "+loop { skip }",
    ]);
    assert_snapshot!(output);
}

#[test]
fn data_and_choices() {
    let output = check(&[
        "+struct Node { int next; int value; }",
        "+typedef struct { int next; } Node;",
        "+enum State { IDLE, BUSY }",
        "+enum { IDLE, BUSY }",
        ">r := r->next",
        ">r->next := 1",
        ">r := cas(&x, 0, 1)",
        ">fetch_or(&a[r], 1)",
        ">r := &x",
        ">*r := 1",
        ">r := *x",
        ">r := null",
        ">if r == NULL {}",
        ">r := choose(0, 1)",
        ">r := choose 0..3",
        ">r := choose {0, 1}",
        ">r := choose",
        ">choose { x := 1 } or { x := 2 }",
        ">r := rand()",
        ">r := atomic_compare_exchange_strong(x, r, 1)",
        ">if * { skip }",
        ">while (*) { skip }",
        ">r := *",
        "+ghost var g",
        ">ghost reg g",
        ">ghost r := 1",
    ]);
    assert_snapshot!(output);
}
