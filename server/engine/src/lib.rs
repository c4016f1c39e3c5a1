//! Verdicts, intervals, traces and fences for a lowered program. Knows no text and does no I/O.

mod analysis;
mod answer;
mod budget;
mod chain;
mod context;
mod curve;
mod fences;
mod goal;
mod options;
mod outcomes;
mod packed;
mod plain;
mod rounding;
mod semantics;
mod simulate;
mod solve;
mod trace;
mod workers;

pub use analysis::analyze;
pub use answer::{Analysis, Answer, Cost, Demand, Interval, Probability, Query, Verdict};
pub use curve::reach_curve;
pub use fences::{FenceSets, Site, minimal_fences, with_fence_deleted, with_fences, without_fence};
pub use options::{Cancel, Exhausted, Model, Options, Reductions};
pub use outcomes::{Outcome, outcomes};
pub use simulate::{Estimate, Sampling, Simulation, simulate};
pub use trace::{Access, Action, Configuration, Event, ProcessState, Trace, TraceGoal, trace};
