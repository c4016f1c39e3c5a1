//! Verdicts for unbounded buffers against plain store-buffer search.

use ptso_engine::{
    Access, Answer, Demand, Model, Options, Query, Reductions, TraceGoal, Verdict, analyze, trace,
};
use ptso_program::{Condition, Program, TargetKind};

use crate::generate::{Loops, Shape, Style, processes, program};
use crate::naive::Naive;
use crate::replay::{accesses, replay};
use crate::search::BoundedGraph;
use crate::tally::Tally;
use crate::{compile, styled_seeds};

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

/// The programs in which something is reachable under TSO only, and what the run there takes.
#[derive(Default)]
struct Weak {
    programs: Tally,
    with_draw: Tally,
    with_block: Tally,
    with_wake: Tally,
}

impl Weak {
    fn note(&mut self, style: Style, naive: Naive, condition: &Condition) {
        let found = trace(naive.program, condition, TraceGoal::Reach, &Options::default());
        let run = found.unwrap().unwrap();
        assert!(naive.holds(replay(naive, &run).0.last().unwrap(), condition));
        let has = |is_it: fn(&Access) -> bool| run.events.iter().flat_map(accesses).any(is_it);
        self.programs.note(style, true);
        self.with_draw.note(style, has(|it| matches!(it, Access::Draw(_))));
        self.with_block.note(style, has(|it| matches!(it, Access::Block(_))));
        self.with_wake
            .note(style, has(|it| matches!(it, Access::Wake { woken, .. } if !woken.is_empty())));
    }

    fn assert_each_kind(&self, count: u64) {
        self.with_draw.assert_at_least(0, count);
        self.with_block.assert_at_least(0, count);
        self.with_wake.assert_at_least(0, count);
    }
}

fn compare(basic: u64, full: u64, pending: bool, reductions: Reductions) -> Weak {
    let (mut compared, mut weak) = (Tally::default(), Weak::default());
    for (style, seed) in styled_seeds(basic, full) {
        let shape = Shape {
            style,
            loops: Loops::Any,
            pending,
            policies: false,
            extra: if style == Style::Basic { 3 } else { 2 },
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
        compared.note(style, true);
        if !pending {
            let sc = verdicts(&program, Model::Sc, reductions);
            let graph =
                BoundedGraph::new(Naive { model: Model::Sc, ..naive }, 0, usize::MAX).unwrap();
            assert_eq!(difference(&program, &sc, &graph), None, "SC, seed {seed}\n{text}");
            let is_weak = |&it: &usize| answers[it].reach.is_zero != sc[it].reach.is_zero;
            if let Some(target) = (0..sc.len()).find(is_weak) {
                weak.note(style, naive, &program.targets[target].condition);
            }
        }
    }
    compared.assert_at_least(basic / 2, full / 2);
    weak
}

#[test]
fn verdicts_match_store_buffer_search() {
    let weak = compare(250, 130, false, Reductions::default());
    weak.programs.assert_at_least(50, 26);
    weak.assert_each_kind(3);
}

#[test]
fn verdicts_from_the_superset_match_store_buffer_search() {
    let weak = compare(120, 40, false, Reductions { proved_reads: false, ..Reductions::default() });
    weak.programs.assert_at_least(24, 8);
    weak.assert_each_kind(1);
}

#[test]
fn verdicts_with_pending_writes_match_store_buffer_search() {
    compare(150, 40, true, Reductions::default());
    compare(50, 15, true, Reductions { proved_reads: false, ..Reductions::default() });
}
