//! Each reduction on against off, and one thread against several.

use ptso_engine::{Demand, Options, Query, Reductions, analyze};

use crate::generate::{Loops, Shape, Style, processes, program};
use crate::tally::Tally;
use crate::{analyze_all, compile, condition, cost, overlap, styled_seeds};

const EPSILON: f64 = 1e-6;

fn shape(style: Style, seed: u64, loops: Loops) -> Shape {
    Shape {
        style,
        loops,
        pending: seed.is_multiple_of(5),
        policies: seed.is_multiple_of(3),
        extra: 2 * (3 - processes(seed, 4)),
        processes: processes(seed, 4),
    }
}

fn compare(loops: Loops, reductions: Reductions) {
    let mut moved = Tally::default();
    for (style, seed) in styled_seeds(25, 8) {
        let text = program(seed, shape(style, seed, loops));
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
        moved.note(style, on != off);
    }
    // That the states or the digits moved shows that the switch works.
    moved.assert_at_least(1, 0);
}

#[test]
fn zeroing_dead_registers_changes_no_answer() {
    compare(Loops::Any, Reductions { dead_registers: false, ..Reductions::default() });
}

#[test]
fn pruning_by_control_flow_changes_no_answer() {
    compare(Loops::Any, Reductions { control_flow: false, ..Reductions::default() });
}

#[test]
fn closure_alone_gives_the_answers_of_the_plain_graph() {
    compare(Loops::Spinning, Reductions { plain_graph: false, ..Reductions::default() });
}

#[test]
fn proving_reads_changes_no_answer() {
    compare(Loops::Any, Reductions { proved_reads: false, ..Reductions::default() });
}

#[test]
fn elimination_changes_no_answer() {
    compare(Loops::Any, Reductions { elimination: false, ..Reductions::default() });
}

#[test]
fn taking_repeat_from_reach_changes_no_answer() {
    let reductions = Reductions { lasting_conditions: false, ..Reductions::default() };
    compare(Loops::Any, reductions);
}

/// No random program is large and slow enough for GMRES, but a walk on a ring of 60 is.
#[test]
fn guessing_by_gmres_changes_no_answer() {
    let program = compile(
        "domain 60\nvar x = 30\nproc up { top: fadd(x, 1); goto top }\n\
         proc down { reg r; top: r := fadd(x, -1); if r != 0 then top; hit: skip }",
    );
    let [on, off] = [true, false].map(|krylov| {
        let reductions = Reductions { krylov, elimination: false, ..Reductions::default() };
        let analysis =
            analyze_all(&program, EPSILON, &Options { reductions, ..Options::default() });
        cost(&analysis.answers[program.target_named("down.hit").unwrap().index()]).unwrap()
    });
    assert!(overlap(on, off) && on.is_within(EPSILON) && off.is_within(EPSILON), "{on:?} {off:?}");
    assert_ne!(on, off, "the switch did nothing");
}

#[test]
fn answers_are_the_same_for_any_number_of_threads() {
    for (style, seed) in styled_seeds(10, 3) {
        let program = compile(&program(seed, shape(style, seed, Loops::Any)));
        let with =
            |threads| analyze_all(&program, EPSILON, &Options { threads, ..Options::default() });
        assert_eq!(with(1), with(3), "{style:?}, seed {seed}");
    }
}

/// No random program is large enough for two threads to share one builder.
#[test]
fn a_large_graph_is_the_same_for_any_number_of_threads() {
    let program = compile(
        &include_str!("../../../../benches/programs/ladder/mcs.ptso").replace("N = 3", "N = 5"),
    );
    let queries = ["clash", "p[0].cs"].map(|name| Query {
        repeat: Some(Demand { verdict: true, ..Demand::default() }),
        ..Query::reachable(condition(&program, name))
    });
    let [one, two] = [1, 2].map(|threads| {
        analyze(&program, &queries, &Options { threads, ..Options::default() }, &mut |_| {})
    });
    assert_eq!(one, two);
    assert_eq!((one.states, one.answers[0].reach.is_zero), (278_832, Some(true)));
}
