//! The strongly connected components of the expanded nodes, by Tarjan's algorithm.

use std::ops::Range;

use super::{Chain, NodeId};
use crate::Exhausted;
use crate::budget::Meter;

pub(crate) enum Component<'a> {
    Single(NodeId),
    /// Several nodes, and the position of the first.
    Cycle(&'a [NodeId], u32),
}

/// The part of a chain that some roots reach, with every component after its successors.
pub(crate) struct Components {
    order: Vec<NodeId>,
    /// Each node's index in `order`, for those that have one.
    position: Vec<u32>,
    /// The components of more than one node, as ranges of `order`.
    cycles: Vec<Range<u32>>,
    /// The components that no edge leaves.
    closed: Vec<Range<u32>>,
    pub reaches_hit: bool,
    pub reaches_dead: bool,
    pub reaches_frontier: bool,
}

const UNSEEN: u32 = u32::MAX;
/// Outranks every depth-first number, as the finished nodes' marks must.
const FINISHED: u32 = u32::MAX - 1;

struct Frame {
    node: NodeId,
    next_edge: u32,
    /// No edge from its part of the component has left the component so far.
    is_closed: bool,
    number: u32,
}

impl Components {
    pub fn new(chain: &Chain, roots: &[NodeId], meter: &mut Meter) -> Result<Self, Exhausted> {
        let mut this = Self {
            order: Vec::with_capacity(chain.expanded()),
            // Holds the low links until the search is over.
            position: vec![UNSEEN; chain.len()],
            cycles: Vec::new(),
            closed: Vec::new(),
            reaches_hit: false,
            reaches_dead: false,
            reaches_frontier: false,
        };
        let (mut frames, mut waiting) = (Vec::new(), Vec::new());
        let mut count = 0;
        for &root in roots {
            this.enter(chain, root, &mut count, &mut frames);
            while !frames.is_empty() {
                meter.tick(1)?;
                this.advance(chain, &mut count, &mut frames, &mut waiting);
            }
        }
        this.position.fill(UNSEEN);
        for (position, node) in this.order.iter().enumerate() {
            this.position[node.index()] = position as u32;
        }
        Ok(this)
    }

    /// Starts on a node if it is new and has edges, and says whether it did.
    #[inline]
    fn enter(
        &mut self,
        chain: &Chain,
        node: NodeId,
        count: &mut u32,
        frames: &mut Vec<Frame>,
    ) -> bool {
        if self.position[node.index()] != UNSEEN {
            return false;
        }
        if !chain.is_expanded(node) {
            self.position[node.index()] = FINISHED;
            match node {
                NodeId::HIT => self.reaches_hit = true,
                NodeId::DEAD => self.reaches_dead = true,
                _ => self.reaches_frontier = true,
            }
            return false;
        }
        self.position[node.index()] = *count;
        frames.push(Frame { node, next_edge: 0, is_closed: true, number: *count });
        *count += 1;
        true
    }

    /// Works on the top frame until it descends or is done.
    #[inline]
    fn advance(
        &mut self,
        chain: &Chain,
        count: &mut u32,
        frames: &mut Vec<Frame>,
        waiting: &mut Vec<NodeId>,
    ) {
        let top = frames.len() - 1;
        let node = frames[top].node;
        for &next in &chain.successors(node)[frames[top].next_edge as usize..] {
            if self.enter(chain, next, count, frames) {
                return;
            }
            let low = self.position[next.index()];
            self.position[node.index()] = self.position[node.index()].min(low);
            frames[top].is_closed &= low != FINISHED;
            frames[top].next_edge += 1;
        }
        let Frame { number, is_closed, .. } = frames.swap_remove(top);
        if self.position[node.index()] < number {
            waiting.push(node);
            frames[top - 1].is_closed &= is_closed;
            return;
        }
        let members = waiting.iter().rev().take_while(|it| self.position[it.index()] >= number);
        let first_member = waiting.len() - members.count();
        let start = self.order.len();
        self.order.extend(waiting.drain(first_member..).chain([node]));
        for member in &self.order[start..] {
            self.position[member.index()] = FINISHED;
        }
        let range = start as u32..self.order.len() as u32;
        if is_closed {
            self.closed.push(range.clone());
        }
        if range.len() > 1 {
            self.cycles.push(range);
        }
    }

    fn members(&self, range: &Range<u32>) -> &[NodeId] {
        &self.order[range.start as usize..range.end as usize]
    }

    /// Sends each closed component to the sink that `fate` picks for it. What is left is
    /// transient: every node has a path to a sink or to the frontier.
    pub fn settle_closed(
        &mut self,
        chain: &mut Chain,
        mut fate: impl FnMut(&Chain, &[NodeId]) -> NodeId,
    ) {
        for range in &self.closed {
            let sink = fate(chain, self.members(range));
            self.members(range).iter().for_each(|&node| chain.settle(node, sink));
        }
        for range in std::mem::take(&mut self.closed) {
            match chain.successors(self.order[range.start as usize])[0] {
                NodeId::HIT => self.reaches_hit = true,
                _ => self.reaches_dead = true,
            }
        }
        let order = &self.order;
        self.cycles.retain(|range| {
            chain.successors(order[range.start as usize])[0].0 >= NodeId::SINKS
                || chain.successors(order[range.start as usize]).len() > 1
        });
    }

    /// Reorders each component of at least `size` nodes by rising `rank`.
    pub fn sort_large(&mut self, size: usize, rank: impl Fn(NodeId) -> u64) {
        for range in self.cycles.iter().filter(|range| range.len() >= size) {
            let members = &mut self.order[range.start as usize..range.end as usize];
            members.sort_by_cached_key(|&node| rank(node));
            for (node, position) in members.iter().zip(range.clone()) {
                self.position[node.index()] = position;
            }
        }
    }

    /// The node's index in a component that starts at `first`. It is past the end for outsiders.
    #[inline]
    pub fn index_within(&self, node: NodeId, first: u32) -> usize {
        self.position[node.index()].wrapping_sub(first) as usize
    }

    pub fn cycle_sizes(&self) -> impl Iterator<Item = usize> {
        self.cycles.iter().map(ExactSizeIterator::len)
    }

    /// Successors first.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = Component<'_>> {
        (0..=self.cycles.len()).flat_map(|index| {
            let from = index.checked_sub(1).map_or(0, |before| self.cycles[before].end);
            let cycle = self.cycles.get(index);
            let to = cycle.map_or(self.order.len() as u32, |range| range.start);
            let singles = self.members(&(from..to)).iter().map(|&node| Component::Single(node));
            singles.chain(cycle.map(|range| Component::Cycle(self.members(range), range.start)))
        })
    }
}
