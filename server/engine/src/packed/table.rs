//! Numbers keys of one length, stored end to end.

use std::hash::{Hash, Hasher};

use hashbrown::HashTable;
use rustc_hash::FxHasher;

/// Growing one shard at a time keeps a rehash short enough for a prompt cancel, and spares the
/// memory of a second whole table.
const SHARDS: usize = 64;

#[derive(Clone)]
pub(crate) struct Table<Word> {
    width: usize,
    len: usize,
    words: Vec<Word>,
    /// One until the table is large.
    shards: Vec<HashTable<u32>>,
    index_bytes: usize,
}

#[inline]
fn hash<Word: Hash>(key: &[Word]) -> u64 {
    let mut hasher = FxHasher::default();
    for word in key {
        word.hash(&mut hasher);
    }
    let hash = hasher.finish();
    (hash ^ (hash >> 32)).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(26)
}

impl<Word: Copy + Eq + Hash> Table<Word> {
    const SPLIT_AT: usize = 1 << 12;

    pub fn new(width: usize) -> Self {
        Self { width, len: 0, words: Vec::new(), shards: vec![HashTable::new()], index_bytes: 0 }
    }

    pub fn width(&self) -> usize {
        self.width
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.words[..]) + self.index_bytes
    }

    #[inline]
    pub fn get(&self, id: u32) -> &[Word] {
        &self.words[id as usize * self.width..][..self.width]
    }

    #[inline]
    pub fn find(&self, key: &[Word]) -> Option<u32> {
        let hash = hash(key);
        // A short loop beats a call to `memcmp` on keys of a few words.
        let equal = |&id: &u32| self.get(id).iter().zip(key).all(|(a, b)| a == b);
        self.shards[self.shard(hash)].find(hash, equal).copied()
    }

    /// The key's number, and whether it is new.
    #[inline]
    pub fn intern(&mut self, key: &[Word]) -> (u32, bool) {
        match self.find(key) {
            Some(id) => (id, false),
            None => (self.insert(key), true),
        }
    }

    /// Adds a key that is not there.
    pub fn insert(&mut self, key: &[Word]) -> u32 {
        if self.len == Self::SPLIT_AT {
            self.shards = vec![HashTable::new(); SHARDS];
            self.index_bytes = 0;
            (0..self.len as u32).for_each(|id| self.index(id));
        }
        let id = self.len as u32;
        self.words.extend_from_slice(key);
        self.len += 1;
        self.index(id);
        id
    }

    /// Takes bits that the shard's own table uses neither for the slot nor for the tag.
    #[inline]
    fn shard(&self, hash: u64) -> usize {
        (hash >> 40) as usize & (self.shards.len() - 1)
    }

    #[inline]
    fn index(&mut self, id: u32) {
        let (words, width) = (&self.words, self.width);
        let hash_of = |&id: &u32| hash(&words[id as usize * width..][..width]);
        let hash = hash_of(&id);
        let shard = self.shard(hash);
        let shard = &mut self.shards[shard];
        if shard.len() == shard.capacity() {
            self.index_bytes -= shard.allocation_size();
            shard.reserve(1, hash_of);
            self.index_bytes += shard.allocation_size();
        }
        shard.insert_unique(hash, id, hash_of);
    }
}
