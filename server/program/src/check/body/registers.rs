//! The registers of a process: its own, those of `let`s and parameters, and hidden ones.

use std::collections::HashMap;

use crate::{Register, RegisterId, ValueBounds, ValueRange};

/// Registers are taken and given back like a stack. One that is given back serves the same local in
/// another call, or another hidden value, so a state stays small however many calls there are.
pub(super) struct Registers {
    all: Vec<Register>,
    /// What each is known to hold while it is taken.
    bounds: Vec<ValueBounds>,
    /// Each with its local, or with none if it is hidden.
    taken: Vec<(Option<usize>, RegisterId)>,
    free: HashMap<Option<usize>, Vec<RegisterId>>,
}

impl Registers {
    pub fn new(own: Vec<Register>) -> Self {
        let bounds = own.iter().map(|register| ValueBounds::holding(register.range)).collect();
        Self { all: own, bounds, taken: Vec::new(), free: HashMap::new() }
    }

    pub fn finish(self) -> Vec<Register> {
        self.all
    }

    pub fn get(&self, id: RegisterId) -> &Register {
        &self.all[id.index()]
    }

    pub fn hidden(&mut self) -> RegisterId {
        self.take(None, "", None)
    }

    pub fn take(
        &mut self,
        local: Option<usize>,
        name: &str,
        range: Option<ValueRange>,
    ) -> RegisterId {
        let id = self.free.get_mut(&local).and_then(Vec::pop).unwrap_or_else(|| {
            let initial = range.map_or(0, |range| range.wrap(0));
            self.all.push(Register { name: name.to_owned(), initial, range });
            self.bounds.push(ValueBounds::UNBOUNDED);
            RegisterId::from(self.all.len() - 1)
        });
        self.bounds[id.index()] = ValueBounds::holding(range);
        self.taken.push((local, id));
        id
    }

    /// For [`Self::give_back`].
    pub fn mark(&self) -> usize {
        self.taken.len()
    }

    pub fn give_back(&mut self, mark: usize) {
        for (local, id) in self.taken.drain(mark..).rev() {
            self.free.entry(local).or_default().push(id);
        }
    }

    pub fn bounds(&self, id: RegisterId) -> ValueBounds {
        self.bounds[id.index()]
    }

    /// For a register that gets a value within these bounds, and no other while it is taken.
    pub fn narrow(&mut self, id: RegisterId, bounds: ValueBounds) {
        self.bounds[id.index()] = bounds.stored(self.get(id).range);
    }
}
