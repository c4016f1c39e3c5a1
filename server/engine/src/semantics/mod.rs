//! The meaning of a program: one statement, one TSO step, and the odds of each choice.

mod choices;
mod configuration;
mod execute;
mod flow;
mod forget;
mod journal;
mod liveness;
mod locals;
mod odds;
mod registers;
mod step;

pub(crate) use choices::{Choice, Choices, Chooser, EveryOutcome, Recorder, Turn};
pub(crate) use configuration::Unpacked;
pub(crate) use flow::Flow;
pub(crate) use forget::forget;
pub use journal::{Destination, Wrap};
pub(crate) use journal::{Effect, Journal};
pub(crate) use liveness::Liveness;
pub(crate) use locals::{LocalId, Locals, NextStep};
pub(crate) use odds::{Laziness, UpdateWords, Weights};
pub(crate) use step::Storage;
