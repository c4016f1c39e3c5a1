//! What a backward search still has to explain about the reads that it has undone.

use ptso_program::{Address, Value};
use rustc_hash::FxHashMap;

use super::merge::Merger;
use super::{Graph, PlainId};
use crate::semantics::{LocalId, Locals};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct DebtId {
    /// The process that read. A state's debts are sorted by it.
    pub owner: u16,
    /// The low half of the address, which tells most debts apart without a lookup.
    tag: u16,
    index: u32,
}

/// An address, and the values of which it must once have held one.
struct Debt {
    address: Address,
    /// Sorted.
    values: Vec<Value>,
    /// The same pairs, as the bits of a past.
    pairs: Vec<u64>,
}

#[derive(Default)]
pub(super) struct Debts {
    debts: Vec<Debt>,
    indexes: FxHashMap<(Address, Vec<Value>), u32>,
    /// By the local states before and after a read. It holds while no new pair turns up.
    of_read: FxHashMap<(LocalId, LocalId), Option<u32>>,
    /// For trying reads on, since the graph cannot change during a search.
    scratch: Option<(Locals, Merger)>,
    pairs_known: usize,
    bytes: usize,
}

impl Debts {
    pub fn bytes(&self) -> usize {
        let scratch =
            self.scratch.as_ref().map_or(0, |(locals, merger)| locals.bytes() + merger.bytes());
        self.bytes + 32 * self.of_read.len() + scratch
    }

    /// What a read of `address` owes if it led from `before` to `after`: nothing, if any value
    /// that the address ever holds would have done. Adds what that took to `work`.
    pub fn of_read(
        &mut self,
        graph: &Graph,
        owner: u16,
        address: Address,
        (before, after): (LocalId, LocalId),
        work: &mut usize,
    ) -> Option<DebtId> {
        if self.pairs_known != graph.pasts.pairs() {
            self.pairs_known = graph.pasts.pairs();
            self.of_read.clear();
        }
        let index = self.of_read.get(&(before, after)).copied().unwrap_or_else(|| {
            let held = graph.pasts.values(address);
            *work += held.len();
            let (locals, merger) = self.scratch.get_or_insert_with(|| {
                let context = &graph.machine.locals.context;
                (Locals::new(context), Merger::new(&graph.merger.stops, context.processes()))
            });
            let [from, to] =
                [before, after].map(|local| locals.adopt(&graph.machine.locals, local));
            let leads = |(value, _): &&(Value, usize)| {
                let read = locals.after_read(from, *value);
                merger.rest(locals, read).before_fence == to
            };
            let accepted: Vec<(Value, usize)> = held.iter().filter(leads).copied().collect();
            let index = (accepted.len() < held.len()).then(|| self.intern(address, &accepted));
            self.of_read.insert((before, after), index);
            index
        });
        index.map(|index| DebtId { owner, tag: address.0 as u16, index })
    }

    fn intern(&mut self, address: Address, accepted: &[(Value, usize)]) -> u32 {
        let mut values: Vec<Value> = accepted.iter().map(|(value, _)| *value).collect();
        values.sort_unstable();
        *self.indexes.entry((address, values)).or_insert_with_key(|(_, values)| {
            let mut pairs =
                vec![0; accepted.iter().map(|(_, bit)| bit / 64 + 1).max().unwrap_or(0)];
            accepted.iter().for_each(|(_, bit)| pairs[bit / 64] |= 1 << (bit % 64));
            self.bytes += 160 + 16 * values.len() + 8 * pairs.len();
            self.debts.push(Debt { address, values: values.clone(), pairs });
            self.debts.len() as u32 - 1
        })
    }

    fn get(&self, id: DebtId) -> &Debt {
        &self.debts[id.index as usize]
    }

    pub fn address(&self, id: DebtId) -> Address {
        self.get(id).address
    }

    pub fn accepts(&self, id: DebtId, value: Value) -> bool {
        self.get(id).values.binary_search(&value).is_ok()
    }

    pub fn is_paid_by(&self, id: DebtId, memory: &[Value]) -> bool {
        self.accepts(id, memory[self.address(id).index()])
    }

    pub fn is_in_past(&self, id: DebtId, graph: &Graph, node: PlainId) -> bool {
        let past = graph.pasts.of(node, id.owner.into());
        self.get(id).pairs.iter().zip(past).any(|(pairs, past)| pairs & past != 0)
    }

    /// Whether whatever pays `strong` pays `weak`.
    #[inline]
    pub fn implies(&self, strong: DebtId, weak: DebtId) -> bool {
        if (strong.owner, strong.tag) != (weak.owner, weak.tag) || strong.index == weak.index {
            return strong == weak;
        }
        let (strong, weak) = (self.get(strong), self.get(weak));
        strong.address == weak.address
            && strong.pairs.len() <= weak.pairs.len()
            && strong.pairs.iter().zip(&weak.pairs).all(|(strong, weak)| strong & !weak == 0)
    }

    /// A bit for each owner and address. A list that embeds in another has no bit that the other lacks.
    pub fn signature(&self, debts: &[DebtId]) -> u64 {
        let bit = |debt: &DebtId| 1 << ((u32::from(debt.tag) + 29 * u32::from(debt.owner)) % 64);
        debts.iter().map(bit).fold(0, |signature, bit| signature | bit)
    }

    /// Whether `fewer` is implied by a subsequence of `more`.
    #[inline]
    pub fn embeds(&self, fewer: &[DebtId], more: &[DebtId]) -> bool {
        let Some(spare) = more.len().checked_sub(fewer.len()) else { return false };
        let mut skipped = 0;
        for (position, &weak) in fewer.iter().enumerate() {
            while !self.implies(more[position + skipped], weak) {
                if skipped == spare {
                    return false;
                }
                skipped += 1;
            }
        }
        true
    }
}
