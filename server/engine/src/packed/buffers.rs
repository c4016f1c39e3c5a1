//! Interned store buffers: a trie, so that both ends of a queue are one lookup away.

use ptso_program::{Address, Value, Write};
use rustc_hash::FxHashMap;

use crate::budget::map_bytes;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct BufferId(u32);

impl BufferId {
    pub const EMPTY: Self = Self(0);
}

#[derive(Clone, Copy)]
struct Buffer {
    len: u32,
    oldest: Write,
    newest: Write,
    without_newest: BufferId,
    /// Worked out when first needed.
    without_oldest: Option<BufferId>,
}

#[derive(Clone)]
pub(super) struct Buffers {
    buffers: Vec<Buffer>,
    longer: FxHashMap<(BufferId, Write), BufferId>,
}

impl Buffers {
    pub fn new() -> Self {
        let unused = Write { address: Address(0), value: 0 };
        let empty = Buffer {
            len: 0,
            oldest: unused,
            newest: unused,
            without_newest: BufferId::EMPTY,
            without_oldest: None,
        };
        Self { buffers: vec![empty], longer: FxHashMap::default() }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.buffers[..]) + map_bytes(&self.longer)
    }

    fn get(&self, id: BufferId) -> &Buffer {
        &self.buffers[id.0 as usize]
    }

    pub fn len(&self, id: BufferId) -> u32 {
        self.get(id).len
    }

    pub fn oldest(&self, id: BufferId) -> Option<Write> {
        (id != BufferId::EMPTY).then(|| self.get(id).oldest)
    }

    #[inline]
    pub fn newest_to(&self, mut id: BufferId, address: Address) -> Option<Value> {
        while id != BufferId::EMPTY {
            let buffer = self.get(id);
            if buffer.newest.address == address {
                return Some(buffer.newest.value);
            }
            id = buffer.without_newest;
        }
        None
    }

    #[inline]
    pub fn push(&mut self, id: BufferId, write: Write) -> BufferId {
        let buffers = &mut self.buffers;
        *self.longer.entry((id, write)).or_insert_with(|| {
            let shorter = buffers[id.0 as usize];
            let is_first = id == BufferId::EMPTY;
            buffers.push(Buffer {
                len: shorter.len + 1,
                oldest: if is_first { write } else { shorter.oldest },
                newest: write,
                without_newest: id,
                without_oldest: is_first.then_some(BufferId::EMPTY),
            });
            BufferId(buffers.len() as u32 - 1)
        })
    }

    /// The buffer, which is not empty, without its oldest write.
    pub fn pop(&mut self, id: BufferId) -> BufferId {
        let mut unknown = Vec::new();
        let mut prefix = id;
        let mut popped = loop {
            match self.get(prefix).without_oldest {
                Some(popped) => break popped,
                None => unknown.push(prefix),
            }
            prefix = self.get(prefix).without_newest;
        };
        for &prefix in unknown.iter().rev() {
            popped = self.push(popped, self.get(prefix).newest);
            self.buffers[prefix.0 as usize].without_oldest = Some(popped);
        }
        popped
    }
}
