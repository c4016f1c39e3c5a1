//! Some nodes on their way through the builder: their steps are planned, and then looked up.
//!
//! Planning needs the machine and looking up needs the table of keys, so one batch can be planned
//! while the one before is looked up. Neither sees what the other changes, and so the graph is the
//! same whether they run on two threads or on one.

use super::PlainId;
use crate::packed::{KeyHash, Table};
use crate::semantics::Effect;

/// This many lookups wait for memory at once.
const TOGETHER: usize = 64;

/// What one process does at one node.
#[derive(Clone, Copy)]
pub(super) enum Planned {
    Stopped,
    /// Its arc is there already, or leads back to its node.
    To(PlainId, Effect),
    /// To the key with this index in the batch.
    ToKey(usize, Effect),
    /// It has several outcomes, which the builder has to go through.
    Several,
}

#[derive(Clone, Default)]
pub(super) struct Batch {
    pub nodes: Vec<PlainId>,
    /// The keys of those nodes, end to end.
    pub from: Vec<u32>,
    /// By node and process.
    pub plan: Vec<Planned>,
    /// Where the steps lead, end to end.
    pub keys: Vec<u32>,
    pub hashes: Vec<KeyHash>,
    /// The nodes of those keys.
    pub found: Vec<PlainId>,
}

impl Batch {
    pub fn clear(&mut self) {
        self.nodes.clear();
        self.from.clear();
        self.plan.clear();
        self.keys.clear();
        self.hashes.clear();
        self.found.clear();
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.plan[..])
            + 4 * (self.from.len() + self.keys.len())
            + 12 * self.hashes.len()
    }

    /// Adds the keys that are new to the table.
    pub fn look_up(&mut self, table: &mut Table<u32>) {
        let mut keys = self.keys.chunks_exact(table.width());
        for hashes in self.hashes.chunks(TOGETHER) {
            table.warm(hashes);
            for (&hash, key) in hashes.iter().zip(&mut keys) {
                let known = table.find_hashed(key, hash);
                self.found.push(PlainId(known.unwrap_or_else(|| table.insert_hashed(key, hash))));
            }
        }
    }
}
