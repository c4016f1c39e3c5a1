//! Verdicts for unbounded buffers, from a finite graph of plain configurations.
//!
//! Writes reach memory at once here, and reads may be *stale* instead: they return a value from an
//! earlier memory. Every TSO run can be reordered so that stale reads come only in a *block*: an
//! ordinary write of a process, then its own reads and local steps. The graph has an edge for
//! every read that might be stale, and a backward search tells which paths are real.

mod build;
mod debts;
mod facts;
mod graph;
mod pasts;
mod search;

pub(crate) use build::Builder;
pub(crate) use facts::{Facts, Needs, Verdicts};
pub(crate) use graph::{Graph, PlainId};
