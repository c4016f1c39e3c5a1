//! The numbers, runs and curves of a report, within one budget.

use std::time::Duration;

use ptso_engine::{
    Analyser, Analysis, Answer, Demand, Exhausted, Interval, Model, Probability, Query, TraceGoal,
    Verdict,
};
use ptso_program::{Condition, Observation, TargetId, TargetKind};
use ptso_syntax::Span;

use super::repairs::Repairs;
use super::review::Review;
use crate::statements::{owner, statements};
use crate::trace::Layout;
use crate::{Budget, Source, targets};

/// A plot is an illustration: if its curve is slow to level off, it is cut short.
const TIME_PER_CURVE: Duration = Duration::from_secs(2);
/// The listing prints two digits.
const SHADING_PRECISION: f64 = 1e-3;

/// The chance of having reached a target, at rising numbers of steps.
pub type Curve = Vec<(u64, Interval)>;

pub struct Survey {
    pub model: Model,
    pub states: usize,
    pub exhausted: Option<Exhausted>,
    /// Named targets first. A `fault` that cannot happen is left out.
    pub entries: Vec<Entry>,
    pub statements: Vec<Statement>,
}

pub struct Statement {
    pub span: Span,
    /// The chance that at least one process gets to it.
    pub reach: Probability,
    /// How many processes have it in their code.
    pub processes: usize,
}

pub struct Entry {
    pub target: TargetId,
    pub answer: Answer,
    /// `None` if there is no comparison to make.
    pub sc: Option<Answer>,
    pub run: Option<Layout>,
    /// Only for a target that needs weak memory, and whose claim has silenced the warning.
    pub repairs: Repairs,
    pub curve: Curve,
    pub sc_curve: Curve,
}

impl Entry {
    pub fn is_unreachable(&self) -> bool {
        self.answer.reach.verdict() == Verdict::Never
    }

    pub fn is_never_under_sc(&self) -> bool {
        self.sc.as_ref().is_some_and(|sc| sc.reach.verdict() == Verdict::Never)
    }

    pub fn is_weak_only(&self) -> bool {
        self.answer.reach.is_zero == Some(false) && self.is_never_under_sc()
    }
}

impl Survey {
    /// The answers come first, and each later part gets a share of what they leave.
    pub fn new(source: &Source, epsilon: f64, analyser: &Analyser, budget: &Budget) -> Self {
        let (program, options) = (&source.program, analyser.options());
        let mut survey = Self {
            model: options.model,
            states: 0,
            exhausted: None,
            entries: Vec::new(),
            statements: Vec::new(),
        };
        let mut ids: Vec<TargetId> = targets::ids(program).collect();
        ids.sort_by_key(|&id| program.target(id).kind != TargetKind::Named);
        let everything = |&id| Query::everything(program.target(id).condition.clone(), epsilon);
        let mut queries: Vec<Query> = ids.iter().map(everything).collect();
        let main = survey.ask(&analyser.with(budget.share(0.5)), &queries);
        survey.states = main.states;
        let mut sc = Vec::new();
        if let Some(baseline) = options.model.baseline(program) {
            queries.iter_mut().for_each(|query| query.repeat = None);
            sc = survey.ask(&analyser.with(budget.share(0.3)).under(baseline), &queries).answers;
        }
        survey.shade(source, &analyser.with(budget.share(0.3)));
        for (index, (target, answer)) in ids.into_iter().zip(main.answers).enumerate() {
            let sc = sc.get(index).cloned();
            let entry = Entry {
                target,
                answer,
                sc,
                run: None,
                repairs: Repairs::default(),
                curve: Vec::new(),
                sc_curve: Vec::new(),
            };
            if !(entry.is_unreachable()
                && matches!(program.target(target).kind, TargetKind::Fault(_)))
            {
                survey.entries.push(entry);
            }
        }
        survey
    }

    fn ask(&mut self, analyser: &Analyser, queries: &[Query]) -> Analysis {
        let analysis = analyser.analyze(queries, &mut |_| {});
        self.exhausted = self.exhausted.or(analysis.exhausted);
        analysis
    }

    fn shade(&mut self, source: &Source, analyser: &Analyser) {
        let (spans, places): (Vec<Span>, Vec<Vec<Observation>>) =
            statements(source).into_iter().unzip();
        let query = |places: &Vec<Observation>| Query {
            reach: Some(Demand::precise(SHADING_PRECISION)),
            ..Query::reachable(targets::any(places.iter().cloned()))
        };
        let answers = self.ask(analyser, &places.iter().map(query).collect::<Vec<_>>()).answers;
        for ((span, places), answer) in spans.into_iter().zip(places).zip(answers) {
            let processes = places.chunk_by(|a, b| owner(a) == owner(b)).count();
            self.statements.push(Statement { span, reach: answer.reach, processes });
        }
    }

    pub fn find_repairs(&mut self, source: &Source, review: &Review, analyser: &Analyser) {
        let (program, budget) = (&source.program, Budget::new(analyser.options().clone()));
        for entry in self.entries.iter_mut().filter(|entry| entry.is_weak_only()) {
            let condition = &program.target(entry.target).condition;
            let is_claimed = program.claims.iter().any(|claim| claim.target == entry.target);
            if is_claimed && !review.shows_fences_against(condition) {
                entry.repairs = Repairs::against(condition, &analyser.with(budget.share(0.5)));
            }
        }
    }

    /// Adds a run and a curve to each target that has them.
    pub fn illustrate(&mut self, source: &Source, analyser: &Analyser, budget: &Budget) {
        let program = &source.program;
        let mut open: Vec<&mut Entry> =
            self.entries.iter_mut().filter(|it| !it.is_unreachable()).collect();
        let count = open.len();
        // The first targets matter most, so each may take more than an even share.
        let share = |done: usize| (2.0 / (count - done + 3) as f64).max(0.05);
        for (done, entry) in open.iter_mut().enumerate() {
            let target = program.target(entry.target);
            let options = budget.share(share(done));
            match analyser.with(options).trace(&target.condition, TraceGoal::Reach) {
                Ok(trace) => {
                    let layout =
                        |trace| Layout::new(source, &trace, &target.name, TraceGoal::Reach);
                    entry.run = trace.map(layout);
                    if let (Some(run), Some(_)) =
                        (&mut entry.run, program.hanging_waits(&target.condition))
                    {
                        run.lead_with(&entry.answer.reach);
                    }
                }
                Err(exhausted) => self.exhausted = self.exhausted.or(Some(exhausted)),
            }
        }
        for (done, entry) in open.iter_mut().enumerate() {
            if budget.is_spent() {
                self.exhausted = self.exhausted.or(Some(Exhausted::Time));
                return;
            }
            let condition: &Condition = &program.target(entry.target).condition;
            let options =
                || budget.at_most(budget.share(share(done) / 2.0).time_limit.min(TIME_PER_CURVE));
            entry.curve = analyser.with(options()).reach_curve(condition);
            if entry.sc.is_some() && !entry.is_never_under_sc() {
                entry.sc_curve = analyser.with(options()).under(Model::Sc).reach_curve(condition);
            }
        }
    }
}
