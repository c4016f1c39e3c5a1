//! For each node and process, the overwritten values that the process may still read.

use fixedbitset::FixedBitSet;
use ptso_program::{Address, Value, Write};
use rustc_hash::FxHashMap;

use super::PlainId;
use crate::packed::Table;

/// A process's *past* is a set of `(address, value)` pairs, kept as bits. Bit 0 says that the
/// process can be in a block. Few combinations of pasts occur, so nodes share them.
#[derive(Clone)]
pub(super) struct Pasts {
    processes: usize,
    /// The words in one past.
    stride: usize,
    /// The pasts of all processes side by side. The first entry is all empty.
    shared: Table<u64>,
    /// By node, an entry of `shared`.
    entries: Vec<u32>,
    /// The cells that some process can read in a block. The others have no pairs.
    cells: FixedBitSet,
    bits: FxHashMap<Write, usize>,
    /// By bit, from bit 1 on.
    addresses: Vec<Address>,
    /// For each of those cells that was ever changed, all values that it has held, with their bits.
    values: Vec<Vec<(Value, usize)>>,
}

/// What a step does to the past of its own process.
#[derive(Clone, Copy)]
pub(super) enum Change {
    /// A read, a draw or a local step.
    Continue,
    /// A step that waits for an empty buffer.
    Fence,
    Write(Address),
}

pub(super) const IN_BLOCK: u64 = 1;

impl Pasts {
    /// With no processes, none are kept.
    pub fn new(processes: usize, cells: FixedBitSet) -> Self {
        let mut shared = Table::new(processes);
        shared.insert(&vec![0; processes]);
        let (entries, bits, values) =
            (Vec::new(), FxHashMap::default(), vec![Vec::new(); cells.len()]);
        Self { processes, stride: 1, shared, entries, cells, bits, addresses: Vec::new(), values }
    }

    /// Widening or tidying the shared pasts needs the old and the new ones at once.
    pub fn bytes(&self) -> usize {
        let is_nearly_full = self.bits.len() + 2 * self.processes >= 64 * self.stride;
        self.shared.bytes() * if is_nearly_full { 3 } else { 2 }
            + 4 * self.entries.len()
            + 64 * self.bits.len()
    }

    /// Without them, no read is ever stale.
    pub fn are_kept(&self) -> bool {
        self.processes > 0
    }

    /// The words that belong to one node.
    pub fn width(&self) -> usize {
        self.processes * self.stride
    }

    pub fn pairs(&self) -> usize {
        self.bits.len()
    }

    pub fn address_of(&self, bit: usize) -> Address {
        self.addresses[bit - 1]
    }

    pub fn grow_to(&mut self, nodes: usize) {
        if self.are_kept() {
            self.entries.resize(nodes, 0);
        }
    }

    pub fn is_empty_at(&self, node: PlainId) -> bool {
        self.entries[node.index()] == 0
    }

    pub fn of(&self, node: PlainId, process: usize) -> &[u64] {
        &self.shared.get(self.entries[node.index()])[process * self.stride..][..self.stride]
    }

    pub fn can_be_in_block(&self, node: PlainId, process: usize) -> bool {
        self.are_kept() && self.of(node, process)[0] & IN_BLOCK != 0
    }

    pub fn values(&self, address: Address) -> &[(Value, usize)] {
        &self.values[address.index()]
    }

    /// The values that a stale read can return.
    pub fn stale_values(
        &self,
        node: PlainId,
        process: usize,
        address: Address,
    ) -> impl Iterator<Item = Value> {
        let past = self.of(node, process);
        let is_past = move |(_, bit): &&(Value, usize)| past[bit / 64] >> (bit % 64) & 1 == 1;
        self.values(address).iter().filter(is_past).map(|(value, _)| *value)
    }

    /// Notes a store, and returns the bit of the overwritten pair if there is one.
    #[inline]
    pub fn record(&mut self, address: Address, old: Value, new: Value) -> Option<usize> {
        (old != new && self.cells[address.index()]).then(|| {
            self.bit(Write { address, value: new });
            self.bit(Write { address, value: old })
        })
    }

    /// The same for every address of two memories.
    pub fn record_all(&mut self, before: &[Value], after: &[Value], bits: &mut Vec<usize>) {
        let cells = before.iter().zip(after).enumerate();
        bits.extend(
            cells.filter_map(|(address, (&old, &new))| self.record(address.into(), old, new)),
        );
    }

    fn bit(&mut self, pair: Write) -> usize {
        if let Some(&bit) = self.bits.get(&pair) {
            return bit;
        }
        let bit = self.bits.len() + 1;
        self.bits.insert(pair, bit);
        self.addresses.push(pair.address);
        self.values[pair.address.index()].push((pair.value, bit));
        if bit == 64 * self.stride {
            self.rebuild(2 * self.stride);
        }
        bit
    }

    /// Keeps only the shared pasts that some node has.
    #[cold]
    fn rebuild(&mut self, stride: usize) {
        let (mut shared, mut words) =
            (Table::new(self.processes * stride), vec![0; self.processes * stride]);
        let mut renamed = vec![None; self.shared.len()];
        renamed[0] = Some(shared.insert(&words));
        for entry in &mut self.entries {
            *entry = *renamed[*entry as usize].get_or_insert_with(|| {
                for (wider, past) in
                    words.chunks_mut(stride).zip(self.shared.get(*entry).chunks(self.stride))
                {
                    wider[..past.len()].copy_from_slice(past);
                }
                shared.insert(&words)
            });
        }
        (self.shared, self.stride) = (shared, stride);
    }

    /// The pasts after a step of `process` from `node`, which overwrites the pairs with these bits.
    pub fn after(
        &self,
        node: PlainId,
        process: usize,
        change: Change,
        overwritten: &[usize],
        out: &mut Vec<u64>,
    ) {
        out.clear();
        out.extend_from_slice(self.shared.get(self.entries[node.index()]));
        let stays_in_block = match change {
            Change::Continue => out[process * self.stride] & IN_BLOCK != 0,
            Change::Fence => false,
            Change::Write(_) => true,
        };
        for past in out.chunks_mut(self.stride) {
            past[0] &= !IN_BLOCK;
            for bit in overwritten {
                past[bit / 64] |= 1 << (bit % 64);
            }
        }
        let own = &mut out[process * self.stride..][..self.stride];
        if !stays_in_block {
            return own.fill(0);
        }
        own[0] |= IN_BLOCK;
        if let Change::Write(address) = change {
            self.values(address).iter().for_each(|(_, bit)| own[bit / 64] &= !(1 << (bit % 64)));
        }
    }

    /// Each process's share of the pasts that [`Self::after`] gave.
    pub fn shares<'a>(
        &self,
        pasts: &'a mut [u64],
    ) -> impl Iterator<Item = &'a mut [u64]> + use<'a> {
        pasts.chunks_mut(self.stride)
    }

    /// Adds to a node's pasts, and says whether they grew. It may change `incoming`.
    pub fn merge(&mut self, node: PlainId, incoming: &mut [u64]) -> bool {
        if incoming.iter().all(|&word| word == 0) {
            return false;
        }
        let mut grew = 0;
        for (new, word) in incoming.iter_mut().zip(self.shared.get(self.entries[node.index()])) {
            grew |= *new & !word;
            *new |= word;
        }
        if grew != 0 {
            self.entries[node.index()] = self.shared.intern(incoming).0;
            if self.shared.len() > 64 + self.entries.len() * 3 / 2 {
                self.rebuild(self.stride);
            }
        }
        grew != 0
    }
}
