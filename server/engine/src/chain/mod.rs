//! The explored part of the factored Markov chain.
//!
//! The update step is factored into single flushes. Of the `W(b)` words for buffer sizes `b`, one is
//! empty and `W(b − e_p)` begin with `p`, which gives the odds of stopping and of each next flush.
//! Stopping can only be followed by scheduling, so one node does both, and a configuration is one
//! node and not two. Only `update lazy` and `pending` need a second node, which schedules without
//! a chance to flush.

mod components;
mod growth;
mod shape;

pub(crate) use self::components::{Component, Components};
pub(crate) use self::growth::grow;
use self::shape::Shapes;
pub(crate) use self::shape::{Edge, Luck, Move, Update};
use crate::Exhausted;
use crate::budget::{Lease, Meter};
use crate::packed::{Machine, Table};
use crate::semantics::{Choices, EveryOutcome};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct NodeId(pub u32);

impl NodeId {
    /// Stands for every configuration at which the question is answered with yes.
    pub const HIT: Self = Self(0);
    /// Stands for every configuration from which a hit is known to be impossible.
    pub const DEAD: Self = Self(1);
    const SINKS: u32 = 2;

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Where exploration ends for one question.
pub(crate) trait Sinks {
    /// The sink for a configuration whose update step may still be under way.
    fn on_entry(&mut self, machine: &Machine, key: &[u32]) -> Option<NodeId>;
    /// The sink for a configuration that `on_entry` let pass, if the update step ends there.
    fn on_stop(&mut self, machine: &Machine, key: &[u32]) -> Option<NodeId>;
}

/// Explores everything.
pub(crate) struct NoSinks;

impl Sinks for NoSinks {
    fn on_entry(&mut self, _: &Machine, _: &[u32]) -> Option<NodeId> {
        None
    }

    fn on_stop(&mut self, _: &Machine, _: &[u32]) -> Option<NodeId> {
        None
    }
}

/// A node's edges: their targets in `Chain::targets`, and their odds in a shared shape.
#[derive(Clone, Copy)]
struct Row {
    start: u32,
    shape: u32,
}

/// What a key's last word holds, in programs that need it.
#[derive(Clone, Copy)]
struct Phase {
    last: Option<usize>,
    /// The update step is over although writes are pending.
    must_schedule: bool,
}

impl Phase {
    fn pack(self) -> u32 {
        self.last.map_or(0, |last| last as u32 + 1) << 1 | u32::from(self.must_schedule)
    }

    fn unpack(word: u32) -> Self {
        Self { last: (word as usize >> 1).checked_sub(1), must_schedule: word & 1 == 1 }
    }
}

/// What solving the chain will take. It is kept free, so that a full memory still gives an answer.
#[derive(Clone, Copy)]
pub(crate) struct Headroom {
    /// Arrays of bounds.
    pub arrays: usize,
    /// The share of the expanded nodes in the largest component.
    pub cyclic_share: f64,
}

pub(crate) struct Chain {
    pub machine: Machine,
    keys: Table<u32>,
    rows: Vec<Row>,
    targets: Vec<NodeId>,
    shapes: Shapes,
    expanded: usize,
    root: NodeId,
    lease: Lease,
    pub headroom: Headroom,
    scratch: Scratch,
}

#[derive(Default)]
struct Scratch {
    key: Vec<u32>,
    next: Vec<u32>,
    moves: Vec<Move>,
    outcome: EveryOutcome,
}

impl Chain {
    /// Node and edge numbers are 32 bits wide.
    const MOST_EDGES: usize = u32::MAX as usize - (1 << 16);

    pub fn new(mut machine: Machine, sinks: &mut impl Sinks, lease: Lease) -> Self {
        let mut key = machine.initial();
        let context = machine.context();
        let must_schedule = machine.pending(&key) > 0;
        let last = context.program.ran_last().filter(|_| context.weights.is_sticky());
        if must_schedule || context.weights.is_sticky() || context.laziness.is_some() {
            key.push(Phase { last, must_schedule }.pack());
        }
        let mut chain = Self {
            machine,
            keys: Table::new(key.len()),
            rows: vec![Row { start: 0, shape: Shapes::UNEXPLORED }; NodeId::SINKS as usize],
            targets: Vec::new(),
            shapes: Shapes::new(),
            expanded: 0,
            root: NodeId::DEAD,
            lease,
            headroom: Headroom { arrays: 1, cyclic_share: 0.0 },
            scratch: Scratch::default(),
        };
        chain.root = chain.node(&key, sinks);
        chain
    }

