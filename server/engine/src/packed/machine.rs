//! Steps and flushes on packed configurations.
//!
//! A *key* is one word for each process, which names its local state and buffer, and then one for
//! the memory. Callers may append words of their own.

use std::sync::Arc;

use ptso_program::{Address, ProcessId, Value, Write};
use rustc_hash::FxHashMap;

use super::buffers::{BufferId, Buffers};
use super::memories::{Memories, MemoryId};
use crate::budget::map_bytes;
use crate::context::Context;
use crate::semantics::{Chooser, Effect, LocalId, Locals, Storage};

/// One process's share of a configuration.
#[derive(Clone, Copy)]
struct Part {
    local: LocalId,
    buffer: BufferId,
    pending: u32,
    /// The part after a flush, once known.
    flushed: Option<u32>,
    /// The parts that its last two different steps led to.
    stepped: [u32; 2],
}

/// A clone understands every key of the original.
#[derive(Clone)]
pub(crate) struct Machine {
    pub locals: Locals,
    buffers: Buffers,
    memories: Memories,
    parts: Vec<Part>,
    part_ids: FxHashMap<(LocalId, BufferId), u32>,
    /// By local state.
    plain_parts: Vec<Option<u32>>,
    processes: usize,
}

impl Machine {
    pub fn new(context: &Arc<Context>) -> Self {
        Self {
            locals: Locals::new(context),
            buffers: Buffers::new(),
            memories: Memories::new(&context.program.memory),
            parts: Vec::new(),
            part_ids: FxHashMap::default(),
            plain_parts: Vec::new(),
            processes: context.processes(),
        }
    }

    pub fn context(&self) -> &Context {
        &self.locals.context
    }

    pub fn processes(&self) -> usize {
        self.processes
    }

    pub fn key_width(&self) -> usize {
        self.processes + 1
    }

    pub fn bytes(&self) -> usize {
        let parts = size_of_val(&self.parts[..])
            + map_bytes(&self.part_ids)
            + size_of_val(&self.plain_parts[..]);
        self.locals.bytes() + self.buffers.bytes() + self.memories.bytes() + parts
    }

    /// About how much work the successors of one configuration take.
    pub fn expansion_work(&self) -> usize {
        self.key_width() * (1 + (self.processes + self.context().program.memory.len()) / 64)
    }

    pub fn initial(&mut self) -> Vec<u32> {
        let mut key = Vec::new();
        let program = Arc::clone(&self.context().program);
        for (id, process) in program.processes.iter().enumerate() {
            let local = self.locals.initial(ProcessId::from(id));
            let push = |buffer, &write| self.buffers.push(buffer, write);
            let buffer = process.pending.iter().fold(BufferId::EMPTY, push);
            key.push(self.part(local, buffer));
        }
        key.push(MemoryId::INITIAL.0);
        key
    }

    #[inline]
    pub fn local(&self, key: &[u32], process: usize) -> LocalId {
        self.parts[key[process] as usize].local
    }

    #[inline]
    pub fn buffer_len(&self, key: &[u32], process: usize) -> u32 {
        self.parts[key[process] as usize].pending
    }

    pub fn oldest_write(&self, key: &[u32], process: usize) -> Option<Write> {
        self.buffers.oldest(self.parts[key[process] as usize].buffer)
    }

    /// The writes in all buffers together.
    #[inline]
    pub fn pending(&self, key: &[u32]) -> u32 {
        (0..self.processes).map(|process| self.buffer_len(key, process)).sum()
    }

    #[inline]
    pub fn all_ended(&self, key: &[u32]) -> bool {
        (0..self.processes).all(|process| self.locals.has_ended(self.local(key, process)))
    }

    #[inline]
    pub fn memory(&self, key: &[u32]) -> &[Value] {
        self.memories.get(MemoryId(key[self.processes]))
    }

    pub fn is_enabled(&mut self, key: &[u32], process: usize) -> bool {
        self.locals.is_enabled(self.local(key, process), self.buffer_len(key, process) > 0)
    }

