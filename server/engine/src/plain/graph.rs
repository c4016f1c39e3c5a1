//! The graph of plain configurations, and the searches on it that need no debts.

use std::collections::VecDeque;
use std::sync::{Arc, OnceLock};

use fixedbitset::FixedBitSet;
use ptso_program::Operand;

use super::Stops;
use super::arcs::{Arcs, FreshArcs, PlainArc, SEVERAL};
use super::batch::Batch;
use super::bottoms::Bottoms;
use super::merge::Merger;
use super::moves::Moves;
use super::pasts::Pasts;
use super::stepper::Stepper;
use crate::budget::{Lease, Meter, RequestBudget};
use crate::context::Context;
use crate::packed::{Machine, Table};
use crate::semantics::{LocalId, Locals};
use crate::{Exhausted, workers};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct PlainId(pub u32);

impl PlainId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Smaller batches are done before a second thread has woken up.
const SHARED_BATCH: usize = 128;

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
    pub(super) merger: Merger,
    /// By local state, the word of a key for its resting form. It is filled in last.
    resting: Vec<u32>,
    keys: Table<u32>,
    fresh: FreshArcs,
    arc_count: usize,
    /// Many questions need no backward search, so these wait until one does, or an arc is stale.
    arcs: OnceLock<Arcs>,
    /// For those of a graph without pasts, on the budget of the request that first needed them.
    arcs_lease: OnceLock<Arc<Lease>>,
    bottoms: OnceLock<Bottoms>,
}

impl Graph {
    pub(super) fn new(mut machine: Machine, stops: &Arc<Stops>) -> Self {
        let (context, processes) = (machine.context(), machine.processes());
        let cells = cells_read_in_blocks(context);
        let has_pasts =
            context.model.buffers_writes() && (stops.sees_buffers() || !cells.is_clear());
        Self {
            pasts: Pasts::new(if has_pasts { processes } else { 0 }, cells),
            initial: machine.initial(),
            starts: Vec::new(),
            is_exact: true,
            merger: Merger::new(stops, processes),
            resting: Vec::new(),
            keys: Table::new(machine.key_width()),
            fresh: FreshArcs::new(processes),
            arc_count: 0,
            arcs: OnceLock::new(),
            arcs_lease: OnceLock::new(),
            bottoms: OnceLock::new(),
            machine,
        }
    }

    pub fn stops(&self) -> &Stops {
        &self.merger.stops
    }

    /// Whether it answers as one with these stops would, because none of them is at a merged step.
    /// The graph must be finished.
    pub fn serves(&self, stops: &Stops) -> bool {
        self.stops().covers(stops)
            || self.stops().sees_buffers() >= stops.sees_buffers()
                && self.merger.would_not_stop(&self.machine.locals, stops)
    }

    /// Whether a finished graph has every reachable plain configuration.
    pub fn is_unmerged(&self) -> bool {
        !self.merger.has_merged()
    }

    pub fn len(&self) -> usize {
        self.keys.len()
    }

    pub fn bytes(&self) -> usize {
        let has_arcs = self.pasts.are_kept() || self.arcs_lease.get().is_some();
        let links = self.fresh.bytes() + if has_arcs { self.arc_bytes() } else { 0 };
        let derived = self.merger.bytes()
            + 4 * self.resting.len()
            + self.bottoms.get().map_or(0, Bottoms::bytes);
        self.machine.bytes() + self.keys.bytes() + self.pasts.bytes() + links + derived
    }

    fn arc_bytes(&self) -> usize {
        Arcs::bytes_for(self.len(), self.arc_count)
    }

    /// Must come before a search that goes backward. A graph with pasts has paid already, since
    /// its builder may need such a search at any time.
    pub(super) fn pay_for_arcs(&self, budget: &RequestBudget) -> Result<(), Exhausted> {
        if !self.pasts.are_kept() && self.arcs_lease.get().is_none() {
            let lease = budget.reserve(self.arc_bytes())?;
            self.arcs_lease.get_or_init(|| Arc::new(lease));
        }
        Ok(())
    }