    pub fn root(&self) -> NodeId {
        self.root
    }

    /// Counts the sinks and the frontier too.
    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn expanded(&self) -> usize {
        self.expanded
    }

    pub fn edge_count(&self) -> usize {
        self.targets.len()
    }

    /// The roundings in the probability of any edge.
    pub fn roundings(&self) -> usize {
        self.shapes.roundings()
    }

    pub fn choices(&self, luck: Luck) -> Choices {
        self.shapes.choices(luck)
    }

    /// All nodes but the sinks.
    pub fn nodes(&self) -> impl Iterator<Item = NodeId> + use<> {
        (NodeId::SINKS..self.rows.len() as u32).map(NodeId)
    }

    /// The configuration of a node that is not a sink.
    #[inline]
    pub fn key(&self, node: NodeId) -> &[u32] {
        &self.keys.get(node.0 - NodeId::SINKS)[..self.machine.key_width()]
    }

    #[inline]
    pub fn is_expanded(&self, node: NodeId) -> bool {
        self.rows[node.index()].shape != Shapes::UNEXPLORED
    }

    #[inline]
    pub fn is_frontier(&self, node: NodeId) -> bool {
        node.0 >= NodeId::SINKS && !self.is_expanded(node)
    }

    #[inline]
    pub fn successors(&self, node: NodeId) -> &[NodeId] {
        let row = self.rows[node.index()];
        &self.targets[row.start as usize..][..self.shapes.edges(row.shape).len()]
    }

    #[inline]
    pub fn edges(&self, node: NodeId) -> impl Iterator<Item = (NodeId, &Edge)> + Clone {
        let row = self.rows[node.index()];
        let edges = self.shapes.edges(row.shape);
        let targets = &self.targets[row.start as usize..][..edges.len()];
        (0..edges.len()).map(move |index| (targets[index], &edges[index]))
    }

    /// The probability of leaving an expanded node, formed without subtracting its self-loops.
    #[inline]
    pub fn leaving(&self, node: NodeId) -> f64 {
        self.edges(node).filter(|(to, _)| *to != node).map(|(_, edge)| edge.probability).sum()
    }

    /// The nodes of a plain configuration: one for each process that may have run last.
    pub fn plain_nodes(&mut self, plain: &[u32], sinks: &mut impl Sinks, out: &mut Vec<NodeId>) {
        let mut key = plain.to_vec();
        key.resize(self.keys.width(), 0);
        if !self.machine.context().weights.is_sticky() {
            return out.push(self.node(&key, sinks));
        }
        for last in (0..self.machine.processes()).map(Some).chain([None]) {
            self.set_phase(&mut key, Phase { last, must_schedule: false });
            out.push(self.node(&key, sinks));
        }
    }

    /// Replaces a node's edges by one to a sink, at no cost.
    pub fn settle(&mut self, node: NodeId, sink: NodeId) {
        let row = &mut self.rows[node.index()];
        row.shape = Shapes::SETTLED;
        self.targets[row.start as usize] = sink;
    }

    /// Takes the chain's share of the memory budget.
    #[inline]
    pub fn account(&mut self) -> Result<(), Exhausted> {
        if self.targets.len() > Self::MOST_EDGES {
            return Err(Exhausted::Memory);
        }
        self.lease.cover(self.bytes())
    }

    /// Its own size and its headroom.
    #[inline]
    pub fn bytes(&self) -> usize {
        let own = self.machine.bytes()
            + self.keys.bytes()
            + self.shapes.bytes()
            + size_of_val(&self.rows[..])
            + size_of_val(&self.targets[..]);
        // Each node has a mass, a position and bounds. One that is expanded has a place in the
        // order. One in the largest component has a row of the block, and its share of the sweeps.
        let Headroom { arrays, cyclic_share } = self.headroom;
        let everywhere = self.rows.len() * (12 + 16 * arrays) + 4 * self.expanded;
        let cyclic = (76 * self.expanded + 10 * self.targets.len()) as f64 * cyclic_share;
        own + everywhere + cyclic as usize
    }

