//! Verdicts for unbounded buffers against plain store-buffer search.

use ptso_engine::{Answer, Demand, Model, Options, Query, Reductions, Verdict, analyze};
use ptso_program::{Program, TargetKind};

use crate::generate::{Loops, Shape, processes, program};
use crate::naive::Naive;
use crate::search::BoundedGraph;
use crate::{compile, seeds};

fn verdicts(program: &Program, model: Model, reductions: Reductions) -> Vec<Answer> {
    let demand = Some(Demand { verdict: true, ..Demand::default() });
    let query = |target: &ptso_program::Target| Query {
        condition: target.condition.clone(),
        reach: demand.clone(),
        repeat: demand.clone(),
        cost: None,
    };
    let queries: Vec<Query> = program.targets.iter().map(query).collect();
    let analysis = analyze(
        program,
        &queries,
        &Options { model, reductions, ..Options::default() },
        &mut |_| {},
    );
    assert_eq!(analysis.exhausted, None);
    analysis.answers
}

/// The first target on which the engine and the bounded search differ.
fn difference(program: &Program, answers: &[Answer], graph: &BoundedGraph) -> Option<String> {
    program.targets.iter().zip(answers).find_map(|(target, answer)| {
        let (reach, repeat) = graph.verdicts(&target.condition);
        let is_open_case = target.kind == TargetKind::Named
            && (answer.reach.is_zero, answer.reach.is_one) == (Some(false), None)
            && reach == Verdict::AlmostSurely;
        let agree = (answer.reach.verdict() == reach || is_open_case)
            && answer.repeat.unwrap().verdict() == repeat;
        (!agree).then(|| {
            format!("{}: searched {reach:?} and {repeat:?}, found {answer:?}", target.name)
        })
    })
}

/// Returns the share of programs in which something is reachable under TSO only.
fn compare(count: u64, pending: bool, reductions: Reductions) -> f64 {
    let (mut compared, mut weak) = (0, 0);
    for seed in seeds(count) {
        let shape = Shape {
            loops: Loops::Any,
            pending,
            policies: false,
            extra: 3,
            processes: processes(seed, 7),
        };
        let text = program(seed, shape);
        let program = compile(&text);
        let naive = Naive { program: &program, model: Model::Tso };
        let Some(graph) = BoundedGraph::new(naive, 3, 20_000) else { continue };
        let answers = verdicts(&program, Model::Tso, reductions);
        if difference(&program, &answers, &graph).is_some() {
            // The bound may be what hides a run.
            let deeper =
                [7, 5, 4].into_iter().find_map(|bound| BoundedGraph::new(naive, bound, 1_000_000));
            assert_eq!(
                difference(&program, &answers, &deeper.unwrap()),
                None,
                "seed {seed}\n{text}"
            );
        }
        compared += 1;
        if !pending {
            let sc = verdicts(&program, Model::Sc, reductions);
            let graph =
                BoundedGraph::new(Naive { model: Model::Sc, ..naive }, 0, usize::MAX).unwrap();
            assert_eq!(difference(&program, &sc, &graph), None, "SC, seed {seed}\n{text}");
            weak += u64::from(
                answers.iter().zip(&sc).any(|(tso, sc)| tso.reach.is_zero != sc.reach.is_zero),
            );
        }
    }
    assert!(2 * compared > seeds(count).end, "only {compared} graphs were small enough");
    weak as f64 / compared as f64
}

#[test]
fn verdicts_match_store_buffer_search() {
    let weak = compare(250, false, Reductions::default());
    assert!(weak > 0.2, "only {weak} of the programs differ from SC");
}

#[test]
fn verdicts_from_the_superset_match_store_buffer_search() {
    let weak = compare(120, false, Reductions { proved_reads: false, ..Reductions::default() });
    assert!(weak > 0.2, "only {weak} of the programs differ from SC");
}

#[test]
fn verdicts_with_pending_writes_match_store_buffer_search() {
    compare(150, true, Reductions::default());
    compare(50, true, Reductions { proved_reads: false, ..Reductions::default() });
}
