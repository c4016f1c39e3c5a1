//! Keeps every phase within the caller's time and memory.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use crate::{Cancel, Exhausted, Options};

/// Held back for what the allocator keeps of freed tables, which no lease sees.
const ALLOCATOR_SLACK: usize = 96 << 20;

/// The time and memory of one request to an analyser, shared by its threads.
pub(crate) struct RequestBudget {
    deadline: Option<Instant>,
    cancel: Cancel,
    memory: Arc<MemoryPool>,
}

struct MemoryPool {
    limit: usize,
    used: AtomicUsize,
}

impl RequestBudget {
    pub fn new(options: &Options) -> Self {
        Self {
            deadline: Instant::now().checked_add(options.time_limit),
            cancel: options.cancel.clone(),
            memory: Arc::new(MemoryPool {
                limit: options.memory_limit - ALLOCATOR_SLACK.min(options.memory_limit / 3),
                used: AtomicUsize::new(0),
            }),
        }
    }

    pub fn check(&self) -> Result<(), Exhausted> {
        if self.cancel.is_cancelled() {
            Err(Exhausted::Cancelled)
        } else if self.time_left().is_zero() {
            Err(Exhausted::Time)
        } else {
            Ok(())
        }
    }

    pub fn time_left(&self) -> Duration {
        self.deadline.map_or(Duration::MAX, |end| end.saturating_duration_since(Instant::now()))
    }

    pub fn memory_limit(&self) -> usize {
        self.memory.limit
    }

    pub fn meter(&self) -> Meter<'_> {
        Meter { budget: self, work: 0, next_check: 0 }
    }

    pub fn lease(&self) -> Lease {
        Lease { pool: Arc::clone(&self.memory), bytes: 0 }
    }

    /// A lease on exactly this many bytes.
    pub fn reserve(&self, bytes: usize) -> Result<Lease, Exhausted> {
        let mut lease = self.lease();
        lease.grow_to(bytes)?;
        Ok(lease)
    }
}

/// Counts one thread's work, in units of about one hash lookup, and looks at the clock now and then.
///
/// Methods take turns by this count and not by the clock, so answers are reproducible.
pub(crate) struct Meter<'b> {
    pub budget: &'b RequestBudget,
    work: u64,
    next_check: u64,
}

impl Meter<'_> {
    const CHECK_EVERY: u64 = 512;

    pub fn work(&self) -> u64 {
        self.work
    }

    #[inline]
    pub fn tick(&mut self, work: usize) -> Result<(), Exhausted> {
        self.work += work as u64;
        if self.work >= self.next_check {
            self.budget.check()?;
            self.next_check = self.work + Self::CHECK_EVERY;
        }
        Ok(())
    }

    /// As `tick`, and pauses once the count passes `until`.
    #[inline]
    pub fn tick_until(&mut self, work: usize, until: u64) -> Result<(), Stop> {
        self.tick(work)?;
        if self.work > until { Err(Stop::Paused) } else { Ok(()) }
    }
}

/// Why a method returned without its result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    /// Its turn is over.
    Paused,
    Exhausted(Exhausted),
}

impl From<Exhausted> for Stop {
    fn from(reason: Exhausted) -> Self {
        Self::Exhausted(reason)
    }
}

/// One structure's share of the memory budget, given back when it is dropped.
pub(crate) struct Lease {
    pool: Arc<MemoryPool>,
    bytes: usize,
}

impl Lease {
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// Grows the share to at least `bytes`.
    #[inline]
    pub fn cover(&mut self, bytes: usize) -> Result<(), Exhausted> {
        // The margin keeps the shared counter off the hot path.
        if bytes <= self.bytes { Ok(()) } else { self.grow_to(bytes + bytes / 256) }
    }

    #[cold]
    fn grow_to(&mut self, bytes: usize) -> Result<(), Exhausted> {
        let more = bytes - self.bytes;
        let limit = self.pool.limit;
        let fits = |used: usize| used.checked_add(more).filter(|&total| total <= limit);
        self.pool
            .used
            .fetch_update(Ordering::Relaxed, Ordering::Relaxed, fits)
            .map_err(|_| Exhausted::Memory)?;
        self.bytes += more;
        Ok(())
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        self.pool.used.fetch_sub(self.bytes, Ordering::Relaxed);
    }
}

/// The heap bytes of a hash map's table.
pub(crate) fn map_bytes<K, V, S>(map: &std::collections::HashMap<K, V, S>) -> usize {
    map.capacity() * (size_of::<(K, V)>() + 1) * 8 / 7
}
