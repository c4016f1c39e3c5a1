//! Verdicts, intervals, traces and fences for a lowered program. Knows no text and does no I/O.

mod answer;
mod options;
mod pending;

pub use answer::{Analysis, Answer, Cost, Demand, Interval, Probability, Query, Verdict};
pub use options::{Cancel, Exhausted, Model, Options, Reductions};
pub use pending::*;
