//! Works out where the steps from some nodes lead, before any of it is looked up.

use ptso_program::Write;

use super::moves::{Lookup, Moves};
use super::{Graph, PlainId};
use crate::packed::KeyHash;
use crate::semantics::{Chooser, Effect, EveryOutcome};

/// What one process does at one node.
#[derive(Clone, Copy)]
pub(super) enum Planned {
    Stopped,
    /// Its arc is there already, or leads back to its node.
    To(PlainId, Effect),
    /// To the key with this index in the plan.
    ToKey(usize, Effect),
    /// It has several outcomes, which [`Stepper::step`] has to go through.
    Several,
}

#[derive(Clone, Default)]
pub(super) struct Stepper {
    moves: Moves,
    /// By node and process, since the last [`Self::clear`].
    pub plan: Vec<Planned>,
    keys: Vec<u32>,
    pub hashes: Vec<KeyHash>,
    from: Vec<u32>,
}

impl Stepper {
    pub fn bytes(&self) -> usize {
        self.moves.bytes()
    }

    pub fn clear(&mut self) {
        self.plan.clear();
        self.keys.clear();
        self.hashes.clear();
    }

    pub fn key(&self, index: usize) -> &[u32] {
        &self.keys[index * self.from.len()..][..self.from.len()]
    }

    /// Adds a node's steps to the plan.
    #[inline]
    pub fn plan(&mut self, graph: &mut Graph, node: PlainId) {
        self.from.clear();
        self.from.extend_from_slice(graph.key(node));
        for process in 0..graph.machine.processes() {
            let planned = match self.moves.look_up(&mut graph.machine, &self.from, process) {
                Lookup::Stopped => Planned::Stopped,
                Lookup::Known(part, effect) => self.plan_known(graph, node, process, part, effect),
                Lookup::Missing(place) => self.plan_missing(graph, process, place),
            };
            self.plan.push(planned);
        }
    }

    #[inline]
    fn plan_known(
        &mut self,
        graph: &mut Graph,
        node: PlainId,
        process: usize,
        part: u32,
        effect: Effect,
    ) -> Planned {
        if let [to] = graph.fresh_steps(node, process) {
            return Planned::To(*to, effect);
        }
        let (last, start) = (self.from.len() - 1, self.keys.len());
        let memory = stored_by(effect)
            .map_or(self.from[last], |write| graph.machine.store(self.from[last], write));
        if (part, memory) == (self.from[process], self.from[last]) {
            return Planned::To(node, effect);
        }
        self.keys.extend_from_slice(&self.from);
        (self.keys[start + process], self.keys[start + last]) = (part, memory);
        self.planned_key(effect)
    }

    #[inline(never)]
    fn plan_missing(&mut self, graph: &mut Graph, process: usize, place: Option<usize>) -> Planned {
        let (start, mut outcome) = (self.keys.len(), EveryOutcome::default());
        self.keys.extend_from_slice(&self.from);
        let effect = Self::step(graph, &mut self.keys[start..], process, &mut outcome);
        let Some(effect) = effect.filter(|_| outcome.is_certain()) else {
            self.keys.truncate(start);
            return if effect.is_some() { Planned::Several } else { Planned::Stopped };
        };
        place
            .into_iter()
            .for_each(|place| self.moves.remember(place, self.keys[start + process], effect));
        self.planned_key(effect)
    }

    #[inline]
    fn planned_key(&mut self, effect: Effect) -> Planned {
        self.hashes.push(KeyHash::of(self.key(self.hashes.len())));
        Planned::ToKey(self.hashes.len() - 1, effect)
    }

    /// Takes a step and those that are merged into it. A write goes straight to memory, and with a
    /// merged fence it counts as an atomic.
    pub fn step(
        graph: &mut Graph,
        key: &mut [u32],
        process: usize,
        outcome: &mut impl Chooser,
    ) -> Option<Effect> {
        let machine = &mut graph.machine;
        if let Some(write) = machine.flush(key, process) {
            return Some(Effect::Write(write));
        }
        let (_, effect) = machine.step(key, process, outcome)?;
        machine.flush(key, process);
        let can_be_early = machine.context().model.buffers_writes()
            && matches!(effect, Effect::Local | Effect::Read { .. } | Effect::Draw(_));
        match (Self::bring_to_rest(graph, key, process, !can_be_early), effect) {
            (true, Effect::Write(Write { address, value })) => {
                Some(Effect::Atomic { address, old: value, new: value })
            }
            (_, effect) => Some(effect),
        }
    }

    /// Takes the merged steps of a process, and says whether one was a fence.
    pub fn bring_to_rest(
        graph: &mut Graph,
        key: &mut [u32],
        process: usize,
        past_fences: bool,
    ) -> bool {
        let Graph { machine, merger, .. } = graph;
        let local = machine.local(key, process);
        let resting = merger.rest(&mut machine.locals, local);
        let rest = if past_fences { resting.past_fences } else { resting.before_fence };
        if rest != local {
            machine.place(key, process, rest);
        }
        past_fences && resting.passes_fence()
    }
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
