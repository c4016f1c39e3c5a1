//! What a step did, besides moving its process on.

use ptso_program::{Address, Pc, ProcessId, Program, RegisterId, Value, Write};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Effect {
    Local,
    Read {
        address: Address,
        value: Value,
        forwarded: bool,
    },
    Write(Write),
    Atomic {
        address: Address,
        old: Value,
        new: Value,
    },
    Fence,
    Draw(Value),
    /// Only in a [`Journal`].
    Wake {
        address: Address,
        count: u32,
    },
    /// A wake or an `atomic` block. The [`Journal`] has its parts, until the next step.
    Joint,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Destination {
    Cell(Address),
    /// Of the process that takes the step.
    Register(RegisterId),
}

impl Destination {
    pub fn name(self, program: &Program, process: ProcessId) -> String {
        match self {
            Self::Cell(address) => program.cell_name(address),
            Self::Register(id) => program.process(process).registers[id.index()].name.clone(),
        }
    }
}

/// A store of a value outside the range of its destination.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Wrap {
    pub destination: Destination,
    pub value: i128,
    pub stored: Value,
}

#[derive(Clone, Default)]
pub(crate) struct Journal {
    /// The instruction with the event, or else the first that is part of the step's statement.
    pub pc: Pc,
    /// At most one, except in an `atomic` block.
    pub effects: Vec<Effect>,
    pub wraps: Vec<Wrap>,
    /// In the order of the wakes.
    pub woken: Vec<ProcessId>,
    /// What an `atomic` block leaves in memory, once for each cell.
    pub stores: Vec<Write>,
    /// The instructions that all steps have run, since somebody last took the count.
    pub work: usize,
}

impl Journal {
    pub(super) fn restart(&mut self, pc: Pc) {
        self.pc = pc;
        self.effects.clear();
        self.wraps.clear();
        self.woken.clear();
        self.stores.clear();
    }

    pub(super) fn note(&mut self, store: Wrap) {
        if store.value != i128::from(store.stored) {
            self.wraps.push(store);
        }
    }

    /// Keeps only what explains the fault: the values that the block read and drew.
    pub(super) fn undo_block(&mut self) {
        self.effects.retain(|effect| matches!(effect, Effect::Read { .. } | Effect::Draw(_)));
        self.woken.clear();
    }
}
