//! Builds the graph by a forward data-flow pass, a slice of work at a time.

use std::sync::Arc;

use ptso_program::{Address, Write};
use rustc_hash::FxHashSet;

use super::batch::{Batch, Planned};
use super::graph::StaleRead;
use super::moves::Moves;
use super::outlook::Outlooks;
use super::pasts::Change;
use super::search::BackwardSearch;
use super::stepper::stored_by;
use super::worklist::Worklist;
use super::{Graph, PlainId, Stops};
use crate::Exhausted;
use crate::budget::{Lease, Meter, RequestBudget, Stop};
use crate::context::Context;
use crate::packed::Machine;
use crate::semantics::{Effect, EveryOutcome, LocalId};

/// About how many steps are planned together.
const BATCH: usize = 1 << 12;

/// What to do about a stale read that leads to a new node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Staleness {
    /// Add the node. This is cheap, and gives a superset of what is reachable.
    Believe,
    /// Add it once a backward search has shown that the read can happen.
    Prove,
}

pub(crate) struct Builder {
    graph: Graph,
    staleness: Staleness,
    worklist: Worklist,
    moves: Moves,
    outlooks: Outlooks,
    /// It is planned, and is looked up and visited next.
    batch: Batch,
    next_batch: Batch,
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
    outcome: EveryOutcome,
    outcomes: Vec<PlainId>,
    /// The bits of the pairs that the step under way overwrites.
    overwritten: Vec<usize>,
    /// Under `pending`, the processes that have taken the first step.
    started: usize,
    /// How many local states there were when the last arc had been added.
    real_locals: Option<usize>,
}

impl Builder {
    /// A builder of the exact graph.
    pub fn new(context: &Arc<Context>, stops: &Arc<Stops>, budget: &RequestBudget) -> Self {
        Self {
            graph: Graph::new(Machine::new(context), stops),
            staleness: match context.reductions.proved_reads {
                true => Staleness::Prove,
                false => Staleness::Believe,
            },
            worklist: Worklist::default(),
            moves: Moves::default(),
            outlooks: Outlooks::default(),
            batch: Batch::default(),
            next_batch: Batch::default(),
            noted: FxHashSet::default(),
            doubts: Vec::new(),
            tried: 0,
            failed: 0,
            round_added: false,
            search: BackwardSearch::new(budget),
            lease: budget.lease(),
            key: Vec::new(),
            flow: Vec::new(),
            outcome: EveryOutcome::default(),
            outcomes: Vec::new(),
            overwritten: Vec::new(),
            started: 0,
            real_locals: None,
        }
    }

    /// A transition begins with its process step, so `pending` writes are still in their buffers
    /// for the first one. It is taken by the real rule, once for each enabled process.
    fn add_starts(&mut self, meter: &mut Meter) -> Result<(), Exhausted> {
        let (initial, processes) = (self.graph.initial.clone(), self.graph.machine.processes());
        while self.started < processes && self.graph.machine.pending(&initial) > 0 {
            self.key.clone_from(&initial);
            if self.graph.machine.step(&mut self.key, self.started, &mut self.outcome).is_some() {
                // Debts range over every value that an address holds, and no arc may store these.
                let Graph { machine, pasts, .. } = &mut self.graph;
                pasts.record_all(
                    machine.memory(&initial),
                    machine.memory(&self.key),
                    &mut Vec::new(),
                );
                let node = self.node();
                self.graph.starts.push(node);
            }
            if self.outcome.advance() {
                self.charge_outcome(meter)?;
            } else {
                self.started += 1;
            }
        }
        if self.graph.starts.is_empty() {
            self.key = initial;
            for process in 0..processes {
                self.graph.stepper().bring_to_rest(&mut self.key, process, true);
            }
            let node = self.node();
            self.graph.starts.push(node);
        }
        self.started = processes;
        Ok(())
    }

    /// For each further outcome of a step. If the budget ends here, the step has to start again.
    fn charge_outcome(&mut self, meter: &mut Meter) -> Result<(), Exhausted> {
        let work = self.graph.machine.locals.take_work() + self.graph.pasts.width() / 8;
        let charged = meter.tick(self.key.len() + work).and_then(|()| self.account());
        charged.inspect_err(|_| self.outcome = EveryOutcome::default())
    }

