//! Works out where the steps from some nodes lead, before any of it is looked up.

use ptso_program::Write;

use super::arcs::FreshArcs;
use super::batch::{Batch, Planned};
use super::moves::{Lookup, Moves};
use super::{Merger, PlainId};
use crate::packed::{KeyHash, Machine};
use crate::semantics::{Chooser, Effect, EveryOutcome};

/// The part of a graph that takes steps.
pub(super) struct Stepper<'g> {
    pub machine: &'g mut Machine,
    pub merger: &'g mut Merger,
}

impl Stepper<'_> {
    /// Plans the batch's nodes in order, until executing statements has taken `most_work`. Gives
    /// that work.
    pub fn plan(
        &mut self,
        batch: &mut Batch,
        moves: &mut Moves,
        fresh: &FreshArcs,
        most_work: usize,
    ) -> usize {
        let (nodes, keys) = (std::mem::take(&mut batch.nodes), std::mem::take(&mut batch.from));
        let mut work = 0;
        for (&node, from) in nodes.iter().zip(keys.chunks_exact(self.machine.key_width())) {
            for process in 0..self.machine.processes() {
                let planned = match moves.look_up(self.machine, from, process) {
                    Lookup::Stopped => Planned::Stopped,
                    Lookup::Known(part, effect) => match fresh.of(node, process) {
                        [to] => Planned::To(*to, effect),
                        _ => self.plan_known(batch, node, from, process, part, effect),
                    },
                    Lookup::Missing(place) => self.plan_missing(batch, moves, from, process, place),
                };
                batch.plan.push(planned);
            }
            work += self.machine.locals.take_work();
            if work >= most_work {
                break;
            }
        }
        (batch.nodes, batch.from) = (nodes, keys);
        work
    }

    #[inline]
    fn plan_known(
        &mut self,
        batch: &mut Batch,
        node: PlainId,
        from: &[u32],
        process: usize,
        part: u32,
        effect: Effect,
    ) -> Planned {
        let (last, start) = (from.len() - 1, batch.keys.len());
        let memory =
            stored_by(effect).map_or(from[last], |write| self.machine.store(from[last], write));
        if (part, memory) == (from[process], from[last]) {
            return Planned::To(node, effect);
        }
        batch.keys.extend_from_slice(from);
        (batch.keys[start + process], batch.keys[start + last]) = (part, memory);
        to_last_key(batch, start, effect)
    }

    #[inline(never)]
    fn plan_missing(
        &mut self,
        batch: &mut Batch,
        moves: &mut Moves,
        from: &[u32],
        process: usize,
        place: Option<usize>,
    ) -> Planned {
        let (start, mut outcome) = (batch.keys.len(), EveryOutcome::default());
        batch.keys.extend_from_slice(from);
        let effect = self.step(&mut batch.keys[start..], process, &mut outcome);
        let Some(effect) = effect.filter(|_| outcome.is_certain()) else {
            batch.keys.truncate(start);
            return if effect.is_some() { Planned::Several } else { Planned::Stopped };
        };
        place
            .into_iter()
            .for_each(|place| moves.remember(place, batch.keys[start + process], effect));
        to_last_key(batch, start, effect)
    }

    /// Takes a step and those that are merged into it. A write goes straight to memory, and with a
    /// merged fence it counts as an atomic.
    pub fn step(
        &mut self,
        key: &mut [u32],
        process: usize,
        outcome: &mut impl Chooser,
    ) -> Option<Effect> {
        let machine = &mut *self.machine;
        if let Some(write) = machine.flush(key, process) {
            return Some(Effect::Write(write));
        }
        let (_, effect) = machine.step(key, process, outcome)?;
        machine.flush(key, process);
        let can_be_early = machine.context().model.buffers_writes()
            && matches!(effect, Effect::Local | Effect::Read { .. } | Effect::Draw(_));
        match (self.bring_to_rest(key, process, !can_be_early), effect) {
            (true, Effect::Write(Write { address, value })) => {
                Some(Effect::Atomic { address, old: value, new: value })
            }
            (_, effect) => Some(effect),
        }
    }

    /// Takes the merged steps of a process, and says whether one was a fence.
    pub fn bring_to_rest(&mut self, key: &mut [u32], process: usize, past_fences: bool) -> bool {
        let local = self.machine.local(key, process);
        let resting = self.merger.rest(&mut self.machine.locals, local);
        let rest = if past_fences { resting.past_fences } else { resting.before_fence };
        if rest != local {
            self.machine.place(key, process, rest);
        }
        past_fences && resting.passes_fence()
    }
}

/// The key begins at `start`.
#[inline]
fn to_last_key(batch: &mut Batch, start: usize, effect: Effect) -> Planned {
    batch.hashes.push(KeyHash::of(&batch.keys[start..]));
    Planned::ToKey(batch.hashes.len() - 1, effect)
}

/// What a step other than a wake or a block leaves in memory.
#[inline]
pub(super) fn stored_by(effect: Effect) -> Option<Write> {
    match effect {
        Effect::Write(write) => Some(write),
        Effect::Atomic { address, new, .. } => Some(Write { address, value: new }),
        Effect::Local
        | Effect::Read { .. }
        | Effect::Fence
        | Effect::Draw(_)
        | Effect::Wake { .. }
        | Effect::Joint => None,
    }
}
