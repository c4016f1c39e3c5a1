//! The simulator against the solver.

use ptso_engine::{Options, Sampling, Simulation, simulate};
use ptso_program::{Condition, Program};

use crate::generate::{Loops, Shape, processes, program};
use crate::tally::Tally;
use crate::{analyze_all, compile, cost, overlap, styled_seeds};

fn sample(program: &Program, runs: u64, steps: u64, seed: u64, threads: usize) -> Simulation {
    let conditions: Vec<Condition> =
        program.targets.iter().map(|it| it.condition.clone()).collect();
    let sampling = Sampling { runs, steps, seed, confidence: 1.0 - 1e-9 };
    simulate(
        program,
        &conditions,
        &sampling,
        &Options { threads, ..Options::default() },
        &mut |_| {},
    )
}

#[test]
fn estimates_agree_with_proved_intervals() {
    let mut narrow = Tally::default();
    for (style, seed) in styled_seeds(24, 12) {
        let loops = if seed % 3 == 0 { Loops::Any } else { Loops::None };
        let text = program(
            seed,
            Shape {
                style,
                loops,
                pending: seed % 4 == 0,
                policies: seed % 2 == 0,
                extra: 3,
                processes: processes(seed, 4),
            },
        );
        let program = compile(&text);
        let proved = analyze_all(&program, 1e-4, &Options::default());
        for (estimate, answer) in
            sample(&program, 20_000, 60, seed, 1).estimates.iter().zip(&proved.answers)
        {
            let context = format!("seed {seed}\n{estimate:?}\n{answer:?}\n{text}");
            assert!(overlap(estimate.interval, answer.reach.interval), "{context}");
            if estimate.undecided == 0 && estimate.hits > 5000 {
                let exact = cost(answer).unwrap().lo;
                assert!((estimate.mean_cost.unwrap() - exact).abs() <= 0.1 * exact, "{context}");
                narrow.note(style, estimate.misses > 0);
            }
        }
    }
    narrow.assert_at_least(20, 10);
}

#[test]
fn the_seed_decides_the_result_and_the_threads_do_not() {
    let program = compile(include_str!("../../../../tests/cases/dekker.ptso"));
    assert_eq!(sample(&program, 5000, 100, 7, 1), sample(&program, 5000, 100, 7, 3));
    assert_ne!(sample(&program, 5000, 100, 7, 1), sample(&program, 5000, 100, 8, 1));
}

#[test]
fn a_run_at_the_step_limit_is_undecided() {
    let program = compile("proc p { skip; skip; late: skip }");
    let late = sample(&program, 10, 1, 0, 1).estimates[0];
    assert_eq!((late.hits, late.misses, late.undecided), (0, 0, 10));
    assert_eq!((late.interval.lo, late.interval.hi), (0.0, 1.0));
    assert_eq!(sample(&program, 10, 2, 0, 1).estimates[0].hits, 10);
}
