//! Steered runs, and the chances from the middle of a run, against the naive chain.

use std::collections::HashMap;
use std::sync::Arc;

use num_rational::BigRational;
use num_traits::{One, ToPrimitive, Zero};
use ptso_engine::{
    Analyser, Demand, Dice, HangTest, LiveRun, Model, Options, Probability, Query, RunMove,
    Standing, StepOutcome,
};
use ptso_program::{Condition, Op, ProcessId, Program, Timing};

use crate::generate::{Loops, Shape, program, waiting_program};
use crate::hangs::hung_states;
use crate::naive::{Naive, State};
use crate::numbers::shape;
use crate::rational::{ExactChain, encloses, picks, words};
use crate::{compile, seeds, styled_seeds};

fn is_same(state: &State, standing: &Standing) -> bool {
    let mut pairs = state.threads.iter().zip(&standing.configuration.processes);
    state.memory == standing.configuration.memory
        && standing.last.is_none_or(|last| state.last == Some(last.index()))
        && pairs.all(|(thread, it)| {
            (thread.pc, thread.faulted, &thread.registers, &thread.buffer)
                == (it.pc, it.fault.is_some(), &it.registers, &it.buffer)
        })
}

/// Takes one random transition, and says whether there was one.
fn advance(run: &mut LiveRun, seed: u64, throw: u64) -> bool {
    let moves = run.random_transition(Dice { seed, throw }).unwrap();
    moves.iter().for_each(|&taken| drop(run.take(taken).unwrap()));
    !moves.is_empty()
}

/// Where a random run stands at its start and after each of its first transitions.
fn walk(program: &Program, model: Model, seed: u64, most: u64) -> Vec<Standing> {
    let mut run = LiveRun::new(&Arc::new(program.clone()), model);
    let start = run.standing();
    let later = (0..most).map_while(|throw| advance(&mut run, seed, throw).then(|| run.standing()));
    [start].into_iter().chain(later).collect()
}

fn chances(program: &Program, model: Model, conditions: &[Condition]) -> Vec<Probability> {
    let query = |condition: &Condition| Query {
        reach: Some(Demand { verdict: false, ..Demand::precise(1e-7) }),
        ..Query::reachable(condition.clone())
    };
    let analyser = Analyser::of(program, &Options { model, ..Options::default() });
    let analysis = analyser.analyze(&conditions.iter().map(query).collect::<Vec<_>>(), &mut |_| {});
    assert_eq!(analysis.exhausted, None);
    analysis.answers.into_iter().map(|answer| answer.reach).collect()
}

fn agrees(found: Probability, exact: &BigRational) -> bool {
    found.is_zero == Some(exact.is_zero())
        && found.is_one.is_none_or(|is_one| is_one == exact.is_one())
        && encloses(found.interval, exact)
        && found.interval.is_within(1e-7)
}

/// How many of the compared configurations had each thing that a program's start mostly lacks.
#[derive(Debug, Default)]
struct Seen {
    pending: u32,
    half_done: u32,
    asleep: u32,
    faulted: u32,
    sticky: u32,
    hung: u32,
}

/// Holds the chances of the named targets and of `hang` along one run against exact rationals.
fn compare(text: &str, model: Model, seed: u64, seen: &mut Seen) {
    let program = compile(text);
    let naive = Naive { program: &program, model };
    let Some(chain) = ExactChain::new(naive, 250) else { return };
    let by_wait: Vec<_> = program.waits().map(|wait| hung_states(naive, &chain, wait)).collect();
    let hung: Vec<bool> =
        (0..chain.states.len()).map(|state| by_wait.iter().any(|it| it[state])).collect();
    let mut conditions = vec![program.hang_target(None).condition];
    let mut exact = vec![chain.reach(&hung)];
    let is_asked = |name: &str| !name.contains('.') || ["p0.fault", "p1.end"].contains(&name);
    for target in program.targets.iter().filter(|it| is_asked(&it.name)) {
        let holds = chain.states.iter().map(|state| naive.holds(state, &target.condition));
        exact.push(chain.reach(&holds.collect::<Vec<_>>()));
        conditions.push(target.condition.clone());
    }
    let options = Options { model, ..Options::default() };
    let mut hang_test = HangTest::prove(&program, &conditions[0], &options).unwrap();
    for standing in walk(&program, model, seed, 12) {
        let at = chain.states.iter().position(|state| is_same(state, &standing)).expect(text);
        assert_eq!(hang_test.holds(&standing), hung[at], "{standing:?}\n{text}");
        let found = chances(&standing.resume(&program), model, &conditions);
        for (index, (found, exact)) in found.into_iter().zip(&exact).enumerate() {
            let exact = &exact[at];
            assert!(agrees(found, exact), "{index}: {found:?}, {exact}\n{standing:?}\n{text}");
        }
        for (process, state) in program.processes.iter().zip(&standing.configuration.processes) {
            let next = &process.code[state.pc.index()];
            seen.pending += u32::from(!state.buffer.is_empty());
            seen.half_done += u32::from(next.timing == Timing::Continues);
            seen.asleep += u32::from(matches!(next.op, Op::Asleep(_)));
            seen.faulted += u32::from(state.fault.is_some());
        }
        seen.sticky += u32::from(standing.last.is_some());
        seen.hung += u32::from(hung[at]);
    }
}

