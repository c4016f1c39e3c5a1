//! The meaning of a program: one statement, one TSO step, and the odds of each choice.

mod configuration;
mod execute;
mod flow;
mod liveness;
mod locals;
mod odds;
mod range;
mod registers;
mod step;

pub(crate) use configuration::Unpacked;
pub(crate) use flow::Flow;
pub(crate) use liveness::Liveness;
pub(crate) use locals::{LocalId, Locals, NextStep};
pub(crate) use odds::{Laziness, UpdateWords, Weights};
pub(crate) use range::Range;
pub(crate) use step::{Effect, Storage};
