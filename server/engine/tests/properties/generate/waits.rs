//! Programs about waiting. Some hang only under TSO, and some only under SC.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

const DECLARATIONS: &str = "domain 3
var x, y, gate, saw, turn
fn pause() { await gate }
fn lock() { while xchg(turn, 1) { futex_wait(turn, 1) } }
";

/// The processes are `p0` and `p1`, each with a label `top`, and sometimes `p2`. With `is_finite`,
/// no loop writes through a buffer.
pub fn waiting_program(seed: u64, is_finite: bool) -> String {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut pick = |choices: &[&'static str]| choices[rng.random_range(0..choices.len())];
    let mut gap =
        || pick(&["", "", "", "", "fence", "skip", "if flip(0.5) { fence }", "r := x", "saw := 0"]);
    let gaps = [gap(), gap(), gap()];
    let (wait, wake) = match pick(&["spin", "spin", "sleep"]) {
        "sleep" => (
            pick(&["futex_wait(gate, 0)", "while !gate { futex_wait(gate, 0) }"]),
            "gate := 1; futex_wake(gate)",
        ),
        _ => (
            pick(&[
                "await gate",
                "pause()",
                "again: if !gate then again",
                "do { r := gate } while !r",
                "for k in 0..2 { await gate }",
                "loop { if gate { break }; assert r < 2 }",
                "while !gate { for k in 0..2 { r := k } }",
                "loop { await gate || r; if gate { term } }",
            ]),
            "gate := 1",
        ),
    };
    let [one, two, three] = gaps;
    let (first, second) = match pick(&["lost", "lost", "weak", "lock"]) {
        "lost" => (
            format!("x := 1; {one}; if !y {{ {wait} }}; x := 0"),
            format!("y := 1; {two}; if x {{ {wake} }}; {three}"),
        ),
        "weak" => (
            format!(
                "x := 1; {one}; r := y; if r {{ gate := 1 }}; {three}; xchg(saw, 1); await gate || turn == 2; {wait}"
            ),
            format!("y := 1; {two}; r := x; await saw; if !r && !gate {{ {wake} }}"),
        ),
        _ => (
            format!("lock(); {one}; turn := 0; {two}; if x {{ futex_wake(turn) }}"),
            format!("x := 1; {three}; lock(); turn := 0; futex_wake(turn)"),
        ),
    };
    let (first, second) = match pick(&["once", "once", "rounds", "exit"]) {
        "rounds" if !is_finite => {
            (format!("loop {{ {first}; gate := 0 }}"), format!("loop {{ {second}; y := 0 }}"))
        }
        "exit" if !is_finite => (
            format!(
                "do {{ x := 1; {one}; turn := y; meet(0); r := turn || saw; x := 0; meet(0) }} while r"
            ),
            format!(
                "do {{ y := 1; {two}; saw := x; meet(1); r := turn || saw; y := 0; meet(1) }} while r"
            ),
        ),
        _ => (first, second),
    };
    let third =
        pick(&["", "", "", "proc p2 { pause() }", "proc p2 { if flip(0.5) { xchg(gate, 0) } }"]);
    let policy = pick(&["", "", "scheduler sticky 3", "cost read = 3, atomic = 5"]);
    format!(
        "{DECLARATIONS}{MEET}proc p0 {{ reg r; top: {first} }}\nproc p1 {{ reg r; top: {second} }}\n{third}\n{policy}\n"
    )
}

const MEET: &str = "var arrived[2]
fn meet(me) { let round = (fadd(arrived[me], 1) + 1) % 3; await (arrived[1 - me] - round) % 3 < 2 }
";
