//! Verdicts, intervals, traces and fences for a lowered program. Knows no text and does no I/O.

// A new statement, model or step must be handled everywhere, and not fall into a default.
#![warn(clippy::wildcard_enum_match_arm)]

mod analyser;
mod analysis;
mod answer;
mod budget;
mod chain;
mod conditions;
mod context;
mod curve;
mod fences;
mod goal;
mod live;
mod options;
mod outcomes;
mod packed;
mod plain;
mod repairs;
mod rounding;
mod semantics;
mod simulate;
mod single_requests;
mod solve;
mod trace;
mod variants;
mod workers;

pub use analyser::Analyser;
pub use answer::{Analysis, Answer, Cost, Demand, Interval, Probability, Query, Verdict};
pub use fences::FenceSets;
pub use live::{Dice, HangTest, Hindrance, LiveRun, Overfull, RunMove, Standing, StepOutcome};
pub use options::{Cancel, Exhausted, Model, Options, Reductions};
pub use outcomes::Outcome;
pub use plain::Census;
pub use repairs::Promises;
pub use semantics::{Destination, Wrap};
pub use simulate::{Estimate, Sampling, Simulation, simulate};
pub use single_requests::{analyze, minimal_fences, outcomes, reach_curve, trace};
pub use trace::{
    Access, Action, BufferReplay, Configuration, Event, PendingWrite, ProcessState, Stuck, Trace,
    TraceGoal,
};
pub use variants::{Site, with_fence_deleted, with_fences, without_fence};
