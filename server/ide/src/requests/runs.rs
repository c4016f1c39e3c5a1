//! The runs that an editor asks for, each by a name and a kind.

use ptso_engine::{Analyser, Exhausted, Probability, TraceGoal};
use ptso_program::{Condition, Observation, Pc, ProcessId, TargetKind, Wait};
use ptso_syntax::{LineIndex, Span};

use super::trace::first_trace;
use super::{TraceOutcome, find_trace, hang_chance};
use crate::trace::Layout;
use crate::{Budget, Source, targets, wording};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RunKind {
    Reach,
    /// It misses the target, or else loses it after some visits.
    Miss,
    /// After it, the visits to the target almost surely never end.
    Keep,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RunRequest {
    pub target: String,
    pub kind: RunKind,
    /// An offset in the text. It narrows a fault to the statement there, and a hang to the wait.
    pub place: Option<usize>,
}

/// What a request means in one text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RunSubject {
    /// `clash`, or `p[0].fault at line 9`.
    pub name: String,
    pub condition: Condition,
    pub kind: RunKind,
}

/// Holds no positions, so it serves every text of the program.
#[derive(Clone, Debug)]
pub struct FoundRun {
    /// `None` if no run keeps the target.
    outcome: Option<TraceOutcome>,
    hang_chance: Option<Probability>,
}

impl RunRequest {
    /// `None` if the text has no such target, or it can neither fault nor hang at the place.
    pub fn subject(&self, source: &Source) -> Option<RunSubject> {
        let (name, condition) = match self.place {
            None => (self.target.clone(), targets::condition(&source.program, &self.target)?),
            Some(place) => {
                let line = LineIndex::new(&source.text).line_of(place.min(source.text.len())) + 1;
                let condition = self.faults(source, place).or_else(|| self.hangs(source, place))?;
                (format!("{} at line {line}", self.target), condition)
            }
        };
        Some(RunSubject { name: wording::printable(&name), condition, kind: self.kind })
    }

    fn faults(&self, source: &Source, place: usize) -> Option<Condition> {
        let program = &source.program;
        let mut candidates = Vec::new();
        for id in targets::select(program, &self.target) {
            let TargetKind::Fault(process) = program.target(id).kind else { return None };
            let code = program.process(process).code.iter().zip((0..).map(Pc));
            for (_, pc) in code.filter(|(it, _)| !it.op.possible_faults().is_empty()) {
                let span = source.statement(source.site(process, pc)).header;
                candidates.push((span, (process, pc)));
            }
        }
        let faulted = |(process, pc): (ProcessId, Pc)| Observation::FaultedAt(process, pc);
        Some(targets::any(innermost(candidates, place)?.map(faulted)))
    }

    fn hangs(&self, source: &Source, place: usize) -> Option<Condition> {
        let hangs = targets::hangs(&source.program, &self.target);
        let waits = hangs.iter().filter_map(|it| source.program.hanging_waits(&it.condition));
        let candidates = waits.flatten().map(|wait| (source.wait_span(wait), wait)).collect();
        Some(Wait::any(innermost(candidates, place)?))
    }
}

/// The items that have the shortest span around the place.
fn innermost<Item>(items: Vec<(Span, Item)>, place: usize) -> Option<impl Iterator<Item = Item>> {
    let around = items.iter().map(|(span, _)| *span).filter(|span| span.touches(place));
    let chosen = around.min_by_key(|span| (span.end == place, span.len()))?;
    Some(items.into_iter().filter(move |(span, _)| *span == chosen).map(|(_, item)| item))
}

impl RunSubject {
    /// Names the search, and the page that it ends in.
    pub fn title(&self) -> String {
        match self.kind {
            RunKind::Reach => format!("trace to {}", self.name),
            RunKind::Miss => format!("trace that loses {}", self.name),
            RunKind::Keep => format!("trace that keeps {}", self.name),
        }
    }

    pub fn find(&self, analyser: &Analyser) -> FoundRun {
        let (condition, budget) = (&self.condition, Budget::new(analyser.options().clone()));
        // No run leaves a hang, so every run to one keeps it.
        let is_lasting = analyser.program().hanging_waits(condition).is_some();
        let outcome = match self.kind {
            RunKind::Keep if !is_lasting => first_trace(analyser, condition, &[TraceGoal::Keep]),
            kind => Some(find_trace(analyser, condition, kind == RunKind::Miss)),
        };
        let run = outcome.as_ref().and_then(TraceOutcome::best_run);
        let is_hang = run.is_some_and(|run| !run.stuck.is_empty());
        let chance = || hang_chance(&analyser.with(budget.rest()), condition);
        FoundRun { hang_chance: is_hang.then(chance).flatten(), outcome }
    }
}

impl FoundRun {
    /// The budget that ran out before it was known whether there is a run.
    pub fn shortage(&self) -> Option<Exhausted> {
        let outcome = self.outcome.as_ref().filter(|outcome| outcome.best_run().is_none());
        outcome?.exhausted()
    }

    /// The run, or the words that say why there is none.
    pub fn layout(&self, source: &Source, name: &str) -> Result<Layout, String> {
        let Some(outcome) = &self.outcome else {
            return Err(format!(
                "No run keeps {name}: it is almost surely visited only finitely often."
            ));
        };
        let run = outcome.best_run().ok_or_else(|| outcome.sentences(name).join(" "))?;
        let mut layout = Layout::new(source, run, name, outcome.goal());
        self.hang_chance.iter().for_each(|chance| layout.lead_with(chance));
        Ok(layout)
    }
}
