//! The graph of plain configurations, and the searches on it that need no debts.

use fixedbitset::FixedBitSet;

use super::pasts::Pasts;
use crate::Exhausted;
use crate::budget::Meter;
use crate::packed::{Machine, Table};
use crate::semantics::LocalId;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct PlainId(pub u32);

impl PlainId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

const NONE: u32 = u32::MAX;
/// Marks an entry of `Graph::fresh` that is an index into `Graph::outcomes`.
const SEVERAL: u32 = 1 << 31;

#[derive(Clone, Copy)]
pub(super) struct PlainArc {
    pub from: PlainId,
    pub process: u16,
    /// It needs a stale read. Every other arc can be taken in any run.
    pub is_stale: bool,
    /// The next arc into the same node.
    sibling: u32,
}

/// A read of `process` at `from` that would put it in the local state `to`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct StaleRead {
    pub from: PlainId,
    pub process: u16,
    pub to: LocalId,
}

/// A node's key is that of a [`Machine`]. A buffer in it holds `pending` writes that are still to
/// run as statements, and such a node is not a configuration.
#[derive(Clone)]
pub(crate) struct Graph {
    pub machine: Machine,
    /// The initial configuration.
    pub initial: Vec<u32>,
    /// Where runs begin. With `pending` writes, that is after their first process step.
    pub starts: Vec<PlainId>,
    /// Every node is reachable. Otherwise the nodes are a superset of those that are.
    pub is_exact: bool,
    pub(super) pasts: Pasts,
    keys: Table<u32>,
    /// By node and process, where the step that reads memory's own value goes.
    fresh: Vec<PlainId>,
    /// Where the steps with several outcomes go.
    outcomes: Vec<Box<[PlainId]>>,
    outcome_bytes: usize,
    arcs: Vec<PlainArc>,
    first_arcs: Vec<u32>,
}

impl Graph {
    pub(super) fn new(mut machine: Machine) -> Self {
        Self {
            initial: machine.initial(),
            starts: Vec::new(),
            is_exact: true,
            pasts: Pasts::new(machine.processes(), machine.context().program.memory.len()),
            keys: Table::new(machine.key_width()),
            fresh: Vec::new(),
            outcomes: Vec::new(),
            outcome_bytes: 0,
            arcs: Vec::new(),
            first_arcs: Vec::new(),
            machine,
        }
    }

    pub fn len(&self) -> usize {
        self.keys.len()
    }

    pub fn bytes(&self) -> usize {
        let links = 4 * (self.fresh.len() + self.first_arcs.len()) + size_of_val(&self.arcs[..]);
        // Widening the pasts needs the old and the new ones at once.
        let pasts = self.pasts.bytes() * if self.pasts.is_nearly_full() { 3 } else { 1 };
        self.machine.bytes() + self.keys.bytes() + pasts + links + self.outcome_bytes
    }

    pub(super) fn is_full(&self) -> bool {
        self.arcs.len().max(self.len()) >= SEVERAL as usize / 2
    }

    pub fn nodes(&self) -> impl Iterator<Item = PlainId> + use<> {
        (0..self.len() as u32).map(PlainId)
    }

    pub fn key(&self, node: PlainId) -> &[u32] {
        self.keys.get(node.0)
    }

    #[inline]
    pub fn find(&self, key: &[u32]) -> Option<PlainId> {
        self.keys.find(key).map(PlainId)
    }

    pub fn is_configuration(&self, node: PlainId) -> bool {
        self.machine.pending(self.key(node)) == 0
    }

    /// Adds a node that is not there.
    pub(super) fn add_node(&mut self, key: &[u32]) -> PlainId {
        self.pasts.add_node();
        self.fresh.resize(self.fresh.len() + self.machine.processes(), PlainId(NONE));
        self.first_arcs.push(NONE);
        PlainId(self.keys.insert(key))
    }

    /// Adds the arcs of a step that reads memory's own value, one for each distinct outcome.
    pub(super) fn add_fresh(&mut self, from: PlainId, process: usize, outcomes: &[PlainId]) {
        self.fresh[from.index() * self.machine.processes() + process] = match *outcomes {
            [only] => only,
            _ => {
                self.outcome_bytes += 32 + size_of_val(outcomes);
                self.outcomes.push(outcomes.into());
                PlainId(SEVERAL | (self.outcomes.len() as u32 - 1))
            }
        };
        outcomes.iter().for_each(|&to| self.add_arc(from, process, to, false));
    }

