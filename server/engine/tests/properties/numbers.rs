//! The factored chain against the naive one.

use std::collections::BTreeMap;

use num_rational::BigRational;
use num_traits::{One, Zero};
use ptso_engine::{Model, Options, Probability, Reductions, Verdict, outcomes, reach_curve};
use ptso_program::{Address, Expr, Observation, ProcessId, RegisterId};

use crate::generate::{Loops, Shape, Style, processes, program};
use crate::naive::Naive;
use crate::rational::{ExactChain, encloses, number};
use crate::tally::Tally;
use crate::{analyze_all, compile, condition, cost, styled_seeds};

const EPSILON: f64 = 1e-9;

pub fn shape(style: Style, seed: u64, loops: Loops) -> Shape {
    // A third process leaves no room for more statements in a chain of exact rationals.
    let extra = if processes(seed, 5) == 3 || style == Style::Full && seed % 7 < 4 {
        0
    } else if loops == Loops::None {
        2
    } else {
        1
    };
    Shape {
        style,
        loops,
        pending: seed % 4 == 1,
        policies: !seed.is_multiple_of(3),
        extra,
        processes: processes(seed, 5),
    }
}

fn agrees(found: Probability, exact: &BigRational) -> bool {
    let verdict = match exact {
        _ if exact.is_zero() => Verdict::Never,
        _ if exact.is_one() => Verdict::AlmostSurely,
        _ => Verdict::Sometimes,
    };
    found.verdict() == verdict
        && encloses(found.interval, exact)
        && found.interval.is_within(EPSILON)
}

/// Returns how many of the chains had a cycle.
fn compare(loops: Loops, reductions: Reductions) -> Tally {
    let [mut compared, mut with_three, mut cyclic] = <[Tally; 3]>::default();
    for (style, seed) in styled_seeds(60, 70) {
        let text = program(seed, shape(style, seed, loops));
        let program = compile(&text);
        let model = if seed % 8 == 0 { Model::Sc } else { Model::Tso };
        let naive = Naive { program: &program, model };
        let is_three = program.processes.len() == 3;
        let Some(chain) = ExactChain::new(naive, if is_three { 900 } else { 400 }) else {
            continue;
        };
        with_three.note(style, is_three);
        compared.note(style, true);
        cyclic.note(style, chain.has_cycle());
        let analysis =
            analyze_all(&program, EPSILON, &Options { model, reductions, ..Options::default() });
        for (target, answer) in program.targets.iter().zip(&analysis.answers) {
            let context = format!("seed {seed}, {}: {answer:?}\n{text}", target.name);
            let goals: Vec<bool> =
                chain.states.iter().map(|it| naive.holds(it, &target.condition)).collect();
            let reach = chain.reach(&goals);
            assert!(answer.converged, "{context}");
            assert!(agrees(answer.reach, &reach[0]), "reach {}, {context}", reach[0]);
            assert!(agrees(answer.repeat.unwrap(), &chain.repeat(&goals)), "repeat, {context}");
            match (cost(answer), chain.cost(&goals, &reach)) {
                (None, None) => {}
                (Some(found), Some(exact))
                    if encloses(found, &exact) && found.is_within(EPSILON) => {}
                (_, exact) => panic!("cost {exact:?}, {context}"),
            }
        }
    }
    compared.assert_at_least(21, 21);
    with_three.assert_at_least(3, 2);
    cyclic
}

#[test]
fn loop_free_programs_match_exact_rationals() {
    compare(Loops::None, Reductions::default());
}

#[test]
fn eliminated_cycles_match_exact_rationals() {
    compare(Loops::Spinning, Reductions::default()).assert_at_least(15, 8);
}

#[test]
fn swept_cycles_match_exact_rationals() {
    let reductions = Reductions { elimination: false, ..Reductions::default() };
    compare(Loops::Spinning, reductions).assert_at_least(15, 8);
}

#[test]
fn outcomes_match_exact_rationals() {
    let observed =
        [Observation::Register(ProcessId(1), RegisterId(0)), Observation::Memory(Address(0))];
    let is_over = Expr::Leaf(Observation::Final(Box::new(Expr::Constant(1))));
    let mut several = Tally::default();
    for (style, seed) in styled_seeds(80, 80) {
        let text = program(
            seed,
            shape(style, seed, if seed % 2 == 0 { Loops::None } else { Loops::Spinning }),
        );
        let program = compile(&text);
        let naive = Naive { program: &program, model: Model::Tso };
        let Some(chain) = ExactChain::new(naive, 250) else { continue };
        let mut goals = BTreeMap::new();
        for (index, state) in
            chain.states.iter().enumerate().filter(|it| naive.holds(it.1, &is_over))
        {
            let values = vec![state.threads[1].registers[0], state.memory[0]];
            goals.entry(values).or_insert(vec![false; chain.states.len()])[index] = true;
        }
        let exact: Vec<_> = goals.values().map(|goals| chain.reach(goals).swap_remove(0)).collect();
        let total: BigRational = exact.iter().sum();
        let found = outcomes(&program, &observed, None, EPSILON, &Options::default()).unwrap();
        assert!(
            found.iter().map(|it| &it.values).eq(goals.keys()),
            "seed {seed}: {found:?}\n{text}"
        );
        for (found, exact) in found.iter().zip(exact) {
            assert!(
                encloses(found.probability, &(exact / &total)),
                "seed {seed}: {found:?}\n{text}"
            );
            assert!(found.probability.is_within(EPSILON), "seed {seed}: {found:?}\n{text}");
        }
        several.note(style, found.len() > 1);
    }
    several.assert_at_least(10, 8);
}

#[test]
fn curves_match_exact_rationals() {
    let mut rising = Tally::default();
    for (style, seed) in styled_seeds(30, 60) {
        let text = program(seed, shape(style, seed, Loops::Spinning));
        let program = compile(&text);
        let naive = Naive { program: &program, model: Model::Tso };
        let Some(chain) = ExactChain::new(naive, 200) else { continue };
        let other = condition(&program, "other");
        let curve = reach_curve(&program, &other, &Options::default());
        let (mut mass, mut hit) = (BTreeMap::from([(0, number(1))]), number(0));
        for step in 0..16 {
            let mut next = BTreeMap::<usize, BigRational>::new();
            for (state, mass) in mass {
                if naive.holds(&chain.states[state], &other) {
                    hit += mass;
                } else {
                    chain.rows[state]
                        .iter()
                        .for_each(|(&to, it)| *next.entry(to).or_default() += &mass * &it.0);
                }
            }
            mass = next;
            if let Some((_, interval)) = curve.iter().find(|(steps, _)| *steps == step) {
                assert!(encloses(*interval, &hit), "seed {seed}, step {step}: {curve:?}\n{text}");
                rising.note(style, interval.lo > 0.0 && interval.is_within(0.01));
            }
        }
    }
    rising.assert_at_least(30, 20);
}
