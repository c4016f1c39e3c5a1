//! What a caller chooses: the memory model, the budgets, and how to stop early.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use ptso_program::Program;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Model {
    #[default]
    Tso,
    /// Writes go straight to memory. Callers refuse it for a program with `pending` writes.
    Sc,
}

impl Model {
    /// Whether a write waits in a store buffer before it reaches memory.
    #[inline]
    pub fn buffers_writes(self) -> bool {
        match self {
            Self::Tso => true,
            Self::Sc => false,
        }
    }

    /// Whether the program has a meaning under this model. `pending` writes need buffers.
    pub fn can_run(self, program: &Program) -> bool {
        self.buffers_writes() || !program.has_pending_writes()
    }

    /// The stronger model that answers under this one are compared with, if the program has one.
    pub fn baseline(self, program: &Program) -> Option<Self> {
        match self {
            Self::Tso => Some(Self::Sc).filter(|baseline| baseline.can_run(program)),
            Self::Sc => None,
        }
    }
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
    /// Guess the solution of a component that mixes slowly by GMRES, and prove the guess.
    pub krylov: bool,
    /// Take repeat from reach where every run that meets the condition keeps it.
    pub lasting_conditions: bool,
    /// In the graph, take a process's private steps straight after the step before them.
    pub merged_steps: bool,
    /// Store a constant in place of every value that decides nothing.
    pub forgotten_values: bool,
    /// Settle what follows from each process alone, against every value that a cell may hold.
    pub lone_processes: bool,
}

impl Default for Reductions {
    fn default() -> Self {
        Self {
            dead_registers: true,
            control_flow: true,
            plain_graph: true,
            proved_reads: true,
            elimination: true,
            krylov: true,
            lasting_conditions: true,
            merged_steps: true,
            forgotten_values: true,
            lone_processes: true,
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
