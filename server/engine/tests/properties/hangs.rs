//! Hangs against plain store-buffer search, and against exact rationals.

use num_traits::Zero;
use ptso_engine::{
    Analyser, Demand, Model, Options, Query, Reductions, Sampling, TraceGoal, Verdict, simulate,
};
use ptso_program::{Program, Wait};

use crate::generate::{Loops, Shape, processes, program, waiting_program};
use crate::naive::{Naive, State};
use crate::rational::{ExactChain, encloses};
use crate::replay::replay;
use crate::search::BoundedGraph;
use crate::{compile, cost, overlap, seeds, styled_seeds};

/// All the waits together, and then each by itself.
fn groups(program: &Program) -> Vec<Vec<Wait>> {
    let all: Vec<Wait> = program.waits().collect();
    [all.clone()].into_iter().chain(all.iter().map(|&wait| vec![wait])).collect()
}

/// The verdict on `hang`, unless the search is too large.
fn compare(text: &str, model: Model, reductions: Reductions) -> Option<Verdict> {
    let program = compile(text);
    let (naive, groups) = (Naive { program: &program, model }, groups(&program));
    let graph = BoundedGraph::new(naive, 3, 30_000)?;
    let demand = Some(Demand { verdict: true, ..Demand::default() });
    let query = |waits: &Vec<Wait>| Query {
        condition: Wait::any(waits.clone()),
        reach: demand.clone(),
        repeat: demand.clone(),
        cost: None,
    };
    let options = Options { model, reductions, ..Options::default() };
    let analysis = Analyser::of(&program, &options)
        .analyze(&groups.iter().map(query).collect::<Vec<_>>(), &mut |_| {});
    let found: Vec<_> = analysis
        .answers
        .iter()
        .map(|it| (it.reach.verdict(), it.repeat.unwrap().verdict()))
        .collect();
    let searched = |graph: &BoundedGraph| {
        groups.iter().map(|it| graph.verdicts_on_hang(it)).collect::<Vec<_>>()
    };
    if found != searched(&graph) {
        // The bound may be what hides a run.
        let deeper =
            [7, 5, 4].into_iter().find_map(|bound| BoundedGraph::new(naive, bound, 1_000_000));
        assert_eq!(found, searched(&deeper.unwrap()), "{model:?}\n{text}");
    }
    Some(found[0].0)
}

#[test]
fn hangs_of_waiting_programs_match_store_buffer_search() {
    let (mut only_tso, mut only_sc, mut neither) = (0, 0, 0);
    for seed in seeds(160) {
        let text = waiting_program(seed, false);
        let reductions = Reductions { proved_reads: seed % 4 != 0, ..Reductions::default() };
        match [Model::Tso, Model::Sc]
            .map(|model| Some(compare(&text, model, reductions)? != Verdict::Never))
        {
            [Some(true), Some(false)] => only_tso += 1,
            [Some(false), Some(true)] => only_sc += 1,
            [Some(false), Some(false)] => neither += 1,
            _ => {}
        }
    }
    assert!(only_tso >= 15 && only_sc >= 2 && neither >= 8, "{only_tso}, {only_sc} and {neither}");
}

#[test]
fn hangs_of_any_programs_match_store_buffer_search() {
    let mut hanging = 0;
    for (style, seed) in styled_seeds(70, 40) {
        let shape = Shape {
            style,
            loops: Loops::Any,
            pending: seed % 5 == 0,
            policies: false,
            extra: 2,
            processes: processes(seed, 7),
        };
        let verdict = compare(&program(seed, shape), Model::Tso, Reductions::default());
        hanging += u32::from(verdict.is_some_and(|it| it != Verdict::Never));
    }
    assert!(hanging >= 20, "{hanging}");
}

pub fn hung_states(naive: Naive, chain: &ExactChain, wait: Wait) -> Vec<bool> {
    let outside: Vec<bool> =
        chain.states.iter().map(|state| !naive.is_inside(state, wait)).collect();
    let is_hung = |(state, chance): (&State, _)| state.pending() == 0 && Zero::is_zero(&chance);
    chain.states.iter().zip(chain.reach(&outside)).map(is_hung).collect()
}

#[test]
fn chances_costs_and_traces_of_hangs_match_exact_rationals() {
    let mut uncertain = 0;
    for seed in seeds(50) {
        let text = waiting_program(seed, true);
        let program = compile(&text);
        let naive = Naive { program: &program, model: Model::Tso };
        let Some(chain) = ExactChain::new(naive, 300) else { continue };
        let by_wait: Vec<(Wait, Vec<bool>)> =
            program.waits().map(|wait| (wait, hung_states(naive, &chain, wait))).collect();
        let hung: Vec<bool> =
            (0..chain.states.len()).map(|state| by_wait.iter().any(|(_, it)| it[state])).collect();
        let (reach, hang) = (chain.reach(&hung), program.hang_target(None).condition);
        let analyser = Analyser::of(&program, &Options::default());
        let answer = analyser
            .analyze(&[Query::everything(hang.clone(), 1e-9)], &mut |_| {})
            .answers
            .remove(0);
        assert!(
            answer.converged && encloses(answer.reach.interval, &reach[0]),
            "{answer:?}\n{text}"
        );
        assert!(encloses(answer.repeat.unwrap().interval, &reach[0]), "{answer:?}\n{text}");
        match (cost(&answer), chain.cost(&hung, &reach)) {
            (Some(found), Some(exact)) => assert!(encloses(found, &exact), "{answer:?}\n{text}"),
            (found, exact) => assert_eq!(found.is_some(), exact.is_some(), "{text}"),
        }
        let sampling = Sampling { runs: 3000, steps: 500, seed, confidence: 1.0 - 1e-9 };
        let estimate = simulate(
            &program,
            std::slice::from_ref(&hang),
            &sampling,
            &Options::default(),
            &mut |_| {},
        )
        .estimates[0];
        assert!(
            estimate.undecided == 0 && overlap(estimate.interval, answer.reach.interval),
            "{estimate:?}\n{text}"
        );

        let Some(run) = analyser.trace(&hang, TraceGoal::Reach).unwrap() else { continue };
        let (states, probability) = replay(naive, &run);
        let end = chain.states.iter().position(|state| Some(state) == states.last()).unwrap();
        let mut stuck: Vec<_> =
            by_wait.iter().filter(|(_, it)| it[end]).map(|(wait, _)| wait.process).collect();
        stuck.dedup();
        assert!(
            run.stuck.iter().map(|it| it.wait.process).eq(stuck) && hung[end],
            "{:?}\n{text}",
            run.stuck
        );
        assert!(encloses(run.probability, &probability), "{text}");
        uncertain += u32::from(answer.reach.verdict() == Verdict::Sometimes);
    }
    assert!(uncertain >= 8, "{uncertain}");
}

#[test]
fn a_wait_that_is_left_and_entered_again_in_private_steps_does_not_hang() {
    let program = compile("var x = 1\nproc p { loop { await x } }\nproc q { loop { await !x } }");
    let query =
        |process: usize| Query::reachable(program.hang_target(Some(process.into())).condition);
    let answers = Analyser::of(&program, &Options::default())
        .analyze(&[query(0), query(1)], &mut |_| {})
        .answers;
    assert_eq!([answers[0].reach.is_zero, answers[1].reach.is_zero], [Some(true), Some(false)]);
}