    /// Notes how memory differs between two nodes, and adds the bits of the overwritten pairs.
    pub(super) fn record_changes(&mut self, from: PlainId, to: PlainId, bits: &mut Vec<usize>) {
        let [before, after] = [from, to].map(|node| self.machine.memory(self.keys.get(node.0)));
        self.pasts.record_all(before, after, bits);
    }

    pub(super) fn add_stale(&mut self, from: PlainId, process: usize, to: PlainId) {
        self.add_arc(from, process, to, true);
    }

    fn add_arc(&mut self, from: PlainId, process: usize, to: PlainId, is_stale: bool) {
        let sibling = std::mem::replace(&mut self.first_arcs[to.index()], self.arcs.len() as u32);
        self.arcs.push(PlainArc { from, process: process as u16, is_stale, sibling });
    }

    /// Where a step of this process can go without a stale read. Empty if it is not enabled.
    #[inline]
    pub fn fresh_steps(&self, from: PlainId, process: usize) -> &[PlainId] {
        match &self.fresh[from.index() * self.machine.processes() + process] {
            PlainId(NONE) => &[],
            only if only.0 < SEVERAL => std::slice::from_ref(only),
            several => &self.outcomes[(several.0 - SEVERAL) as usize],
        }
    }

    /// The same for all processes.
    pub fn fresh_successors(&self, from: PlainId) -> impl Iterator<Item = PlainId> {
        (0..self.machine.processes()).flat_map(move |p| self.fresh_steps(from, p)).copied()
    }

    pub(super) fn arcs_into(&self, node: PlainId) -> impl Iterator<Item = &PlainArc> {
        let first = self.arcs.get(self.first_arcs[node.index()] as usize);
        std::iter::successors(first, |arc| self.arcs.get(arc.sibling as usize))
    }

    pub(super) fn empty_set(&self) -> FixedBitSet {
        FixedBitSet::with_capacity(self.len())
    }

    pub(super) fn has_start_in(&self, nodes: &FixedBitSet) -> bool {
        self.starts.iter().any(|start| nodes.contains(start.index()))
    }

    /// The nodes with a path into `goals` along the arcs that `follow` accepts.
    pub(super) fn leading_to(
        &self,
        goals: &FixedBitSet,
        follow: impl Fn(&PlainArc) -> bool,
        meter: &mut Meter,
    ) -> Result<FixedBitSet, Exhausted> {
        let mut found = goals.clone();
        let mut stack: Vec<PlainId> = goals.ones().map(|node| PlainId(node as u32)).collect();
        while let Some(node) = stack.pop() {
            meter.tick(1)?;
            for arc in self.arcs_into(node) {
                if !found.contains(arc.from.index()) && follow(arc) {
                    found.insert(arc.from.index());
                    stack.push(arc.from);
                }
            }
        }
        Ok(found)
    }

    /// The nodes with a path to this one that has no stale read.
    pub fn leading_freshly_to(
        &self,
        node: PlainId,
        meter: &mut Meter,
    ) -> Result<FixedBitSet, Exhausted> {
        let mut goal = self.empty_set();
        goal.insert(node.index());
        self.leading_to(&goal, |arc| !arc.is_stale, meter)
    }

    /// The nodes on some path from a start that stays out of `blocked`, believing every arc.
    pub(super) fn reached_avoiding(
        &self,
        blocked: &FixedBitSet,
        meter: &mut Meter,
    ) -> Result<FixedBitSet, Exhausted> {
        let mut stale: Vec<(PlainId, PlainId)> = Vec::new();
        for to in self.nodes() {
            meter.tick(1)?;
            stale.extend(self.arcs_into(to).filter(|arc| arc.is_stale).map(|arc| (arc.from, to)));
        }
        stale.sort_unstable();
        let mut found = self.empty_set();
        let mut enters =
            |node: &PlainId| !blocked.contains(node.index()) && !found.put(node.index());
        let mut stack: Vec<PlainId> = self.starts.iter().copied().filter(&mut enters).collect();
        while let Some(node) = stack.pop() {
            meter.tick(1)?;
            let fresh = self.fresh_successors(node);
            let first = stale.partition_point(|(from, _)| *from < node);
            let stale = stale[first..].iter().take_while(|(from, _)| *from == node);
            stack.extend(fresh.chain(stale.map(|(_, to)| *to)).filter(&mut enters));
        }
        Ok(found)
    }
}