    /// Gives a frontier node its edges.
    pub fn expand(
        &mut self,
        node: NodeId,
        sinks: &mut impl Sinks,
        meter: &mut Meter,
    ) -> Result<(), Exhausted> {
        meter.tick(self.machine.expansion_work() + self.machine.locals.take_work())?;
        self.account()?;
        let mut scratch = std::mem::take(&mut self.scratch);
        scratch.key.clear();
        scratch.key.extend_from_slice(self.keys.get(node.0 - NodeId::SINKS));
        scratch.moves.clear();
        let start = self.targets.len() as u32;
        let phase = Phase::unpack(*scratch.key.get(self.machine.key_width()).unwrap_or(&0));
        match sinks.on_stop(&self.machine, &scratch.key[..self.machine.key_width()]) {
            Some(sink) => {
                scratch.moves.push(Move::Stop);
                self.targets.push(sink);
            }
            None => self
                .schedule(&mut scratch, phase, sinks, meter)
                .inspect_err(|_| self.targets.truncate(start as usize))?,
        }
        if !phase.must_schedule {
            self.flush(&mut scratch, sinks);
        }
        let shape = self.shapes.find(self.machine.context(), &scratch.moves, phase.last);
        self.scratch = scratch;
        // Edges too unlikely to weigh are beyond this representation, as a full memory is.
        self.rows[node.index()] = Row { start, shape: shape.ok_or(Exhausted::Memory)? };
        self.expanded += 1;
        Ok(())
    }

    #[inline]
    fn schedule(
        &mut self,
        scratch: &mut Scratch,
        phase: Phase,
        sinks: &mut impl Sinks,
        meter: &mut Meter,
    ) -> Result<(), Exhausted> {
        let is_sticky = self.machine.context().weights.is_sticky();
        let mut process = 0;
        while process < self.machine.processes() {
            scratch.next.clone_from(&scratch.key);
            if let Some((cost, _)) =
                self.machine.step(&mut scratch.next, process, &mut scratch.outcome)
            {
                let (last, luck) =
                    (is_sticky.then_some(process), self.shapes.luck(&scratch.outcome));
                let process = process as u16;
                self.after_step(scratch, last, sinks, |update| Move::Step {
                    process,
                    luck,
                    cost,
                    update,
                });
            }
            if scratch.outcome.advance() {
                // A step can have thousands of outcomes, and each gets a place in a shape.
                meter.tick(self.machine.key_width() + self.machine.locals.take_work())?;
                self.account()?;
                self.lease.cover(self.bytes() + 3 * size_of::<Edge>() * scratch.moves.len())?;
            } else {
                process += 1;
            }
        }
        if scratch.moves.is_empty() {
            scratch.next.clone_from(&scratch.key);
            self.after_step(scratch, phase.last, sinks, Move::Idle);
        }
        Ok(())
    }

    /// Adds the one or two edges into the update step of `scratch.next`.
    #[inline]
    fn after_step(
        &mut self,
        scratch: &mut Scratch,
        last: Option<usize>,
        sinks: &mut impl Sinks,
        describe: impl Fn(Update) -> Move,
    ) {
        let laziness = self.machine.context().laziness;
        let is_lazy = laziness.is_some_and(|it| it.applies(self.machine.pending(&scratch.next)));
        let ways: &[Update] =
            if is_lazy { &[Update::Skipped, Update::NotSkipped] } else { &[Update::Certain] };
        for &update in ways {
            let must_schedule = update == Update::Skipped;
            self.set_phase(&mut scratch.next, Phase { last, must_schedule });
            let target = self.node(&scratch.next, sinks);
            self.targets.push(target);
            scratch.moves.push(describe(update));
        }
    }

    #[inline]
    fn flush(&mut self, scratch: &mut Scratch, sinks: &mut impl Sinks) {
        for process in 0..self.machine.processes() {
            let pending = self.machine.buffer_len(&scratch.key, process);
            if pending > 0 {
                scratch.next.clone_from(&scratch.key);
                self.machine.flush(&mut scratch.next, process);
                let target = self.node(&scratch.next, sinks);
                self.targets.push(target);
                scratch.moves.push(Move::Flush { process: process as u32, pending });
            }
        }
    }

    #[inline]
    fn set_phase(&self, key: &mut [u32], phase: Phase) {
        if let Some(word) = key.get_mut(self.machine.key_width()) {
            *word = phase.pack();
        }
    }

    #[inline]
    fn node(&mut self, key: &[u32], sinks: &mut impl Sinks) -> NodeId {
        if let Some(id) = self.keys.find(key) {
            return NodeId(id + NodeId::SINKS);
        }
        sinks.on_entry(&self.machine, &key[..self.machine.key_width()]).unwrap_or_else(|| {
            self.rows.push(Row { start: 0, shape: Shapes::UNEXPLORED });
            NodeId(self.keys.insert(key) + NodeId::SINKS)
        })
    }
}
