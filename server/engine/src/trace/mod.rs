//! The most likely run to a condition, or away from it.

mod buffers;
mod likeliest;
mod loops;
mod replay;

use ptso_program::{Condition, Pc};

pub use self::buffers::{BufferReplay, PendingWrite};
use self::likeliest::{FoundRun, Likeliest};
use self::loops::Loops;
pub use self::replay::{Access, Action, Configuration, Event, ProcessState};
use crate::analysis::{ProofSearch, Request};
use crate::budget::Stop;
use crate::plain::ProofNeeds;
use crate::{Exhausted, Interval};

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
pub(crate) fn find(
    request: &mut Request,
    condition: &Condition,
    goal: TraceGoal,
) -> Result<Option<Trace>, Exhausted> {
    let Some((run, loops)) = search(request, condition, goal)? else { return Ok(None) };
    let (initial, events) = replay::replay(request.context, &run.moves, request.budget)?;
    Ok(Some(Trace { initial, events, probability: run.probability, loops }))
}

fn search(
    request: &mut Request,
    condition: &Condition,
    goal: TraceGoal,
) -> Result<Option<(FoundRun, Loops)>, Exhausted> {
    let (context, budget) = (request.context, request.budget);
    let needs = ProofNeeds { dead: true, repeat: goal == TraceGoal::Lose, cost: false };
    let mut proof_search = ProofSearch::new();
    let mut meter = budget.meter();
    // A run to the condition needs no verdict, so the search for one takes turns with the graph.
    let mut unaided =
        (goal == TraceGoal::Reach).then(|| Likeliest::new(context, condition, goal, None, budget));
    let proved = loop {
        let until = match proof_search.proof(request, condition, needs) {
            Ok(proved) => break proved,
            Err(Stop::Paused) => proof_search.effort() / 2,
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
    drop(unaided);
    let proof = &proved.proof;
    let has_none = match goal {
        TraceGoal::Reach => proof.reach.is_zero,
        TraceGoal::Miss => proof.reach.is_one,
        TraceGoal::Lose => proof.repeat.is_one,
    };
    if has_none == Some(true) {
        return Ok(None);
    }
    let mut search = Likeliest::new(context, condition, goal, Some(proved.clone()), budget);
    let run = match search.run(&mut meter, u64::MAX) {
        Ok(Some(run)) => run,
        Ok(None) => return Ok(None),
        Err(Stop::Exhausted(reason)) => return Err(reason),
        Err(Stop::Paused) => return Err(Exhausted::Time),
    };
    let loops = match goal {
        TraceGoal::Reach => Vec::new(),
        TraceGoal::Miss | TraceGoal::Lose => {
            loops::after(proved.graph(), &run.flushed, &mut meter)?
        }
    };
    Ok(Some((run, loops)))
}
