//! What a caller chooses: the memory model, the budgets, and how to stop early.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Model {
    #[default]
    Tso,
    /// Writes go straight to memory. Callers refuse it for a program with `pending` writes.
    Sc,
}

#[derive(Clone, Debug)]
pub struct Options {
    pub model: Model,
    /// Counted from the start of each call into the engine.
    pub time_limit: Duration,
    /// In bytes.
    pub memory_limit: usize,
    /// Answers do not depend on it.
    pub threads: usize,
    pub cancel: Cancel,
    pub reductions: Reductions,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            model: Model::Tso,
            time_limit: Duration::from_secs(60),
            memory_limit: 2048 << 20,
            threads: 1,
            cancel: Cancel::default(),
            reductions: Reductions::default(),
        }
    }
}

/// Exact shortcuts. Tests switch each off to show that the answers do not move.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reductions {
    /// Zero the registers that nothing reads any more.
    pub dead_registers: bool,
    /// Stop exploring where the control flow alone rules the condition out.
    pub control_flow: bool,
    /// Stop exploring at the dead configurations of the graph of plain configurations, and take
    /// verdicts from that graph. Without it, only a finite chain gives every verdict.
    pub plain_graph: bool,
    /// Keep that graph to reachable nodes by proving stale reads. Without it, it is a superset.
    pub proved_reads: bool,
    /// Eliminate the components for which that is cheap. Without it, all are swept.
    pub elimination: bool,
}

impl Default for Reductions {
    fn default() -> Self {
        Self {
            dead_registers: true,
            control_flow: true,
            plain_graph: true,
            proved_reads: true,
            elimination: true,
        }
    }
}

/// A flag that another thread raises to make the engine return what it knows.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// Why the engine stopped before it had settled everything.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Exhausted {
    Time,
    Memory,
    Cancelled,
}