    /// Lets a process take its step, if it is enabled, and returns the cost and the effect.
    #[inline]
    pub fn step(
        &mut self,
        key: &mut [u32],
        process: usize,
        chooser: &mut impl Chooser,
    ) -> Option<(u64, Effect)> {
        let from = key[process] as usize;
        let Part { local, buffer, stepped, .. } = self.parts[from];
        let memory = MemoryId(key[self.processes]);
        let mut view = PackedStorage {
            buffers: &mut self.buffers,
            memories: &mut self.memories,
            buffer,
            memory,
            parts: &self.parts,
            key,
        };
        let step = self.locals.step(local, &mut view, chooser)?;
        let (buffer, memory) = (view.buffer, view.memory);
        let is_next = |&id: &u32| {
            let part = &self.parts[id as usize];
            (part.local, part.buffer) == (step.next, buffer)
        };
        key[process] = stepped.into_iter().find(is_next).unwrap_or_else(|| {
            let next = self.part(step.next, buffer);
            self.parts[from].stepped = [next, stepped[0]];
            next
        });
        key[self.processes] = memory.0;
        if matches!(step.effect, Effect::Joint) {
            self.move_woken(key);
        }
        Some((step.cost, step.effect))
    }

    /// A sleeper's buffer is empty, since its wait was an atomic.
    #[cold]
    fn move_woken(&mut self, key: &mut [u32]) {
        for (sleeper, awake) in self.locals.woken(|process| self.local(key, process)) {
            self.place(key, sleeper, awake);
        }
    }

    /// Moves a process's oldest write to memory, if it has one.
    #[inline]
    pub fn flush(&mut self, key: &mut [u32], process: usize) -> Option<Write> {
        let from = key[process] as usize;
        let part = self.parts[from];
        let write = self.buffers.oldest(part.buffer)?;
        key[process] = part.flushed.unwrap_or_else(|| {
            let buffer = self.buffers.pop(part.buffer);
            let next = self.part(part.local, buffer);
            self.parts[from].flushed = Some(next);
            next
        });
        key[self.processes] = self.memories.store(MemoryId(key[self.processes]), write).0;
        Some(write)
    }

    /// Puts a process with an empty buffer in this local state.
    pub fn place(&mut self, key: &mut [u32], process: usize, local: LocalId) {
        key[process] = self.plain_part(local);
    }

    /// The word of a key for a process in this local state, with an empty buffer.
    #[inline]
    pub fn plain_part(&mut self, local: LocalId) -> u32 {
        if let Some(&Some(known)) = self.plain_parts.get(local.index()) {
            return known;
        }
        let part = self.part(local, BufferId::EMPTY);
        self.plain_parts.resize(self.locals.len(), None);
        self.plain_parts[local.index()] = Some(part);
        part
    }

    /// The word of a key for the memory that a store makes of another.
    #[inline]
    pub fn store(&mut self, memory: u32, write: Write) -> u32 {
        self.memories.store(MemoryId(memory), write).0
    }

    /// The word of a key for this memory, if the machine has met it.
    pub fn find_memory(&self, memory: &[Value]) -> Option<u32> {
        self.memories.find(memory).map(|id| id.0)
    }

    fn part(&mut self, local: LocalId, buffer: BufferId) -> u32 {
        *self.part_ids.entry((local, buffer)).or_insert_with(|| {
            let id = self.parts.len() as u32;
            let pending = self.buffers.len(buffer);
            self.parts.push(Part { local, buffer, pending, flushed: None, stepped: [id; 2] });
            id
        })
    }
}

struct PackedStorage<'a> {
    buffers: &'a mut Buffers,
    memories: &'a mut Memories,
    buffer: BufferId,
    memory: MemoryId,
    parts: &'a [Part],
    key: &'a [u32],
}

impl Storage for PackedStorage<'_> {
    fn has_pending(&self) -> bool {
        self.buffer != BufferId::EMPTY
    }

    fn forwarded(&self, address: Address) -> Option<Value> {
        self.buffers.newest_to(self.buffer, address)
    }

    fn memory(&self) -> &[Value] {
        self.memories.get(self.memory)
    }

    fn store(&mut self, write: Write) {
        self.memory = self.memories.store(self.memory, write);
    }

    fn store_all(&mut self, writes: &[Write]) {
        self.memory = match *writes {
            [] => self.memory,
            [write] => self.memories.store(self.memory, write),
            _ => self.memories.store_all(self.memory, writes),
        };
    }

    fn local_of(&self, process: usize) -> LocalId {
        self.parts[self.key[process] as usize].local
    }

    fn enqueue(&mut self, write: Write) {
        self.buffer = self.buffers.push(self.buffer, write);
    }
}
