//! The reductions for verdicts on against off, with each target by itself so that a graph has the
//! fewest stops, and the runs that are found without a search for the likeliest.

use ptso_engine::{
    Analyser, Analysis, Demand, Model, Options, Query, Reductions, TraceGoal, Verdict,
};
use ptso_program::{Condition, Program};

use crate::generate::{Loops, Shape, Style, program};
use crate::naive::Naive;
use crate::rational::encloses;
use crate::replay::replay;
use crate::tally::Tally;
use crate::{compile, condition, overlap, styled_seeds};

fn shape(style: Style, seed: u64) -> Shape {
    let processes = 2 + seed as usize % 2;
    Shape {
        style,
        loops: Loops::Any,
        pending: false,
        policies: false,
        extra: 5 - processes,
        processes,
    }
}

fn ask(program: &Program, query: Query, reductions: Reductions) -> Analysis {
    Analyser::of(program, &Options { reductions, ..Options::default() })
        .analyze(&[query], &mut |_| {})
}

fn verdicts(condition: &Condition) -> Query {
    let demand = Some(Demand { verdict: true, ..Demand::default() });
    Query { condition: condition.clone(), reach: demand.clone(), repeat: demand, cost: None }
}

fn compare(off: Reductions) {
    let mut smaller = Tally::default();
    for (style, seed) in styled_seeds(50, 16) {
        let text = program(seed, shape(style, seed));
        let program = compile(&text);
        let unreduced = Analyser::of(&program, &Options { reductions: off, ..Options::default() });
        let expected = unreduced.analyze(
            &program.targets.iter().map(|it| verdicts(&it.condition)).collect::<Vec<_>>(),
            &mut |_| {},
        );
        for (target, answer) in program.targets.iter().zip(&expected.answers).rev().take(9) {
            let context = format!("seed {seed}, {}\n{text}", target.name);
            let bare =
                ask(&program, Query::reachable(target.condition.clone()), Reductions::default());
            let reach = bare.answers[0].reach;
            assert_eq!(reach.is_zero, answer.reach.is_zero, "{context}");
            assert!(reach.is_one.zip(answer.reach.is_one).is_none_or(|(a, b)| a == b), "{context}");
            let full =
                ask(&program, verdicts(&target.condition), Reductions::default()).answers.remove(0);
            assert_eq!(full.reach.verdict(), answer.reach.verdict(), "{context}");
            assert_eq!(
                full.repeat.unwrap().verdict(),
                answer.repeat.unwrap().verdict(),
                "{context}"
            );
            smaller.note(style, bare.states < expected.states);
        }
    }
    smaller.assert_at_least(50, 16);
}

#[test]
fn merging_private_steps_changes_no_verdict() {
    compare(Reductions { merged_steps: false, ..Reductions::default() });
}

#[test]
fn forgetting_values_changes_no_verdict() {
    compare(Reductions { forgotten_values: false, ..Reductions::default() });
}

/// Without a cost to bound, chains look their configurations up in a merged graph.
#[test]
fn merging_and_forgetting_change_no_probability() {
    let (off, mut uncertain) = (
        Reductions { merged_steps: false, forgotten_values: false, ..Reductions::default() },
        Tally::default(),
    );
    for (style, seed) in styled_seeds(20, 6) {
        let text = program(seed, Shape { policies: true, extra: 1, ..shape(style, seed) });
        let program = compile(&text);
        for name in ["all", "other", "p0.won"] {
            let query = Query { cost: None, ..Query::everything(condition(&program, name), 1e-4) };
            let [on, off] = [Reductions::default(), off]
                .map(|it| ask(&program, query.clone(), it).answers.remove(0));
            assert!(
                on.converged == off.converged && overlap(on.reach.interval, off.reach.interval),
                "{name}\n{text}"
            );
            assert!(
                overlap(on.repeat.unwrap().interval, off.repeat.unwrap().interval),
                "{name}\n{text}"
            );
            uncertain.note(style, on.reach.verdict() == Verdict::Sometimes);
        }
    }
    uncertain.assert_at_least(10, 3);
}

/// With no graph and hardly any memory, a verdict that no run shows comes from each process alone.
#[test]
fn a_look_at_each_process_alone_proves_only_what_is_so() {
    let mut proved = Tally::default();
    for (style, seed) in styled_seeds(40, 16) {
        let text = program(seed, Shape { pending: seed % 3 == 0, ..shape(style, seed) });
        let program = compile(&text);
        let queries: Vec<Query> =
            program.targets.iter().map(|it| verdicts(&it.condition)).collect();
        let expected = Analyser::of(&program, &Options::default()).analyze(&queries, &mut |_| {});
        let [with, without] = [true, false].map(|lone_processes| {
            let reductions =
                Reductions { plain_graph: false, lone_processes, ..Reductions::default() };
            let options = Options { reductions, memory_limit: 96 << 10, ..Options::default() };
            Analyser::of(&program, &options).analyze(&queries, &mut |_| {}).answers
        });
        for ((with, without), expected) in with.iter().zip(without).zip(expected.answers) {
            for (found, expected) in
                [(with.reach, expected.reach), (with.repeat.unwrap(), expected.repeat.unwrap())]
            {
                assert!(
                    found.verdict() == Verdict::Unknown
                        || expected.is_one.is_none()
                        || found.verdict() == expected.verdict(),
                    "{text}"
                );
            }
            proved.note(style, with.reach.verdict() != without.reach.verdict());
        }
    }
    proved.assert_at_least(10, 2);
}

/// Bystanders put the likeliest run out of reach of a first look.
#[test]
fn a_run_that_is_not_the_likeliest_is_real_and_has_the_stated_probability() {
    let mut unlikely = Tally::default();
    for (style, seed) in styled_seeds(14, 8) {
        let shape = Shape {
            policies: seed % 2 == 0,
            pending: seed % 5 == 0,
            extra: 2,
            processes: 2,
            ..shape(style, seed)
        };
        // With `pending` writes no step is merged, so there the idlers multiply the states.
        let idlers = if shape.pending { 2 } else { 6 };
        let idle = format!("proc idle[i in 0..{idlers}] {{ {} }}", "skip; ".repeat(12));
        let text = program(seed, shape) + &idle;
        let program = compile(&text);
        let (naive, analyser) = (
            Naive { program: &program, model: Model::Tso },
            Analyser::of(&program, &Options::default()),
        );
        for target in [condition(&program, "all"), condition(&program, "other")] {
            let Some(run) = analyser.any_trace(&target, TraceGoal::Reach).expect(&text) else {
                continue;
            };
            let (states, probability) = replay(naive, &run);
            assert!(naive.holds(states.last().unwrap(), &target), "{text}");
            assert!(
                encloses(run.probability, &probability) && run.probability.is_within(1e-9),
                "{text}"
            );
            unlikely.note(style, !run.is_likeliest);
        }
    }
    unlikely.assert_at_least(4, 3);
}
