//! The TSO step rule. The explorer, the verdict graph, the simulator and traces all call it.

use ptso_program::{Address, ProcessId, Value, Write};

use super::choices::Chooser;
use super::execute::Surroundings;
use super::{Effect, LocalId, Locals, NextStep};
use crate::Model;

/// Memory, one store buffer and the other processes, as that buffer's process sees them.
pub(crate) trait Storage {
    fn has_pending(&self) -> bool;
    /// The newest write to this address in the buffer.
    fn forwarded(&self, address: Address) -> Option<Value>;
    fn memory(&self) -> &[Value];
    fn store(&mut self, write: Write);
    fn store_all(&mut self, writes: &[Write]);
    fn enqueue(&mut self, write: Write);
    fn local_of(&self, process: usize) -> LocalId;
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Step {
    pub next: LocalId,
    pub cost: u64,
    pub effect: Effect,
}

impl Locals {
    #[inline]
    pub fn is_enabled(&mut self, local: LocalId, has_pending: bool) -> bool {
        match self.next_step(local).0 {
            NextStep::Stopped | NextStep::Asleep(..) => false,
            NextStep::Fence(_) | NextStep::Atomic(_) | NextStep::Joint => !has_pending,
            NextStep::Local(_) | NextStep::Write(..) | NextStep::Read(_) | NextStep::Draw(_) => {
                true
            }
        }
    }

    /// Takes the next step, if the process is enabled. After an [`Effect::Joint`], the caller has
    /// to move those in [`Self::woken`].
    #[inline]
    pub fn step(
        &mut self,
        local: LocalId,
        storage: &mut impl Storage,
        chooser: &mut impl Chooser,
    ) -> Option<Step> {
        if !self.is_enabled(local, storage.has_pending()) {
            return None;
        }
        let (action, mut cost) = self.next_step(local);
        let (next, effect) = match action {
            NextStep::Stopped | NextStep::Asleep(..) => return None,
            NextStep::Local(next) => (next, Effect::Local),
            NextStep::Fence(next) => (next, Effect::Fence),
            NextStep::Write(write, next) => {
                match self.context.model {
                    Model::Tso => storage.enqueue(write),
                    Model::Sc => storage.store(write),
                }
                (next, Effect::Write(write))
            }
            NextStep::Read(address) => {
                let own = storage.forwarded(address);
                if own.is_some() {
                    cost = self.forward_cost(local);
                }
                let value = own.unwrap_or_else(|| storage.memory()[address.index()]);
                let effect = Effect::Read { address, value, forwarded: own.is_some() };
                (self.after_read(local, value), effect)
            }
            NextStep::Atomic(address) => {
                let old = storage.memory()[address.index()];
                let (next, new) = self.after_atomic(local, old);
                storage.store(Write { address, value: new });
                (next, Effect::Atomic { address, old, new })
            }
            NextStep::Draw(choice) => {
                let value = chooser.choose(choice).into();
                (self.after_read(local, value), Effect::Draw(value))
            }
            NextStep::Joint => (self.joint_step(local, storage, chooser), Effect::Joint),
        };
        Some(Step { next, cost, effect })
    }

    #[inline(never)]
    fn joint_step(
        &mut self,
        local: LocalId,
        storage: &mut impl Storage,
        chooser: &mut impl Chooser,
    ) -> LocalId {
        let sleeper = |process: usize| {
            let (cell, _) = self.sleep(storage.local_of(process))?;
            Some((ProcessId::from(process), cell))
        };
        let sleepers = (0..self.context.processes()).filter_map(sleeper).collect();
        let next =
            self.after_joint(local, Surroundings { memory: storage.memory(), sleepers, chooser });
        storage.store_all(&self.journal.stores);
        next
    }

    /// The processes that the last [`Effect::Joint`] woke, with their new local states.
    pub fn woken(&self, local_of: impl Fn(usize) -> LocalId) -> Vec<(usize, LocalId)> {
        let woken = self.journal.woken.iter().map(|process| process.index());
        woken.filter_map(|process| Some((process, self.sleep(local_of(process))?.1))).collect()
    }
}
