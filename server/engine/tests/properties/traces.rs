//! Traces, replayed by the naive rule in exact rationals.

use std::collections::HashMap;

use num_rational::BigRational;
use num_traits::Zero;
use ptso_engine::{Access, Action, Model, Options, Trace, TraceGoal, trace};
use ptso_program::{Condition, Program};

use crate::generate::{Loops, Shape, processes, program};
use crate::naive::{Naive, State};
use crate::rational::{ExactChain, encloses, number, picks, words};
use crate::search::BoundedGraph;
use crate::{compile, seeds};

/// The configurations of a trace after each whole transition, and its probability.
fn replay(naive: Naive, run: &Trace) -> (Vec<State>, BigRational) {
    let (mut states, mut probability) = (vec![naive.initial()], number(1));
    let mut events = run.events.iter().peekable();
    while let Some(&event) = events.peek() {
        let stepper = matches!(event.action, Action::Step { .. }).then_some(event.process.index());
        let pick = picks(naive, states.last().unwrap()).into_iter().find(|pick| pick.0 == stepper);
        let (_, picked, cost, mut state) =
            pick.expect("the trace takes a step that is not enabled");
        let mut after = &event.after;
        if let Action::Step { cost: stated, .. } = event.action {
            assert_eq!(stated, cost);
            events.next();
        }
        let words = words(naive, &state);
        let mut is_empty = true;
        while let Some(flush) = events.next_if(|event| matches!(event.action, Action::Flush(_))) {
            (state, after, is_empty) =
                (state.flush(flush.process.index()).unwrap(), &flush.after, false);
        }
        assert_eq!(state.memory, after.memory);
        for (ours, theirs) in state.threads.iter().zip(&after.processes) {
            assert_eq!(
                (ours.pc, &ours.registers, &ours.buffer),
                (theirs.pc, &theirs.registers, &theirs.buffer)
            );
        }
        probability *= picked * &words[usize::from(!is_empty)].0;
        states.push(state);
    }
    (states, probability)
}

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
    for (_, picked, _, stepped) in picks(naive, state) {
        for (chosen, next) in words(naive, &stepped).into_iter().filter(|(_, next)| next != state) {
            greatest = greatest.max(&picked * chosen * best(naive, &next, goal, known));
        }
    }
    known.insert(state.clone(), greatest.clone());
    greatest
}

fn programs(count: u64, loops: Loops) -> impl Iterator<Item = (String, Program)> {
    seeds(count).map(move |seed| {
        let shape = Shape {
            loops,
            pending: seed % 4 == 0,
            policies: seed % 2 == 0,
            extra: if processes(seed, 5) == 3 { 0 } else { 2 },
            processes: processes(seed, 5),
        };
        let text = format!("// seed {seed}\n{}", program(seed, shape));
        let program = compile(&text);
        (text, program)
    })
}

#[test]
fn traces_arrive_at_the_target_with_the_stated_probability() {
    let mut missed_writes = 0;
    for (text, program) in programs(60, Loops::Any) {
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
            let misses = |event: &&ptso_engine::Event| matches!(&event.action, Action::Step { access: Access::Read { missed, .. }, .. } if !missed.is_empty());
            missed_writes += run.events.iter().filter(misses).count();
        }
    }
    assert!(missed_writes >= 10);
}

#[test]
fn no_run_is_likelier_than_the_trace() {
    for (text, program) in programs(25, Loops::None) {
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
    let mut stuck = 0;
    for (text, program) in programs(80, Loops::Spinning) {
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
                stuck += u32::from(run.loops.iter().any(|statements| !statements.is_empty()));
            }
        }
    }
    assert!(stuck >= 10);
}
