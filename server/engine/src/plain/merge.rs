//! Runs a process's private steps straight after the step before them.
//!
//! A step is *private* if it has no event, or only reads or writes a forgotten cell. It commutes
//! with every step of another process and with every flush, so a program that takes such steps at
//! once has the same runs between the places where it stops. A fence is merged too, after a step
//! that leaves nothing to be read out of order: a write and a fence then act like an atomic.
//!
//! Where a process comes to rest depends on its local state alone, and not on how it got there. So
//! the merged graph has the resting form of every reachable plain configuration.

use std::sync::Arc;

use ptso_program::Value;

use super::stops::{Shift, Sight, Stops};
use crate::goal::observe;
use crate::semantics::{LocalId, Locals, NextStep};

/// A state with more private steps ahead of it than this, or more fences, is a resting place, so
/// that a loop of them stops somewhere.
const MOST_STEPS: usize = 64;
const MOST_FENCES: usize = 8;

/// A process with more sights than this is not merged, since looking would cost more than it saves.
const MOST_SIGHTS: usize = 512;

#[derive(Clone, Copy)]
pub(crate) struct Resting {
    /// After the private steps.
    pub before_fence: LocalId,
    /// After those and any fences among them.
    pub past_fences: LocalId,
}

/// It is tied to one [`Locals`].
#[derive(Clone)]
pub(crate) struct Merger {
    pub stops: Arc<Stops>,
    /// By process.
    sights: Vec<Vec<(Sight, Shift)>>,
    /// By local state.
    resting: Vec<Option<Resting>>,
    hops: Vec<Option<Hop>>,
    has_merged: bool,
}

/// Whether the next step of a local state can be merged, and where it leads.
#[derive(Clone, Copy)]
enum Hop {
    Stays,
    Private(LocalId),
    Fence(LocalId),
}

impl Resting {
    pub fn passes_fence(self) -> bool {
        self.before_fence != self.past_fences
    }
}

impl Merger {
    pub fn new(stops: &Arc<Stops>, processes: usize) -> Self {
        let mut sights = vec![Vec::new(); processes];
        for (process, sight, shift) in &stops.changes {
            sights[process.index()].push((sight.clone(), *shift));
        }
        Self {
            stops: Arc::clone(stops),
            sights,
            resting: Vec::new(),
            hops: Vec::new(),
            has_merged: false,
        }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.resting[..]) + size_of_val(&self.hops[..])
    }

    #[inline]
    pub fn known(&self, local: LocalId) -> Option<Resting> {
        match self.stops.is_everywhere() {
            true => Some(Resting { before_fence: local, past_fences: local }),
            false => *self.resting.get(local.index())?,
        }
    }

    #[inline]
    pub fn rest(&mut self, locals: &mut Locals, local: LocalId) -> Resting {
        self.known(local).unwrap_or_else(|| self.find_rest(locals, local))
    }

    pub fn has_merged(&self) -> bool {
        self.has_merged
    }

    /// Whether other stops would leave every step so far merged.
    pub fn would_not_stop(&self, locals: &Locals, stops: &Stops) -> bool {
        let other = Self::new(&Arc::new(stops.clone()), self.sights.len());
        self.hops.iter().zip((0..).map(LocalId)).all(|(hop, local)| match *hop {
            Some(Hop::Private(next) | Hop::Fence(next)) => {
                !stops.is_everywhere() && !other.is_seen(locals, local, next)
            }
            Some(Hop::Stays) | None => true,
        })
    }

    /// The states that a process passes on its way from `local` to its rest, without the last.
    pub fn passed(&mut self, locals: &mut Locals, mut local: LocalId) -> Vec<LocalId> {
        let (end, mut passed) = (self.rest(locals, local).past_fences, Vec::new());
        while let (true, Hop::Private(next) | Hop::Fence(next)) =
            (local != end, self.hop(locals, local))
        {
            passed.push(std::mem::replace(&mut local, next));
        }
        passed
    }

    #[cold]
    fn find_rest(&mut self, locals: &mut Locals, local: LocalId) -> Resting {
        let before_fence = self.after_private_steps(locals, local);
        let mut fences =
            std::iter::successors(Some(before_fence), |&at| match self.hop(locals, at) {
                Hop::Fence(next) => Some(self.after_private_steps(locals, next)),
                Hop::Stays | Hop::Private(_) => None,
            });
        let last = fences.by_ref().take(MOST_FENCES + 1).last().filter(|_| fences.next().is_none());
        let resting = Resting { before_fence, past_fences: last.unwrap_or(before_fence) };
        self.resting.resize(locals.len(), None);
        self.resting[local.index()] = Some(resting);
        resting
    }

    fn after_private_steps(&mut self, locals: &mut Locals, start: LocalId) -> LocalId {
        let mut local = start;
        for _ in 0..=MOST_STEPS {
            let Hop::Private(next) = self.hop(locals, local) else { return local };
            local = next;
        }
        start
    }

    #[inline]
    fn hop(&mut self, locals: &mut Locals, local: LocalId) -> Hop {
        if let Some(&Some(known)) = self.hops.get(local.index()) {
            return known;
        }
        let context = Arc::clone(&locals.context);
        let hop = match locals.next_step(local).0 {
            NextStep::Local(next) => Hop::Private(next),
            NextStep::Fence(next) => Hop::Fence(next),
            NextStep::Read(address) if context.forgotten.contains(address.index()) => {
                Hop::Private(locals.after_read(local, context.program.memory[address.index()]))
            }
            NextStep::Write(write, next)
                if context.forgotten.contains(write.address.index())
                    && !self.stops.sees_buffers() =>
            {
                Hop::Private(next)
            }
            NextStep::Read(_)
            | NextStep::Write(..)
            | NextStep::Atomic(_)
            | NextStep::Draw(_)
            | NextStep::Joint
            | NextStep::Asleep(..)
            | NextStep::Stopped => Hop::Stays,
        };
        let hop = match hop {
            Hop::Private(next) | Hop::Fence(next) if self.is_seen(locals, local, next) => {
                Hop::Stays
            }
            Hop::Private(_) | Hop::Fence(_) | Hop::Stays => hop,
        };
        self.hops.resize(locals.len(), None);
        self.hops[local.index()] = Some(hop);
        self.has_merged |= !matches!(hop, Hop::Stays);
        hop
    }

    fn is_seen(&self, locals: &Locals, from: LocalId, to: LocalId) -> bool {
        let sights = &self.sights[locals.process(from).index()];
        let value = |sight: &Sight, local: LocalId| match sight {
            Sight::Observed(observation) => observe(observation, locals, local),
            Sight::Within(id) => Value::from(locals.is_within(local, *id)),
        };
        sights.len() > MOST_SIGHTS
            || sights.iter().any(|(sight, shift)| match shift {
                Shift::Rise => value(sight, to) > value(sight, from),
                Shift::Fall => value(sight, to) < value(sight, from),
            })
    }
}
