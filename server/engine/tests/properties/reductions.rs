//! Each reduction on against off, and one thread against several.

use ptso_engine::{Options, Reductions};

use crate::generate::{Loops, Shape, program};
use crate::{analyze_all, compile, cost, overlap, seeds};

const EPSILON: f64 = 1e-6;

fn shape(seed: u64, loops: Loops) -> Shape {
    Shape {
        loops,
        pending: seed.is_multiple_of(5),
        policies: seed.is_multiple_of(3),
        extra: 2,
        most_processes: 2,
    }
}

/// Returns in how many programs the number of states moved.
fn compare(loops: Loops, reductions: Reductions) -> u32 {
    let mut moved = 0;
    for seed in seeds(25) {
        let text = program(seed, shape(seed, loops));
        let program = compile(&text);
        let on = analyze_all(&program, EPSILON, &Options::default());
        let off = analyze_all(&program, EPSILON, &Options { reductions, ..Options::default() });
        assert_eq!((on.exhausted, off.exhausted), (None, None), "seed {seed}\n{text}");
        for (on, off) in on.answers.iter().zip(&off.answers) {
            let context = format!("seed {seed}\n{on:?}\n{off:?}\n{text}");
            for (on, off) in [(on.reach, off.reach), (on.repeat.unwrap(), off.repeat.unwrap())] {
                assert_eq!(on.verdict(), off.verdict(), "{context}");
                assert!(
                    overlap(on.interval, off.interval) && off.interval.is_within(EPSILON),
                    "{context}"
                );
            }
            match (cost(on), cost(off)) {
                (Some(on), Some(off)) => {
                    assert!(overlap(on, off) && off.is_within(EPSILON), "{context}")
                }
                (on, off) => assert_eq!(on, off, "{context}"),
            }
        }
        moved += u32::from(on != off);
    }
    moved
}

#[test]
fn zeroing_dead_registers_changes_no_answer() {
    assert!(compare(Loops::Any, Reductions { dead_registers: false, ..Reductions::default() }) > 0);
}

#[test]
fn pruning_by_control_flow_changes_no_answer() {
    assert!(compare(Loops::Any, Reductions { control_flow: false, ..Reductions::default() }) > 0);
}

#[test]
fn closure_alone_gives_the_answers_of_the_plain_graph() {
    assert!(
        compare(Loops::Spinning, Reductions { plain_graph: false, ..Reductions::default() }) > 0
    );
}

#[test]
fn proving_reads_changes_no_answer() {
    compare(Loops::Any, Reductions { proved_reads: false, ..Reductions::default() });
}

#[test]
fn elimination_changes_no_answer() {
    assert!(compare(Loops::Any, Reductions { elimination: false, ..Reductions::default() }) > 0);
}

#[test]
fn answers_are_the_same_for_any_number_of_threads() {
    for seed in seeds(10) {
        let program = compile(&program(seed, shape(seed, Loops::Any)));
        let with =
            |threads| analyze_all(&program, EPSILON, &Options { threads, ..Options::default() });
        assert_eq!(with(1), with(3), "seed {seed}");
    }
}
