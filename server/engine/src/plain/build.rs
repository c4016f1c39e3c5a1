//! Builds the graph by a forward data-flow pass, a slice of work at a time.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use fixedbitset::FixedBitSet;
use ptso_program::{Address, Write};
use rustc_hash::FxHashSet;

use super::graph::StaleRead;
use super::pasts::Change;
use super::search::BackwardSearch;
use super::{Graph, PlainId};
use crate::Exhausted;
use crate::budget::{Lease, Meter, RequestBudget, Stop};
use crate::context::Context;
use crate::packed::Machine;
use crate::semantics::{Effect, LocalId};

/// What to do about a stale read that leads to a new node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Staleness {
    /// Add the node. This is cheap, and gives a superset of what is reachable.
    Believe,
    /// Add it once a backward search has shown that the read can happen.
    Prove,
}

/// The nodes to visit again. They come in passes of rising number, which is about the order in
/// which data flows, so a few passes reach the fixed point.
#[derive(Clone, Default)]
struct Worklist {
    queued: FixedBitSet,
    heap: BinaryHeap<Reverse<(u32, PlainId)>>,
    at: (u32, u32),
}

impl Worklist {
    fn push(&mut self, node: PlainId) {
        self.queued.grow((node.index() + 1).next_power_of_two());
        if !self.queued.put(node.index()) {
            let (pass, position) = self.at;
            self.heap.push(Reverse((pass + u32::from(node.0 <= position), node)));
        }
    }

    fn pop(&mut self) -> Option<PlainId> {
        let Reverse((pass, node)) = self.heap.pop()?;
        self.queued.remove(node.index());
        self.at = (pass, node.0);
        Some(node)
    }
}

pub(crate) struct Builder {
    graph: Graph,
    staleness: Staleness,
    worklist: Worklist,
    /// The stale reads that are arcs or doubts already.
    noted: FxHashSet<StaleRead>,
    /// Stale reads to nodes that were not in the graph. This round has tried the first `tried`,
    /// and keeps those that failed at the front.
    doubts: Vec<StaleRead>,
    tried: usize,
    failed: usize,
    round_added: bool,
    search: BackwardSearch,
    lease: Lease,
    key: Vec<u32>,
    flow: Vec<u64>,
}

impl Builder {
    /// A builder of the exact graph.
    pub fn new(context: &Arc<Context>, budget: &RequestBudget) -> Self {
        let mut builder = Self {
            graph: Graph::new(Machine::new(context)),
            staleness: match context.reductions.proved_reads {
                true => Staleness::Prove,
                false => Staleness::Believe,
            },
            worklist: Worklist::default(),
            noted: FxHashSet::default(),
            doubts: Vec::new(),
            tried: 0,
            failed: 0,
            round_added: false,
            search: BackwardSearch::new(budget),
            lease: budget.lease(),
            key: Vec::new(),
            flow: Vec::new(),
        };
        builder.add_starts();
        builder
    }

    /// A transition begins with its process step, so `pending` writes are still in their buffers
    /// for the first one. It is taken by the real rule, once for each enabled process.
    fn add_starts(&mut self) {
        let initial = self.graph.initial.clone();
        let Graph { machine, pasts, .. } = &mut self.graph;
        let mut starts = Vec::new();
        let first_steppers = if machine.pending(&initial) > 0 { machine.processes() } else { 0 };
        for process in 0..first_steppers {
            let mut key = initial.clone();
            let Some((_, effect)) = machine.step(&mut key, process) else { continue };
            // Debts range over every value that an address holds, and no arc may store this one.
            if let Effect::Atomic { address, old, new } = effect {
                pasts.record(address, old, new);
            }
            starts.push(key);
        }
        if starts.is_empty() {
            starts.push(initial);
        }
        for key in starts {
            self.key = key;
            let node = self.node();
            self.graph.starts.push(node);
        }
    }

    /// A copy that believes every stale read from here on, and so builds a superset.
    pub fn believing(&self, budget: &RequestBudget) -> Result<Self, Exhausted> {
        let lease = budget.reserve(self.graph.bytes())?;
        Ok(Self {
            graph: self.graph.clone(),
            staleness: Staleness::Believe,
            worklist: self.worklist.clone(),
            noted: self.noted.clone(),
            doubts: [&self.doubts[..self.failed], &self.doubts[self.tried..]].concat(),
            tried: 0,
            failed: 0,
            round_added: false,
            search: BackwardSearch::new(budget),
            lease,
            key: Vec::new(),
            flow: Vec::new(),
        })
    }

    /// Its share of the memory budget.
    pub fn bytes(&self) -> usize {
        self.lease.bytes() + self.search.bytes()
    }

    /// Moves its tables to the budget of a later request.
    pub fn charge_to(&mut self, budget: &RequestBudget) -> Result<(), Exhausted> {
        self.lease = budget.reserve(self.lease.bytes())?;
        self.search.charge_to(budget)
    }

    /// The finished graph, with its share of the memory budget.
    pub fn finish(self) -> (Graph, Lease) {
        (self.graph, self.lease)
    }

    /// Works until the graph is finished or the meter reads `until`. It can be called again.
    pub fn run(&mut self, meter: &mut Meter, until: u64) -> Result<(), Stop> {
        loop {
            self.saturate(meter, until)?;
            if let Some(&read) = self.doubts.get(self.tried) {
                self.try_doubt(read, meter, until)?;
                continue;
            }
            // A failure only counts once a whole round has added nothing.
            if !self.round_added {
                return Ok(());
            }
            self.doubts.truncate(self.failed);
            (self.tried, self.failed, self.round_added) = (0, 0, false);
            self.search.forget();
        }
    }

