//! The TSO step rule. The explorer, the verdict graph, the simulator and traces all call it.

use ptso_program::{Address, Value, Write};

use super::{LocalId, Locals, NextStep};
use crate::Model;

/// Memory and one store buffer, as that buffer's process sees them.
pub(crate) trait Storage {
    fn has_pending(&self) -> bool;
    /// The newest write to this address in the buffer.
    fn forwarded(&self, address: Address) -> Option<Value>;
    fn load(&self, address: Address) -> Value;
    fn store(&mut self, write: Write);
    fn enqueue(&mut self, write: Write);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Effect {
    Local,
    Read { address: Address, value: Value, forwarded: bool },
    Write(Write),
    Atomic { address: Address, old: Value, new: Value },
    Fence,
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
            NextStep::Stopped => false,
            NextStep::Fence(_) | NextStep::Atomic(_) => !has_pending,
            NextStep::Local(_) | NextStep::Write(..) | NextStep::Read(_) => true,
        }
    }

    /// Runs the next statement, if the process is enabled.
    #[inline]
    pub fn step(&mut self, local: LocalId, storage: &mut impl Storage) -> Option<Step> {
        if !self.is_enabled(local, storage.has_pending()) {
            return None;
        }
        let (action, mut cost) = self.next_step(local);
        let (next, effect) = match action {
            NextStep::Stopped => return None,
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
                let value = own.unwrap_or_else(|| storage.load(address));
                let effect = Effect::Read { address, value, forwarded: own.is_some() };
                (self.after_read(local, value), effect)
            }
            NextStep::Atomic(address) => {
                let old = storage.load(address);
                let (next, new) = self.after_atomic(local, old);
                storage.store(Write { address, value: new });
                (next, Effect::Atomic { address, old, new })
            }
        };
        Some(Step { next, cost, effect })
    }
}
