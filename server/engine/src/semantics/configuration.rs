//! A configuration that changes in place, for following a single run.

use std::collections::VecDeque;
use std::sync::Arc;

use ptso_program::{Address, ProcessId, Value, Write};

use super::step::Step;
use super::{Chooser, Effect, LocalId, Locals, Storage};

#[derive(Clone)]
pub(crate) struct Unpacked {
    pub locals: Vec<LocalId>,
    pub buffers: Vec<VecDeque<Write>>,
    pub memory: Vec<Value>,
    /// Who ran last.
    pub last: Option<usize>,
}

impl Unpacked {
    pub fn initial(locals: &mut Locals) -> Self {
        let program = Arc::clone(&locals.context.program);
        let processes = &program.processes;
        Self {
            locals: (0..processes.len()).map(|p| locals.initial(ProcessId::from(p))).collect(),
            buffers: processes.iter().map(|p| p.pending.iter().copied().collect()).collect(),
            memory: program.memory.clone(),
            last: program.ran_last(),
        }
    }

    pub fn is_plain(&self) -> bool {
        self.buffers.iter().all(VecDeque::is_empty)
    }

    #[inline]
    pub fn is_enabled(&self, locals: &mut Locals, process: usize) -> bool {
        locals.is_enabled(self.locals[process], !self.buffers[process].is_empty())
    }

    #[inline]
    pub fn step(
        &mut self,
        locals: &mut Locals,
        process: usize,
        chooser: &mut impl Chooser,
    ) -> Option<Step> {
        let Self { buffers, memory, .. } = self;
        let mut view =
            UnpackedStorage { buffer: &mut buffers[process], memory, locals: &self.locals };
        let step = locals.step(self.locals[process], &mut view, chooser)?;
        self.locals[process] = step.next;
        self.last = Some(process);
        if step.effect == Effect::Joint {
            for (sleeper, awake) in locals.woken(|other| self.locals[other]) {
                self.locals[sleeper] = awake;
            }
        }
        Some(step)
    }

    /// Moves a process's oldest write to memory.
    #[inline]
    pub fn flush(&mut self, process: usize) -> Option<Write> {
        let write = self.buffers[process].pop_front()?;
        self.memory[write.address.index()] = write.value;
        Some(write)
    }
}

struct UnpackedStorage<'a> {
    buffer: &'a mut VecDeque<Write>,
    memory: &'a mut [Value],
    locals: &'a [LocalId],
}

impl Storage for UnpackedStorage<'_> {
    fn has_pending(&self) -> bool {
        !self.buffer.is_empty()
    }

    fn forwarded(&self, address: Address) -> Option<Value> {
        self.buffer.iter().rev().find(|write| write.address == address).map(|write| write.value)
    }

    fn memory(&self) -> &[Value] {
        self.memory
    }

    fn store(&mut self, write: Write) {
        self.memory[write.address.index()] = write.value;
    }

    fn store_all(&mut self, writes: &[Write]) {
        writes.iter().for_each(|&write| self.store(write));
    }

    fn local_of(&self, process: usize) -> LocalId {
        self.locals[process]
    }

    fn enqueue(&mut self, write: Write) {
        self.buffer.push_back(write);
    }
}
