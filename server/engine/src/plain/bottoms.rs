//! The closed components of the arcs that need no stale read.
//!
//! Every node has a real path into one of them, and within one, to each of its nodes. So whatever
//! each of them has somewhere can be reached from everywhere.

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::{Graph, PlainId};
use crate::Exhausted;
use crate::budget::Meter;

#[derive(Clone)]
pub(crate) struct Bottoms {
    nodes: Vec<PlainId>,
    /// Where each component ends in `nodes`.
    ends: Vec<u32>,
}

const UNSEEN: u32 = 0;
/// Outranks every depth-first number.
const FINISHED: u32 = u32::MAX;

/// The sweeps give up after visiting every node this many times.
const MOST_SWEEPS: usize = 16;

struct Frame {
    node: PlainId,
    number: u32,
    /// The arc to follow next.
    process: u16,
    outcome: u32,
    /// No arc from its part of the component has left the component so far.
    is_closed: bool,
}

impl Bottoms {
    pub(super) fn of(graph: &Graph, meter: &mut Meter) -> Result<Self, Exhausted> {
        match Self::only_one(graph, meter)? {
            Some(only) => Ok(only),
            None => Self::by_tarjan(graph, meter),
        }
    }

    /// If every node leads to one node, the only closed component is what that leads to. Most locks
    /// are like that, and sweeps over the nodes in order show it with few misses of the cache.
    fn only_one(graph: &Graph, meter: &mut Meter) -> Result<Option<Self>, Exhausted> {
        let _lease = meter.budget.reserve(9 * graph.len())?;
        let root = recurring_node(graph);
        let (mut leads, mut open) = (graph.empty_set(), Vec::from_iter(graph.nodes()));
        leads.insert(root.index());
        let mut allowance = MOST_SWEEPS * graph.len();
        while !open.is_empty() {
            let before = open.len();
            for nodes in open.chunks(1 << 10) {
                meter.tick(nodes.len())?;
                for &node in nodes {
                    if graph.fresh_successors(node).any(|next| leads[next.index()]) {
                        leads.insert(node.index());
                    }
                }
            }
            open.retain(|node| !leads[node.index()]);
            open.reverse();
            match allowance.checked_sub(before).filter(|_| open.len() < before) {
                Some(left) => allowance = left,
                None => return Ok(None),
            }
        }
        let (mut found, mut waiting) = (graph.empty_set(), vec![root]);
        found.insert(root.index());
        while !waiting.is_empty() {
            waiting.sort_unstable();
            for node in std::mem::take(&mut waiting) {
                meter.tick(1)?;
                waiting
                    .extend(graph.fresh_successors(node).filter(|next| !found.put(next.index())));
            }
        }
        let nodes: Vec<PlainId> = found.ones().map(|node| PlainId(node as u32)).collect();
        Ok(Some(Self { ends: vec![nodes.len() as u32], nodes }))
    }

    fn by_tarjan(graph: &Graph, meter: &mut Meter) -> Result<Self, Exhausted> {
        let _lease = meter.budget.reserve(graph.len() * (12 + size_of::<Frame>()))?;
        let mut bottoms = Self { nodes: Vec::new(), ends: Vec::new() };
        let (mut lows, mut count) = (vec![UNSEEN; graph.len()], 0);
        let (mut frames, mut waiting) = (Vec::new(), Vec::new());
        for root in graph.nodes() {
            let mut entering = Some(root).filter(|root| lows[root.index()] == UNSEEN);
            loop {
                if let Some(node) = entering {
                    meter.tick(1)?;
                    count += 1;
                    lows[node.index()] = count;
                    frames.push(Frame {
                        node,
                        number: count,
                        process: 0,
                        outcome: 0,
                        is_closed: true,
                    });
                }
                let Some(frame) = frames.last_mut() else { break };
                entering = frame.advance(graph, &mut lows);
                if entering.is_some() {
                    continue;
                }
                let Frame { node, number, is_closed, .. } = frames.swap_remove(frames.len() - 1);
                waiting.push(node);
                if let Some(parent) = frames.last_mut().filter(|_| lows[node.index()] < number) {
                    parent.is_closed &= is_closed;
                    continue;
                }
                let size = waiting.iter().rev().take_while(|it| lows[it.index()] >= number).count();
                let members = waiting.drain(waiting.len() - size..);
                members.as_slice().iter().for_each(|member| lows[member.index()] = FINISHED);
                if is_closed {
                    bottoms.nodes.extend(members);
                    bottoms.ends.push(bottoms.nodes.len() as u32);
                }
            }
        }
        Ok(bottoms)
    }

    pub fn bytes(&self) -> usize {
        4 * (self.nodes.len() + self.ends.len())
    }

    pub fn iter(&self) -> impl Iterator<Item = &[PlainId]> {
        let starts = std::iter::once(&0).chain(&self.ends);
        starts.zip(&self.ends).map(|(&start, &end)| &self.nodes[start as usize..end as usize])
    }
}

/// A guess: the first node in the second half of a random walk.
fn recurring_node(graph: &Graph) -> PlainId {
    let (mut rng, length) = (Xoshiro256PlusPlus::seed_from_u64(0), graph.len().min(1 << 12));
    let walk = std::iter::successors(graph.starts.first().copied(), |&node| {
        let count = graph.fresh_successors(node).count();
        graph.fresh_successors(node).nth(rng.random_range(0..count.max(1))).or(Some(node))
    });
    walk.skip(length).take(length).min().unwrap_or(PlainId(0))
}

impl Frame {
    /// Follows arcs until one leads to a node that is new. It looks at that arc again next time.
    #[inline]
    fn advance(&mut self, graph: &Graph, lows: &mut [u32]) -> Option<PlainId> {
        while usize::from(self.process) < graph.machine.processes() {
            for &next in &graph.fresh_steps(self.node, self.process.into())[self.outcome as usize..]
            {
                let low = lows[next.index()];
                if low == UNSEEN {
                    return Some(next);
                }
                lows[self.node.index()] = lows[self.node.index()].min(low);
                self.is_closed &= low != FINISHED;
                self.outcome += 1;
            }
            (self.process, self.outcome) = (self.process + 1, 0);
        }
        None
    }
}