    pub(super) fn is_full(&self) -> bool {
        self.arc_count.max(self.len()) >= SEVERAL as usize / 2
    }

    pub fn nodes(&self) -> impl Iterator<Item = PlainId> + use<> {
        (0..self.len() as u32).map(PlainId)
    }

    pub fn key(&self, node: PlainId) -> &[u32] {
        self.keys.get(node.0)
    }

    #[inline]
    pub(super) fn find(&self, key: &[u32]) -> Option<PlainId> {
        self.keys.find(key).map(PlainId)
    }

    /// The node that has the same future as a plain configuration, if the graph is finished.
    /// `machine` must be a clone of the graph's, and `key` is left with that node's.
    #[inline]
    pub fn node_for(
        &self,
        machine: &Machine,
        plain: &[u32],
        key: &mut Vec<u32>,
    ) -> Option<PlainId> {
        let locals = (0..machine.processes()).map(|process| machine.local(plain, process));
        self.node_of(locals, plain[machine.processes()], key)
    }

    /// The same for local states of a clone of the graph's, and the word that names a memory.
    #[inline]
    pub fn node_of(
        &self,
        locals: impl Iterator<Item = LocalId>,
        memory: u32,
        key: &mut Vec<u32>,
    ) -> Option<PlainId> {
        key.clear();
        for local in locals {
            key.push(*self.resting.get(local.index())?);
        }
        key.push(memory);
        self.find(key)
    }

    /// Every local state of a real run has been met by now, since merging passes through them.
    pub(super) fn find_resting_forms(
        &mut self,
        meter: &mut Meter,
        count: usize,
    ) -> Result<(), Exhausted> {
        for local in (self.resting.len()..count).map(|index| LocalId(index as u32)) {
            meter.tick(1)?;
            let resting = self.merger.rest(&mut self.machine.locals, local).past_fences;
            self.resting.push(self.machine.plain_part(resting));
        }
        Ok(())
    }

    /// The local states that a process passes between this one and its next node.
    pub fn merged_steps(&self) -> impl FnMut(&mut Locals, LocalId) -> Vec<LocalId> + use<> {
        let mut merger = self.merger.clone();
        move |locals, local| merger.passed(locals, local)
    }

    /// The work does not count for any turn, since it depends on timing who does it.
    pub fn bottoms(&self, budget: &RequestBudget) -> Result<&Bottoms, Exhausted> {
        if let Some(known) = self.bottoms.get() {
            return Ok(known);
        }
        let found = Bottoms::of(self, &mut budget.meter())?;
        Ok(self.bottoms.get_or_init(|| found))
    }

    pub fn is_configuration(&self, node: PlainId) -> bool {
        self.machine.pending(self.key(node)) == 0
    }

