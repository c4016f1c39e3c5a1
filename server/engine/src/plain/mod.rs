//! Verdicts for unbounded buffers, from a finite graph of plain configurations.
//!
//! Here a write changes memory at once, and a read may be *stale* instead, seeing what memory held
//! some time ago. Place each write of a TSO run at its flush, with the steps that ran ahead of it
//! right behind: stale reads then occur only in *blocks*, where one process writes and goes on to
//! read and compute undisturbed. The graph has an arc for every read that might be stale, and a
//! backward search tells which paths are real.

mod build;
mod debts;
mod facts;
mod graph;
mod pasts;
mod search;

pub(crate) use build::Builder;
pub(crate) use facts::{Facts, Needs, Verdicts};
pub(crate) use graph::{Graph, PlainId};
