//! Entry points whose signatures are fixed and whose bodies are not written yet.

use ptso_program::{
    Address, Condition, FamilyId, Fault, Observation, Pc, ProcessId, Program, Value, Write,
};

use crate::{Exhausted, Interval, Options};

/// One way in which a run can end.
#[derive(Clone, Debug, PartialEq)]
pub struct Outcome {
    /// One for each observation, in order.
    pub values: Vec<Value>,
    /// Given that the run ends and passes the filter.
    pub probability: Interval,
}

/// The distinct values of `observed` (registers, memory, targets) over all reachable final
/// configurations that pass `filter`, sorted.
pub fn outcomes(
    _program: &Program,
    _observed: &[Observation],
    _filter: Option<&Condition>,
    _epsilon: f64,
    _options: &Options,
) -> Result<Vec<Outcome>, Exhausted> {
    unimplemented!()
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ProcessState {
    /// The next statement, or the one that faulted.
    pub pc: Pc,
    pub fault: Option<Fault>,
    pub registers: Vec<Value>,
    /// Oldest first.
    pub buffer: Vec<Write>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Configuration {
    pub processes: Vec<ProcessState>,
    pub memory: Vec<Value>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Access {
    None,
    Read {
        address: Address,
        value: Value,
        /// Served from the process's own buffer.
        forwarded: bool,
        /// Other processes' newest pending writes to this address, where they hold another value.
        missed: Vec<(ProcessId, Value)>,
    },
    Write(Write),
    Atomic {
        address: Address,
        old: Value,
        new: Value,
        missed: Vec<(ProcessId, Value)>,
    },
    Fence,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Action {
    Step { pc: Pc, access: Access, cost: u64 },
    Flush(Write),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Event {
    pub process: ProcessId,
    pub action: Action,
    pub after: Configuration,
}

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
pub fn trace(
    _program: &Program,
    _condition: &Condition,
    _goal: TraceGoal,
    _options: &Options,
) -> Result<Option<Trace>, Exhausted> {
    unimplemented!()
}

/// The chance of having reached the condition against the number of steps: a few hundred points at
/// most, at rising step counts, from 0 until the curve levels off or the budget runs out.
pub fn reach_curve(
    _program: &Program,
    _condition: &Condition,
    _options: &Options,
) -> Vec<(u64, Interval)> {
    unimplemented!()
}

/// A statement of every member of a family.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Site {
    pub family: FamilyId,
    pub pc: Pc,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FenceSets {
    /// The writes to put a fence after; fewest first. Empty if no fence can help; one empty set
    /// if none is needed.
    pub sets: Vec<Vec<Site>>,
    /// If set, each listed set is proved, but there may be others.
    pub exhausted: Option<Exhausted>,
}

/// Every minimal set of fences that makes the condition unreachable.
pub fn minimal_fences(_program: &Program, _forbidden: &Condition, _options: &Options) -> FenceSets {
    unimplemented!()
}

/// The program with a fence after each of these writes. Existing `Pc`s keep their meaning.
pub fn with_fences(_program: &Program, _writes: &[Site]) -> Program {
    unimplemented!()
}

/// The program with this fence turned into a `skip`.
pub fn without_fence(_program: &Program, _fence: Site) -> Program {
    unimplemented!()
}