    pub(super) fn stepper(&mut self) -> Stepper<'_> {
        Stepper { machine: &mut self.machine, merger: &mut self.merger }
    }

    /// Looks up one batch while it plans the next, and gives the work of that.
    pub(super) fn advance(
        &mut self,
        [planned, next]: [&mut Batch; 2],
        moves: &mut Moves,
        most_work: usize,
    ) -> usize {
        let Self { machine, merger, keys, fresh, .. } = self;
        let is_worth_sharing = planned.nodes.len().min(next.nodes.len()) >= SHARED_BATCH;
        let (work, ()) = workers::both(
            is_worth_sharing,
            || Stepper { machine, merger }.plan(next, moves, fresh, most_work),
            || planned.look_up(keys),
        );
        self.make_room();
        work
    }

    /// The node of a key, which is added if it is not there.
    pub(super) fn node(&mut self, key: &[u32]) -> PlainId {
        let (node, is_new) = self.keys.intern(key);
        if is_new {
            self.make_room();
        }
        PlainId(node)
    }

    /// For the keys that have been added.
    fn make_room(&mut self) {
        let nodes = self.len();
        self.pasts.grow_to(nodes);
        self.fresh.grow_to(nodes);
        self.arcs.get_mut().into_iter().for_each(|arcs| arcs.grow_to(nodes));
    }

    /// Adds the arcs of a step that reads memory's own value, one for each distinct outcome.
    #[inline]
    pub(super) fn add_fresh(&mut self, from: PlainId, process: usize, outcomes: &[PlainId]) {
        self.fresh.set(from, process, outcomes);
        outcomes.iter().for_each(|&to| self.add_arc(from, process, to, false));
    }

    /// Notes how memory differs between two nodes, and adds the bits of the overwritten pairs.
    pub(super) fn record_changes(&mut self, from: PlainId, to: PlainId, bits: &mut Vec<usize>) {
        let [before, after] = [from, to].map(|node| self.machine.memory(self.keys.get(node.0)));
        self.pasts.record_all(before, after, bits);
    }

    pub(super) fn add_stale(&mut self, from: PlainId, process: usize, to: PlainId) {
        self.arcs.get_or_init(|| self.link_backward());
        self.add_arc(from, process, to, true);
    }

    fn add_arc(&mut self, from: PlainId, process: usize, to: PlainId, is_stale: bool) {
        self.arc_count += 1;
        if let Some(arcs) = self.arcs.get_mut() {
            arcs.add(from, process, to, is_stale);
        }
    }

    /// Where a step of this process can go without a stale read. Empty if it is not enabled.
    #[inline]
    pub fn fresh_steps(&self, from: PlainId, process: usize) -> &[PlainId] {
        self.fresh.of(from, process)
    }

    /// The same for all processes.
    pub fn fresh_successors(&self, from: PlainId) -> impl Iterator<Item = PlainId> {
        (0..self.machine.processes()).flat_map(move |p| self.fresh_steps(from, p)).copied()
    }

    pub(super) fn arcs_into(&self, node: PlainId) -> impl Iterator<Item = &PlainArc> {
        self.arcs.get_or_init(|| self.link_backward()).ending_at(node)
    }

    /// No arc is stale yet.
    #[cold]
    fn link_backward(&self) -> Arcs {
        let mut arcs = Arcs::new(self.len(), self.arc_count);
        for from in self.nodes() {
            for process in 0..self.machine.processes() {
                self.fresh_steps(from, process)
                    .iter()
                    .for_each(|&to| arcs.add(from, process, to, false));
            }
        }
        arcs
    }

    pub fn empty_set(&self) -> FixedBitSet {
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
        self.pay_for_arcs(meter.budget)?;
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

    /// For each node, the fewest arcs from it into `goals`, believing every arc. `u32::MAX` if none.
    pub fn distances_to(
        &self,
        goals: &FixedBitSet,
        meter: &mut Meter,
    ) -> Result<Vec<u32>, Exhausted> {
        self.pay_for_arcs(meter.budget)?;
        let mut distances = vec![u32::MAX; self.len()];
        goals.ones().for_each(|goal| distances[goal] = 0);
        let mut queue: VecDeque<PlainId> = goals.ones().map(|node| PlainId(node as u32)).collect();
        while let Some(node) = queue.pop_front() {
            meter.tick(1)?;
            for arc in self.arcs_into(node) {
                if distances[arc.from.index()] == u32::MAX {
                    distances[arc.from.index()] = distances[node.index()] + 1;
                    queue.push_back(arc.from);
                }
            }
        }
        Ok(distances)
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
        self.pay_for_arcs(meter.budget)?;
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

fn cells_read_in_blocks(context: &Context) -> FixedBitSet {
    let mut cells = FixedBitSet::with_capacity(context.program.memory.len());
    if context.program.has_pending_writes() {
        cells.insert_range(..);
    }
    for (process, flow) in context.program.processes.iter().zip(&context.flows) {
        for pc in &flow.overtaking {
            process.code[pc.index()].op.for_each_operand(&mut |operand| {
                if let Operand::Read(place) = operand {
                    cells.insert_range(place.cells().start.index()..place.cells().end.index());
                }
            });
        }
    }
    cells
}