#[test]
fn chances_in_mid_run_match_exact_rationals() {
    let mut seen = Seen::default();
    for (style, seed) in styled_seeds(12, 40) {
        let loops = if seed % 2 == 0 { Loops::None } else { Loops::Spinning };
        let model = if seed % 8 == 0 { Model::Sc } else { Model::Tso };
        compare(&program(seed, shape(style, seed, loops)), model, seed, &mut seen);
    }
    for seed in seeds(24) {
        compare(&waiting_program(seed, true), Model::Tso, seed, &mut seen);
    }
    let Seen { pending, half_done, asleep, faulted, sticky, hung } = seen;
    let counts = [pending, half_done, asleep, faulted, sticky, hung];
    assert!(counts.iter().all(|&count| count >= 5), "{seen:?}");
}

/// The chains of these programs are infinite, so only the equation that defines the chances is known.
#[test]
fn a_chance_is_the_average_of_those_one_transition_later() {
    let mut uncertain = 0;
    for (style, seed) in styled_seeds(10, 6) {
        let shape = Shape { processes: 2, extra: 1, ..shape(style, seed, Loops::Any) };
        let text = program(seed, shape);
        let program = compile(&text);
        let naive = Naive { program: &program, model: Model::Tso };
        let standings = walk(&program, Model::Tso, seed, 3);
        let state = standings[1..].iter().fold(naive.initial(), |state, standing| {
            let mut later = transitions(naive, &state).into_iter().map(|(_, next)| next);
            later.find(|next| is_same(next, standing)).expect(&text)
        });
        let all = crate::condition(&program, "all");
        let conditions = [all.clone(), program.hang_target(None).condition];
        let here = chances(&standings.last().unwrap().resume(&program), Model::Tso, &conditions);
        let mut sums = [[0.0; 2]; 2];
        for (weight, next) in transitions(naive, &state) {
            let found = chances(&standing_of(&next).resume(&program), Model::Tso, &conditions);
            for (sum, Probability { interval, .. }) in sums.iter_mut().zip(found) {
                *sum = [sum[0] + weight * interval.lo, sum[1] + weight * interval.hi];
            }
        }
        for (index, ([lo, hi], here)) in sums.into_iter().zip(here).enumerate() {
            let is_met = index == 0 && naive.holds(&state, &all);
            let overlaps = lo <= here.interval.hi + 1e-12 && here.interval.lo <= hi + 1e-12;
            assert!(is_met || overlaps, "{index}: {here:?} against [{lo}, {hi}]\n{text}");
            uncertain += u32::from(0.0 < lo && hi < 0.999);
        }
    }
    assert!(uncertain >= 5, "{uncertain}");
}

fn transitions(naive: Naive, state: &State) -> Vec<(f64, State)> {
    let after = |pick: crate::rational::Pick| {
        let words = words(naive, &pick.step.state).into_iter();
        words.map(move |(chance, next)| ((chance * &pick.probability).to_f64().unwrap(), next))
    };
    picks(naive, state).into_iter().flat_map(after).collect()
}

/// No chance depends on which fault a process has.
fn standing_of(state: &State) -> Standing {
    let process = |thread: &crate::naive::Thread| ptso_engine::ProcessState {
        pc: thread.pc,
        fault: thread.faulted.then_some(ptso_program::Fault::Assertion),
        registers: thread.registers.clone(),
        buffer: thread.buffer.clone(),
    };
    let (processes, memory) = (state.threads.iter().map(process).collect(), state.memory.clone());
    let configuration = ptso_engine::Configuration { processes, memory };
    Standing { configuration, last: state.last.map(ProcessId::from) }
}

#[test]
fn a_wait_still_hangs_once_its_way_out_lies_behind() {
    let program = Arc::new(compile("var x\nproc p { while !x { loop {} } }"));
    let mut run = LiveRun::new(&program, Model::Tso);
    run.take(RunMove::Step(ProcessId(0), StepOutcome::default())).unwrap();
    let hang = [program.hang_target(None).condition];
    assert_eq!(chances(&run.standing().resume(&program), Model::Tso, &hang)[0].is_one, Some(true));
}

#[test]
fn random_transitions_have_the_odds_of_the_model() {
    const THROWS: u64 = 20_000;
    let program = Arc::new(compile(
        "var x, y\nscheduler sticky 3\nupdate lazy 0.25 below 9\n\
         proc p weight 2 {\n pending x = 1, y = 1\n y := 2\n x := 3\n}\n\
         proc q {\n reg r\n pending x = 2\n r := random(3)\n}",
    ));
    let naive = Naive { program: &program, model: Model::Tso };
    let mut run = LiveRun::new(&program, Model::Tso);
    run.take(RunMove::Step(ProcessId(0), StepOutcome::default())).unwrap();
    let (standing, state) = (run.standing(), naive.steps(&naive.initial(), 0).remove(0).state);
    let mut expected = HashMap::<State, f64>::new();
    for (chance, next) in transitions(naive, &state) {
        *expected.entry(next).or_default() += chance * THROWS as f64;
    }
    let mut counts = vec![0.0; expected.len()];
    for throw in 0..THROWS {
        run.restore(&standing);
        assert!(advance(&mut run, 7, throw));
        let after = run.standing();
        counts[expected.keys().position(|state| is_same(state, &after)).unwrap()] += 1.0;
    }
    for (count, expected) in counts.into_iter().zip(expected.into_values()) {
        assert!((count - expected).abs() < 5.0 * expected.sqrt(), "{count} against {expected}");
    }
}
