//! Interned contents of shared memory.

use ptso_program::{Value, Write};

use super::Table;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct MemoryId(pub u32);

impl MemoryId {
    pub const INITIAL: Self = Self(0);
}

/// The cache of recent stores grows with the table, from the first of these sizes to the second.
const FEWEST_RECENT: usize = 1 << 8;
const MOST_RECENT: usize = 1 << 15;

#[derive(Clone)]
pub(super) struct Memories {
    table: Table<Value>,
    /// A direct-mapped cache: neighbouring configurations keep making the same few stores.
    recent: Vec<Option<(MemoryId, Write, MemoryId)>>,
    scratch: Vec<Value>,
}

impl Memories {
    pub fn new(initial: &[Value]) -> Self {
        let mut table = Table::new(initial.len());
        table.insert(initial);
        Self { table, recent: vec![None; FEWEST_RECENT], scratch: Vec::new() }
    }

    pub fn bytes(&self) -> usize {
        self.table.bytes() + size_of_val(&self.recent[FEWEST_RECENT..])
    }

    #[inline]
    pub fn get(&self, id: MemoryId) -> &[Value] {
        self.table.get(id.0)
    }

    #[inline]
    pub fn store(&mut self, id: MemoryId, write: Write) -> MemoryId {
        if self.get(id)[write.address.index()] == write.value {
            return id;
        }
        let mixed =
            (id.0 ^ write.address.0 << 20 ^ (write.value as u32) << 14).wrapping_mul(0x9e37_79b1);
        let slot = (mixed >> 17) as usize & (self.recent.len() - 1);
        match self.recent[slot] {
            Some((before, stored, after)) if (before, stored) == (id, write) => after,
            _ => {
                let after = self.store_all(id, &[write]);
                self.recent[slot] = Some((id, write, after));
                if self.recent.len() < MOST_RECENT.min(16 * self.table.len()) {
                    self.recent = vec![None; 2 * self.recent.len()];
                }
                after
            }
        }
    }

    pub fn find(&self, memory: &[Value]) -> Option<MemoryId> {
        self.table.find(memory).map(MemoryId)
    }

    pub fn store_all(&mut self, id: MemoryId, writes: &[Write]) -> MemoryId {
        self.scratch.clear();
        self.scratch.extend_from_slice(self.table.get(id.0));
        writes.iter().for_each(|write| self.scratch[write.address.index()] = write.value);
        MemoryId(self.table.intern(&self.scratch).0)
    }
}