    /// A copy that believes every stale read from here on, and so builds a superset.
    pub fn believing(&self, budget: &RequestBudget) -> Result<Self, Exhausted> {
        let lease = budget.reserve(self.graph.bytes())?;
        Ok(Self {
            graph: self.graph.clone(),
            staleness: Staleness::Believe,
            worklist: self.worklist.clone(),
            moves: self.moves.clone(),
            outlooks: self.outlooks.clone(),
            batch: self.batch.clone(),
            next_batch: Batch::default(),
            noted: self.noted.clone(),
            doubts: [&self.doubts[..self.failed], &self.doubts[self.tried..]].concat(),
            tried: 0,
            failed: 0,
            round_added: false,
            search: BackwardSearch::new(budget),
            lease,
            key: Vec::new(),
            flow: Vec::new(),
            outcome: EveryOutcome::default(),
            outcomes: Vec::new(),
            overwritten: Vec::new(),
            started: self.started,
            real_locals: None,
        })
    }

    /// What there is so far. All its nodes are reachable, as long as it `is_exact`.
    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    /// Whether it has met a stale read that it cannot add without a proof.
    pub fn has_doubts(&self) -> bool {
        !self.doubts.is_empty()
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
                let count = *self.real_locals.get_or_insert(self.graph.machine.locals.len());
                self.graph.find_resting_forms(meter, count)?;
                return Ok(self.account()?);
            }
            self.doubts.truncate(self.failed);
            (self.tried, self.failed, self.round_added) = (0, 0, false);
            self.search.forget();
        }
    }

    /// Follows every step that needs no proof.
    pub fn saturate(&mut self, meter: &mut Meter, until: u64) -> Result<(), Stop> {
        if self.started < self.graph.machine.processes() {
            self.add_starts(meter)?;
        }
        while !self.worklist.is_empty(self.graph.len()) || !self.batch.nodes.is_empty() {
            meter.tick_until(0, until)?;
            self.account()?;
            let work = self.plan_next_batch();
            let visited = meter.tick(work).and_then(|()| {
                (0..self.batch.nodes.len()).try_for_each(|index| self.visit(index, meter))
            });
            if visited.is_err() {
                self.batch.nodes.iter().for_each(|&node| self.worklist.visit_again(node));
            }
            std::mem::swap(&mut self.batch, &mut self.next_batch);
            visited?;
        }
        Ok(())
    }

    /// Also looks up the present one. Gives the work.
    fn plan_next_batch(&mut self) -> usize {
        let Self { graph, worklist, batch, next_batch: next, moves, .. } = self;
        let per_node = graph.machine.expansion_work() + graph.pasts.width() / 8;
        next.clear();
        for node in std::iter::from_fn(|| worklist.pop(graph.len())).take(BATCH.div_ceil(per_node))
        {
            next.nodes.push(node);
            next.from.extend_from_slice(graph.key(node));
        }
        let work = graph.advance([batch, next], moves, BATCH);
        let planned = next.plan.len() / graph.machine.processes().max(1);
        next.nodes.drain(planned..).for_each(|node| worklist.visit_again(node));
        work + planned * per_node
    }

    fn account(&mut self) -> Result<(), Exhausted> {
        if self.graph.is_full() {
            return Err(Exhausted::Memory);
        }
        let reads = (self.noted.capacity() * 5 / 4 + self.doubts.len()) * size_of::<StaleRead>();
        self.lease.cover(
            self.graph.bytes()
                + reads
                + self.worklist.bytes()
                + self.moves.bytes()
                + self.batch.bytes()
                + self.next_batch.bytes()
                + self.outlooks.bytes(),
        )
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

    /// Adds the arcs of one node of the batch, and passes its pasts on along them.
    #[inline]
    fn visit(&mut self, index: usize, meter: &mut Meter) -> Result<(), Exhausted> {
        let (node, processes) = (self.batch.nodes[index], self.graph.machine.processes());
        for process in 0..processes {
            let (to, effect) = match self.batch.plan[index * processes + process] {
                Planned::Stopped => continue,
                Planned::To(to, effect) => (to, effect),
                Planned::ToKey(key, effect) => (self.batch.found[key], effect),
                Planned::Several => {
                    self.visit_outcomes(node, process, meter)?;
                    continue;
                }
            };
            if self.graph.fresh_steps(node, process).is_empty() {
                self.graph.add_fresh(node, process, &[to]);
            }
            if self.graph.pasts.are_kept() {
                self.pass_on_step(node, process, effect, to);
                if let Effect::Read { address, .. } = effect
                    && self.graph.pasts.can_be_in_block(node, process)
                {
                    meter.tick(self.visit_stale(node, process, address, to))?;
                }
            }
        }
        Ok(())
    }

    /// Follows every outcome of a step. None is a read.
    fn visit_outcomes(
        &mut self,
        node: PlainId,
        process: usize,
        meter: &mut Meter,
    ) -> Result<(), Exhausted> {
        self.outcomes.clear();
        loop {
            self.key.clear();
            self.key.extend_from_slice(self.graph.key(node));
            if let Some(effect) =
                self.graph.stepper().step(&mut self.key, process, &mut self.outcome)
            {
                let to = self.node();
                self.outcomes.push(to);
                if self.graph.pasts.are_kept() {
                    self.pass_on_step(node, process, effect, to);
                }
            }
            if !self.outcome.advance() {
                break;
            }
            self.charge_outcome(meter)?;
        }
        if self.graph.fresh_steps(node, process).is_empty() {
            self.outcomes.sort_unstable();
            self.outcomes.dedup();
            self.graph.add_fresh(node, process, &self.outcomes);
        }
        Ok(())
    }

    /// Follows the stale outcomes of a read, and returns the work that took.
    fn visit_stale(
        &mut self,
        from: PlainId,
        process: usize,
        address: Address,
        fresh: PlainId,
    ) -> usize {
        let fresh = self.graph.machine.local(self.graph.key(fresh), process);
        let local = self.graph.machine.local(self.graph.key(from), process);
        let Graph { machine, pasts, merger, .. } = &mut self.graph;
        let work = pasts.values(address).len() / 4;
        // Values that lead to the same local state share one arc.
        let mut successors: Vec<LocalId> = pasts
            .stale_values(from, process, address)
            .map(|value| {
                let read = machine.locals.after_read(local, value);
                merger.rest(&mut machine.locals, read).before_fence
            })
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
                    self.pass_on_read(from, process, to);
                }
            } else if known.is_some() {
                self.add_stale(read);
            } else {
                self.doubts.push(read);
            }
        }
        work + 2 * successors.len()
    }

    #[inline]
    fn pass_on_step(&mut self, from: PlainId, process: usize, effect: Effect, to: PlainId) {
        self.overwritten.clear();
        let change = match effect {
            Effect::Local | Effect::Read { .. } | Effect::Draw(_) => Change::Continue,
            Effect::Write(write) => Change::Write(write.address),
            Effect::Atomic { .. } | Effect::Fence => Change::Fence,
            Effect::Joint | Effect::Wake { .. } => {
                self.graph.record_changes(from, to, &mut self.overwritten);
                Change::Fence
            }
        };
        if let Some(Write { address, value }) = stored_by(effect) {
            let old = self.graph.machine.memory(self.graph.key(from))[address.index()];
            self.overwritten.extend(self.graph.pasts.record(address, old, value));
        }
        if !self.graph.pasts.is_empty_at(from)
            || !self.overwritten.is_empty()
            || matches!(change, Change::Write(_))
        {
            self.pass_on(from, process, change, to);
        }
    }

    fn pass_on_read(&mut self, from: PlainId, process: usize, to: PlainId) {
        self.overwritten.clear();
        self.pass_on(from, process, Change::Continue, to);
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
        self.graph.add_stale(read.from, read.process.into(), to);
        self.pass_on_read(read.from, read.process.into(), to);
    }

    /// The node of `self.key`.
    fn node(&mut self) -> PlainId {
        self.graph.node(&self.key)
    }

    fn pass_on(&mut self, from: PlainId, process: usize, change: Change, to: PlainId) {
        let Self { graph, flow, outlooks, .. } = self;
        graph.pasts.after(from, process, change, &self.overwritten, flow);
        let keeps_block = graph.stops().sees_buffers();
        for (other, past) in graph.pasts.shares(flow).enumerate() {
            if past.iter().any(|&word| word != 0) {
                let part = graph.key(to)[other];
                outlooks.trim(
                    &mut graph.machine,
                    &graph.pasts,
                    part,
                    past,
                    other == process,
                    keeps_block,
                );
            }
        }
        if graph.pasts.merge(to, flow) {
            self.worklist.visit_again(to);
        }
    }
}
