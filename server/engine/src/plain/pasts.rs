//! For each node and process, the overwritten values that the process may still read.

use ptso_program::{Address, Value, Write};
use rustc_hash::FxHashMap;

use super::PlainId;

/// A process's *past* is a set of `(address, value)` pairs, kept as bits. Bit 0 says that the
/// process can be in a block.
#[derive(Clone)]
pub(super) struct Pasts {
    processes: usize,
    /// The words in one past.
    stride: usize,
    words: Vec<u64>,
    bits: FxHashMap<Write, usize>,
    /// For each address that was ever changed, all values that it has held, with their bits.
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

const IN_BLOCK: u64 = 1;

impl Pasts {
    pub fn new(processes: usize, addresses: usize) -> Self {
        let (words, bits) = (Vec::new(), FxHashMap::default());
        Self { processes, stride: 1, words, bits, values: vec![Vec::new(); addresses] }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.words[..]) + 64 * self.bits.len()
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

    /// Whether a few more pairs would double the size.
    pub fn is_nearly_full(&self) -> bool {
        self.are_kept() && self.bits.len() + 2 * self.processes >= 64 * self.stride
    }

    pub fn add_node(&mut self) {
        self.words.resize(self.words.len() + self.width(), 0);
    }

    pub fn of(&self, node: PlainId, process: usize) -> &[u64] {
        &self.words[(node.index() * self.processes + process) * self.stride..][..self.stride]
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

    /// Notes that a store changed an address, and returns the bit of the overwritten pair.
    pub fn record(&mut self, address: Address, old: Value, new: Value) -> usize {
        self.bit(Write { address, value: new });
        self.bit(Write { address, value: old })
    }

    /// The same for every address at which two memories differ.
    pub fn record_all(&mut self, before: &[Value], after: &[Value], bits: &mut Vec<usize>) {
        let changed = before.iter().zip(after).enumerate().filter(|(_, (old, new))| old != new);
        bits.extend(changed.map(|(address, (&old, &new))| self.record(address.into(), old, new)));
    }

    fn bit(&mut self, pair: Write) -> usize {
        if let Some(&bit) = self.bits.get(&pair) {
            return bit;
        }
        let bit = self.bits.len() + 1;
        self.bits.insert(pair, bit);
        self.values[pair.address.index()].push((pair.value, bit));
        if bit == 64 * self.stride {
            let mut wider = Vec::with_capacity(2 * self.words.len());
            for past in self.words.chunks(self.stride) {
                wider.extend_from_slice(past);
                wider.resize(wider.len() + self.stride, 0);
            }
            (self.words, self.stride) = (wider, 2 * self.stride);
        }
        bit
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
        out.extend_from_slice(&self.words[node.index() * self.width()..][..self.width()]);
        let stays_in_block = match change {
            Change::Continue => self.can_be_in_block(node, process),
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

    /// Empties one process's share of the pasts that [`Self::after`] gave.
    pub fn clear(&self, pasts: &mut [u64], process: usize) {
        pasts[process * self.stride..][..self.stride].fill(0);
    }

    /// Adds to a node's pasts, and says whether they grew.
    pub fn merge(&mut self, node: PlainId, incoming: &[u64]) -> bool {
        let mut grew = 0;
        for (word, new) in self.words[node.index() * incoming.len()..].iter_mut().zip(incoming) {
            grew |= new & !*word;
            *word |= new;
        }
        grew != 0
    }
}