    /// Follows every step that needs no proof.
    pub fn saturate(&mut self, meter: &mut Meter, until: u64) -> Result<(), Stop> {
        while !self.worklist.heap.is_empty() {
            let work = self.graph.machine.expansion_work() + self.graph.pasts.width() / 8;
            meter.tick_until(work, until)?;
            self.account()?;
            if let Some(node) = self.worklist.pop() {
                meter.tick(self.visit(node))?;
            }
        }
        Ok(())
    }

    fn account(&mut self) -> Result<(), Exhausted> {
        if self.graph.is_full() {
            return Err(Exhausted::Memory);
        }
        let reads = (self.noted.capacity() * 5 / 4 + self.doubts.len()) * size_of::<StaleRead>();
        self.lease.cover(self.graph.bytes() + reads + 8 * self.worklist.heap.len())
    }

    fn try_doubt(&mut self, read: StaleRead, meter: &mut Meter, until: u64) -> Result<(), Stop> {
        meter.tick_until(1, until)?;
        self.aim(read);
        let is_known = self.graph.find(&self.key).is_some();
        let is_believed = !is_known && self.staleness == Staleness::Believe;
        self.graph.is_exact &= !is_believed;
        if is_known || is_believed || self.search.proves(&self.graph, read, meter, until)? {
            self.add_stale(read);
            self.round_added = true;
        } else {
            self.doubts[self.failed] = read;
            self.failed += 1;
        }
        self.tried += 1;
        Ok(())
    }

    /// Passes a node's pasts on along every step, and returns the work beyond the usual.
    fn visit(&mut self, node: PlainId) -> usize {
        let mut work = 0;
        for process in 0..self.graph.machine.processes() {
            let Some(effect) = self.step(node, process) else { continue };
            let change = self.change(node, effect);
            let to = self.graph.fresh_step(node, process).unwrap_or_else(|| {
                let to = self.node();
                self.graph.add_arc(node, process, to, false);
                to
            });
            if !self.graph.machine.context().model.buffers_writes() {
                continue;
            }
            self.pass_on(node, process, change, to);
            if let Effect::Read { address, .. } = effect
                && self.graph.pasts.can_be_in_block(node, process)
            {
                work += self.visit_stale(node, process, address);
            }
        }
        work
    }

    /// Follows the stale outcomes of a read, whose fresh outcome is in `self.key`.
    fn visit_stale(&mut self, from: PlainId, process: usize, address: Address) -> usize {
        let fresh = self.graph.machine.local(&self.key, process);
        let local = self.graph.machine.local(self.graph.key(from), process);
        let Graph { machine, pasts, .. } = &mut self.graph;
        let work = pasts.values(address).len() / 4;
        // Values that lead to the same local state share one arc.
        let mut successors: Vec<LocalId> = pasts
            .stale_values(from, process, address)
            .map(|value| machine.locals.after_read(local, value))
            .filter(|&to| to != fresh)
            .collect();
        successors.sort_unstable_by_key(|local| local.0);
        successors.dedup();
        for &to in &successors {
            let read = StaleRead { from, process: process as u16, to };
            self.aim(read);
            let known = self.graph.find(&self.key);
            if !self.noted.insert(read) {
                // Passing pasts along a doubt is harmless: its arc is added in the next round.
                if let Some(to) = known {
                    self.pass_on(from, process, Change::Continue, to);
                }
            } else if known.is_some() {
                self.add_stale(read);
            } else {
                self.doubts.push(read);
            }
        }
        work + 2 * successors.len()
    }

    /// Puts the successor in `self.key`. A write goes straight to memory.
    fn step(&mut self, node: PlainId, process: usize) -> Option<Effect> {
        self.key.clear();
        self.key.extend_from_slice(self.graph.key(node));
        let machine = &mut self.graph.machine;
        if let Some(write) = machine.flush(&mut self.key, process) {
            return Some(Effect::Write(write));
        }
        let (_, effect) = machine.step(&mut self.key, process)?;
        machine.flush(&mut self.key, process);
        Some(effect)
    }

    fn change(&mut self, node: PlainId, effect: Effect) -> Change {
        let (Write { address, value }, is_atomic) = match effect {
            _ if !self.graph.machine.context().model.buffers_writes() => return Change::Fence,
            Effect::Local | Effect::Read { .. } => return Change::Continue,
            Effect::Fence => return Change::Fence,
            Effect::Write(write) => (write, false),
            Effect::Atomic { address, new, .. } => (Write { address, value: new }, true),
        };
        let old = self.graph.machine.memory(self.graph.key(node))[address.index()];
        let overwritten = (old != value).then(|| self.graph.pasts.record(address, old, value));
        Change::Store { overwritten, address, is_atomic }
    }

    /// Puts the successor in `self.key`.
    fn aim(&mut self, read: StaleRead) {
        self.key.clear();
        self.key.extend_from_slice(self.graph.key(read.from));
        self.graph.machine.place(&mut self.key, read.process.into(), read.to);
    }

    /// Adds the arc of the read that `aim` was last given.
    fn add_stale(&mut self, read: StaleRead) {
        let to = self.node();
        self.graph.add_arc(read.from, read.process.into(), to, true);
        self.pass_on(read.from, read.process.into(), Change::Continue, to);
    }

    /// The node of `self.key`.
    fn node(&mut self) -> PlainId {
        self.graph.find(&self.key).unwrap_or_else(|| {
            let node = self.graph.add_node(&self.key);
            self.worklist.push(node);
            node
        })
    }

    fn pass_on(&mut self, from: PlainId, process: usize, change: Change, to: PlainId) {
        self.graph.pasts.after(from, process, change, &mut self.flow);
        if self.graph.pasts.merge(to, &self.flow) {
            self.worklist.push(to);
        }
    }
}
