//! The most likely run to a condition, or away from it.

mod likeliest;
mod loops;
mod replay;

use ptso_program::{Condition, Pc, Program};

use self::likeliest::{Likeliest, Run};
use self::loops::Loops;
pub use self::replay::{Access, Action, Configuration, Event, ProcessState};
use crate::analysis::Survey;
use crate::budget::{Budget, Stop};
use crate::context::Context;
use crate::plain::Needs;
use crate::{Exhausted, Interval, Options};

#[derive(Clone, Debug, PartialEq)]
pub struct Trace {
    pub initial: Configuration,
    pub events: Vec<Event>,
    /// Of exactly this sequence of steps and update words.
    pub probability: Interval,
    /// After a run that loses the target: for each process, the statements that it can go on
    /// repeating for ever. Empty for a process that stops, and no entries after other runs.
    pub loops: Vec<Vec<Pc>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TraceGoal {
    /// A run to the condition.
    Reach,
    /// A run that avoids the condition, after which it can never hold.
    Miss,
    /// A run after which the condition can never hold again, whether or not it held before.
    Lose,
}

/// The most likely run of that kind, or `None` if it is proved that there is none.
///
/// A run that loses the condition ends where that is proved: once the control flow rules the
/// condition out, or at a dead configuration with empty buffers.
pub fn trace(
    program: &Program,
    condition: &Condition,
    goal: TraceGoal,
    options: &Options,
) -> Result<Option<Trace>, Exhausted> {
    trace_within(program, condition, goal, options, &Budget::new(options))
}

/// As [`trace`], for a caller that has other work to fit into the budget.
pub(crate) fn trace_within(
    program: &Program,
    condition: &Condition,
    goal: TraceGoal,
    options: &Options,
    budget: &Budget,
) -> Result<Option<Trace>, Exhausted> {
    let context = Context::new(program, [condition], options.model, options.reductions);
    let Some((run, loops)) = find(&context, condition, goal, budget)? else { return Ok(None) };
    let (initial, events) = replay::replay(program, options.model, &run.moves, budget)?;
    Ok(Some(Trace { initial, events, probability: run.probability, loops }))
}

fn find<'c>(
    context: &'c Context<'c>,
    condition: &'c Condition,
    goal: TraceGoal,
    budget: &'c Budget,
) -> Result<Option<(Run, Loops)>, Exhausted> {
    let needs = Needs { dead: true, repeat: goal == TraceGoal::Lose, cost: false };
    let mut survey = Survey::new(context, condition, needs, budget);
    let mut meter = budget.meter();
    // A run to the condition needs no verdict, so the search for one takes turns with the graph.
    let mut unaided =
        (goal == TraceGoal::Reach).then(|| Likeliest::new(context, condition, goal, None, budget));
    let knowledge = loop {
        let until = match survey.advance() {
            Ok(knowledge) => break knowledge,
            Err(Stop::Paused) => survey.effort() / 2,
            Err(Stop::Exhausted(Exhausted::Memory)) if unaided.is_some() => u64::MAX,
            Err(Stop::Exhausted(reason)) => return Err(reason),
        };
        match unaided.as_mut().map(|search| search.run(&mut meter, until)) {
            Some(Ok(run)) => return Ok(run.map(|run| (run, Vec::new()))),
            Some(Err(Stop::Exhausted(Exhausted::Memory))) => unaided = None,
            Some(Err(Stop::Exhausted(reason))) => return Err(reason),
            Some(Err(Stop::Paused)) | None => {}
        }
    };
    drop((survey, unaided));
    let (finished, facts) = &knowledge;
    let has_none = match goal {
        TraceGoal::Reach => facts.reach.is_zero,
        TraceGoal::Miss => facts.reach.is_one,
        TraceGoal::Lose => facts.repeat.is_one,
    };
    if has_none == Some(true) {
        return Ok(None);
    }
    let mut search = Likeliest::new(context, condition, goal, Some(knowledge.clone()), budget);
    let run = match search.run(&mut meter, u64::MAX) {
        Ok(Some(run)) => run,
        Ok(None) => return Ok(None),
        Err(Stop::Exhausted(reason)) => return Err(reason),
        Err(Stop::Paused) => return Err(Exhausted::Time),
    };
    let loops = match goal {
        TraceGoal::Reach => Vec::new(),
        TraceGoal::Miss | TraceGoal::Lose => {
            loops::after(&finished.graph, &run.flushed, &mut meter)?
        }
    };
    Ok(Some((run, loops)))
}
