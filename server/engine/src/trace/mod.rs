//! The most likely run to a condition, or away from it.

mod buffers;
mod ends;
mod hunt;
mod likeliest;
mod loops;
mod replay;
mod run;
mod search;
mod shorten;
mod witness;

use ptso_program::{Address, Condition, Pc, Wait};

pub use self::buffers::{BufferReplay, PendingWrite};
use self::loops::Routine;
pub use self::replay::{Access, Action, Configuration, Event, ProcessState};
pub(crate) use self::replay::{snapshot, step as step_in_detail};
use self::run::FoundRun;
use self::search::Found;
use crate::analysis::{ProvedGraph, Request};
use crate::plain::PlainId;
use crate::{Exhausted, Interval};

#[derive(Clone, Debug, PartialEq)]
pub struct Trace {
    pub initial: Configuration,
    pub events: Vec<Event>,
    /// Of exactly this sequence of steps and update words.
    pub probability: Interval,
    /// After a run that loses or keeps the target, or hangs: for each process, the statements that it
    /// can go on repeating for ever. Empty for a process that stops, and no entries after other runs.
    pub loops: Vec<Vec<Pc>>,
    /// After a run to a hang, each process that hangs.
    pub stuck: Vec<Stuck>,
    /// Otherwise it is just some run of its kind.
    pub is_likeliest: bool,
}

impl Trace {
    pub fn end(&self) -> &Configuration {
        self.events.last().map_or(&self.initial, |event| &event.after)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Stuck {
    /// The innermost that the process never leaves.
    pub wait: Wait,
    pub is_asleep: bool,
    /// The cell that it sleeps on, or those that it keeps looking at.
    pub cells: Vec<Address>,
}

/// Which run of its kind is wanted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Ambition {
    Likeliest,
    Any,
    /// Any, and nobody looks at what comes after it.
    Counterexample,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TraceGoal {
    /// A run to the condition.
    Reach,
    /// A run that avoids the condition, after which it can never hold.
    Miss,
    /// A run after which the condition can never hold again, whether or not it held before.
    Lose,
    /// A run to the condition, after which it almost surely holds again and again.
    Keep,
}

/// A run of that kind, or `None` if it is proved that there is none.
pub(crate) fn find(
    request: &mut Request,
    condition: &Condition,
    goal: TraceGoal,
    ambition: Ambition,
) -> Result<Option<Trace>, Exhausted> {
    let Some(Found { run, is_likeliest, proved }) =
        search::search(request, condition, goal, ambition)?
    else {
        return Ok(None);
    };
    let (initial, events) = replay::replay(request.context, &run.moves, request.budget)?;
    let (loops, stuck) = (Vec::new(), Vec::new());
    let mut trace =
        Trace { initial, events, probability: run.probability, loops, stuck, is_likeliest };
    let has_sequel = |it: &ProvedGraph| goal != TraceGoal::Reach || it.proof.hung.is_some();
    if let Some(proved) = proved.filter(|it| ambition != Ambition::Counterexample && has_sequel(it))
        && let Some(node) = proved.graph().node_for(&run.machine, &run.flushed, &mut Vec::new())
    {
        let routines = loops::after(proved.graph(), node, &mut request.budget.meter())?;
        if goal == TraceGoal::Reach {
            trace.stuck = stuck_at(&proved, node, &run, &routines);
        }
        trace.loops = routines.into_iter().map(|it| it.places.into_iter().collect()).collect();
    }
    Ok(Some(trace))
}

fn stuck_at(
    proved: &ProvedGraph,
    node: PlainId,
    run: &FoundRun,
    routines: &[Routine],
) -> Vec<Stuck> {
    let (machine, program) = (&run.machine, &run.machine.context().program);
    let waits: Vec<Wait> = proved.hangs.iter().flat_map(|hangs| hangs.at(node)).collect();
    let size = |wait: &&Wait| {
        let pcs = &program.process(wait.process).loops[wait.id.index()].pcs;
        pcs.end.0 - pcs.start.0
    };
    let innermost =
        waits.chunk_by(|a, b| a.process == b.process).filter_map(|own| own.iter().min_by_key(size));
    let stuck = |&wait: &Wait| {
        let (process, routine) = (wait.process.index(), &routines[wait.process.index()]);
        // One that is woken again and again, and never gets any further, is not asleep for good.
        match machine
            .locals
            .sleep(machine.local(&run.flushed, process))
            .filter(|_| routine.places.is_empty())
        {
            Some((cell, _)) => Stuck { wait, is_asleep: true, cells: vec![cell] },
            None => {
                Stuck { wait, is_asleep: false, cells: routine.cells.iter().copied().collect() }
            }
        }
    };
    innermost.map(stuck).collect()
}
