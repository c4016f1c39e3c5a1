//! Traces, replayed by the naive rule in exact rationals.

use std::collections::HashMap;

use num_rational::BigRational;
use num_traits::Zero;
use ptso_engine::{Access, Model, Options, TraceGoal, trace};
use ptso_program::{Condition, Program};

use crate::generate::{Loops, Shape, Style, processes, program};
use crate::naive::{Naive, State};
use crate::rational::{ExactChain, Pick, encloses, number, picks, words};
use crate::replay::{accesses, replay};
use crate::search::BoundedGraph;
use crate::tally::Tally;
use crate::{compile, styled_seeds};

/// The greatest probability of a run to the condition, in a program without loops.
fn best(
    naive: Naive,
    state: &State,
    goal: &Condition,
    known: &mut HashMap<State, BigRational>,
) -> BigRational {
    if naive.holds(state, goal) {
        return number(1);
    }
    if let Some(value) = known.get(state) {
        return value.clone();
    }
    let mut greatest = number(0);
    for Pick { probability: picked, step, .. } in picks(naive, state) {
        for (chosen, next) in
            words(naive, &step.state).into_iter().filter(|(_, next)| next != state)
        {
            greatest = greatest.max(&picked * chosen * best(naive, &next, goal, known));
        }
    }
    known.insert(state.clone(), greatest.clone());
    greatest
}

fn programs(basic: u64, full: u64, loops: Loops) -> impl Iterator<Item = (Style, String, Program)> {
    styled_seeds(basic, full).map(move |(style, seed)| {
        let shape = Shape {
            style,
            loops,
            pending: seed % 4 == 0,
            policies: seed % 2 == 0,
            extra: if processes(seed, 5) == 3 { 0 } else { 2 },
            processes: processes(seed, 5),
        };
        let text = format!("// seed {seed}\n{}", program(seed, shape));
        let program = compile(&text);
        (style, text, program)
    })
}

#[test]
fn traces_arrive_at_the_target_with_the_stated_probability() {
    let mut missed_writes = Tally::default();
    for (style, text, program) in programs(60, 30, Loops::Any) {
        let naive = Naive { program: &program, model: Model::Tso };
        for target in &program.targets {
            let found = trace(&program, &target.condition, TraceGoal::Reach, &Options::default());
            let Some(run) = found.unwrap() else { continue };
            let (mut states, probability) = replay(naive, &run);
            assert!(
                naive.holds(&states.pop().unwrap(), &target.condition),
                "{}\n{text}",
                target.name
            );
            assert!(!states.iter().any(|state| naive.holds(state, &target.condition)), "{text}");
            assert!(
                encloses(run.probability, &probability) && run.probability.is_within(1e-9),
                "{text}"
            );
            for access in run.events.iter().flat_map(accesses) {
                let misses = matches!(access, Access::Read { missed, .. } if !missed.is_empty());
                missed_writes.note(style, misses);
            }
        }
    }
    missed_writes.assert_at_least(10, 10);
}

#[test]
fn no_run_is_likelier_than_the_trace() {
    for (_, text, program) in programs(25, 8, Loops::None) {
        let naive = Naive { program: &program, model: Model::Tso };
        for target in program.targets.iter().rev().take(3) {
            let greatest = best(naive, &naive.initial(), &target.condition, &mut HashMap::new());
            match trace(&program, &target.condition, TraceGoal::Reach, &Options::default()).unwrap()
            {
                Some(run) => {
                    assert!(encloses(run.probability, &greatest), "{}\n{text}", target.name)
                }
                None => assert!(greatest.is_zero(), "{}\n{text}", target.name),
            }
        }
    }
}

#[test]
fn a_miss_avoids_the_target_and_ends_where_it_is_unreachable() {
    let mut stuck = Tally::default();
    for (style, text, program) in programs(80, 60, Loops::Spinning) {
        let naive = Naive { program: &program, model: Model::Tso };
        let Some(chain) = ExactChain::new(naive, 250 * (program.processes.len() - 1)) else {
            continue;
        };
        let graph = BoundedGraph::new(naive, usize::MAX, usize::MAX).unwrap();
        for target in &program.targets {
            let goals: Vec<bool> =
                chain.states.iter().map(|it| naive.holds(it, &target.condition)).collect();
            let reach = chain.reach(&goals);
            let (to_miss, to_lose) = graph.verdicts(&target.condition);
            for (goal, verdict) in [(TraceGoal::Miss, to_miss), (TraceGoal::Lose, to_lose)] {
                let run = trace(&program, &target.condition, goal, &Options::default()).unwrap();
                assert_eq!(
                    run.is_none(),
                    verdict == ptso_engine::Verdict::AlmostSurely,
                    "{}\n{text}",
                    target.name
                );
                let Some(run) = run else { continue };
                let (states, probability) = replay(naive, &run);
                let end = chain.states.iter().position(|it| Some(it) == states.last()).unwrap();
                assert!(
                    reach[end].is_zero() && encloses(run.probability, &probability),
                    "{}\n{text}",
                    target.name
                );
                assert!(
                    goal == TraceGoal::Lose
                        || !states.iter().any(|it| naive.holds(it, &target.condition))
                );
                stuck.note(style, run.loops.iter().any(|statements| !statements.is_empty()));
            }
        }
    }
    stuck.assert_at_least(10, 10);
}

#[test]
fn a_run_that_keeps_the_target_ends_on_it_where_no_run_loses_it() {
    let mut kept = Tally::default();
    for (style, text, program) in programs(40, 400, Loops::Spinning) {
        let naive = Naive { program: &program, model: Model::Tso };
        let Some(chain) = ExactChain::new(naive, 150 * (program.processes.len() - 1)) else {
            continue;
        };
        for target in &program.targets {
            let goals: Vec<bool> =
                chain.states.iter().map(|it| naive.holds(it, &target.condition)).collect();
            let (safe, about) = (chain.safe(&goals), format!("{}\n{text}", target.name));
            let run = trace(&program, &target.condition, TraceGoal::Keep, &Options::default());
            let Some(run) = run.unwrap() else {
                assert!(!safe.contains(&true), "{about}");
                continue;
            };
            let (states, probability) = replay(naive, &run);
            let end = chain.states.iter().position(|it| Some(it) == states.last()).unwrap();
            assert!(goals[end] && safe[end] && encloses(run.probability, &probability), "{about}");
            kept.note(style, !safe[0]);
        }
    }
    kept.assert_at_least(5, 5);
}
