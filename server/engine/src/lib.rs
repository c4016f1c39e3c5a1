//! Verdicts, intervals, traces and fences for a lowered program. Knows no text and does no I/O.

mod analysis;
mod answer;
mod budget;
mod chain;
mod context;
mod goal;
mod options;
mod packed;
mod pending;
mod plain;
mod rounding;
mod semantics;
mod simulate;
mod solve;
mod workers;

pub use analysis::analyze;
pub use answer::{Analysis, Answer, Cost, Demand, Interval, Probability, Query, Verdict};
pub use options::{Cancel, Exhausted, Model, Options, Reductions};
pub use pending::*;
pub use simulate::{Estimate, Sampling, Simulation, simulate};
