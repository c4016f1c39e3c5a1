//! Numbers keys of one length, stored end to end.
//!
//! Nearly all of a large search is spent waiting for this table's memory. A slot holds its key's
//! hash, so that growing reads no key, and [`Table::warm`] lets many lookups wait at once. No
//! library's table offers that without `unsafe`.

use std::hint::black_box;

/// Growing one shard at a time keeps a rehash short enough for a prompt cancel, and spares the
/// memory of a second whole table.
const SHARDS: usize = 64;

const EMPTY: u64 = 0;

pub(crate) trait Word: Copy + Eq {
    fn bits(self) -> u64;
}

#[derive(Clone)]
pub(crate) struct Table<W> {
    width: usize,
    len: usize,
    words: Vec<W>,
    /// One until the table is large.
    shards: Vec<Shard>,
    index_bytes: usize,
}

/// Open addressing with linear probing. A slot has the low half of a hash, and a number plus one.
#[derive(Clone)]
struct Shard {
    slots: Vec<u64>,
    len: usize,
}

#[derive(Clone, Copy)]
pub(crate) struct KeyHash(u64);

impl Word for u32 {
    fn bits(self) -> u64 {
        self.into()
    }
}

impl Word for u64 {
    fn bits(self) -> u64 {
        self
    }
}

impl Word for i64 {
    fn bits(self) -> u64 {
        self as u64
    }
}

impl KeyHash {
    #[inline]
    pub fn of<W: Word>(key: &[W]) -> Self {
        let fold = |a: u64, b: u64| {
            let product = u128::from(a) * u128::from(b);
            product as u64 ^ (product >> 64) as u64
        };
        let mixed = key.iter().fold(0x243f_6a88_85a3_08d3, |hash, word| {
            fold(hash ^ word.bits(), 0x9e37_79b9_7f4a_7c15)
        });
        Self(fold(mixed, 0xd134_2543_de82_ef95))
    }
}

impl Shard {
    fn with_slots(count: usize) -> Self {
        Self { slots: vec![EMPTY; count], len: 0 }
    }

    #[inline]
    fn home(&self, tag: u32) -> usize {
        tag as usize & (self.slots.len() - 1)
    }

    #[inline]
    fn put(&mut self, slot: u64) {
        let mut at = self.home((slot >> 32) as u32);
        while self.slots[at] != EMPTY {
            at = (at + 1) & (self.slots.len() - 1);
        }
        self.slots[at] = slot;
        self.len += 1;
    }

    #[cold]
    fn grow(&mut self) {
        let old = std::mem::replace(self, Self::with_slots(2 * self.slots.len()));
        old.slots.into_iter().filter(|&slot| slot != EMPTY).for_each(|slot| self.put(slot));
    }
}

impl<W: Word> Table<W> {
    const SPLIT_AT: usize = 1 << 12;

    pub fn new(width: usize) -> Self {
        Self {
            width,
            len: 0,
            words: Vec::new(),
            shards: vec![Shard::with_slots(16)],
            index_bytes: 0,
        }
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
    pub fn get(&self, id: u32) -> &[W] {
        &self.words[id as usize * self.width..][..self.width]
    }

    #[inline]
    pub fn find(&self, key: &[W]) -> Option<u32> {
        self.find_hashed(key, KeyHash::of(key))
    }

    #[inline]
    pub fn find_hashed(&self, key: &[W], hash: KeyHash) -> Option<u32> {
        let (shard, tag) = (&self.shards[self.shard(hash)], hash.0 as u32);
        let mut at = shard.home(tag);
        loop {
            let id = (shard.slots[at] as u32).checked_sub(1)?;
            // A short loop beats a call to `memcmp` on keys of a few words.
            if (shard.slots[at] >> 32) as u32 == tag
                && self.get(id).iter().zip(key).all(|(a, b)| a == b)
            {
                return Some(id);
            }
            at = (at + 1) & (shard.slots.len() - 1);
        }
    }

    /// Loads what looking these up will need. The loads do not wait for one another.
    pub fn warm(&self, hashes: &[KeyHash]) {
        let home = |&hash: &KeyHash| {
            let shard = &self.shards[self.shard(hash)];
            (&shard.slots, shard.home(hash.0 as u32))
        };
        black_box(hashes.iter().map(home).fold(0, |sum, (slots, at)| sum ^ slots[at]));
        let likely_key = |hash: &KeyHash| {
            let (slots, at) = home(hash);
            let (first, second) = (slots[at], slots[(at + 1) & (slots.len() - 1)]);
            let slot = std::hint::select_unpredictable(
                (first >> 32) as u32 == hash.0 as u32,
                first,
                second,
            );
            let is_match = (slot >> 32) as u32 == hash.0 as u32;
            let id = std::hint::select_unpredictable(is_match, (slot as u32).saturating_sub(1), 0);
            self.words.get(id as usize * self.width).map_or(0, |word| word.bits())
        };
        black_box(hashes.iter().map(likely_key).fold(0, |sum, word| sum ^ word));
    }

    /// The key's number, and whether it is new.
    #[inline]
    pub fn intern(&mut self, key: &[W]) -> (u32, bool) {
        let hash = KeyHash::of(key);
        match self.find_hashed(key, hash) {
            Some(id) => (id, false),
            None => (self.insert_hashed(key, hash), true),
        }
    }

    /// Adds a key that is not there.
    pub fn insert(&mut self, key: &[W]) -> u32 {
        self.insert_hashed(key, KeyHash::of(key))
    }

    #[inline]
    pub fn insert_hashed(&mut self, key: &[W], hash: KeyHash) -> u32 {
        if self.len == Self::SPLIT_AT {
            self.split();
        }
        let id = self.len as u32;
        self.words.extend_from_slice(key);
        self.len += 1;
        self.index(id, hash);
        id
    }

    #[cold]
    fn split(&mut self) {
        let slots = 2 * Self::SPLIT_AT / SHARDS;
        (self.shards, self.index_bytes) =
            (vec![Shard::with_slots(slots); SHARDS], 8 * slots * SHARDS);
        (0..self.len as u32).for_each(|id| self.index(id, KeyHash::of(self.get(id))));
    }

    /// Takes bits that the slots do not hold.
    #[inline]
    fn shard(&self, hash: KeyHash) -> usize {
        (hash.0 >> 40) as usize & (self.shards.len() - 1)
    }

    #[inline]
    fn index(&mut self, id: u32, hash: KeyHash) {
        let shard = self.shard(hash);
        let shard = &mut self.shards[shard];
        if 4 * shard.len >= 3 * shard.slots.len() {
            self.index_bytes += size_of_val(&shard.slots[..]);
            shard.grow();
        }
        shard.put(hash.0 << 32 | u64::from(id + 1));
    }
}
