//! The closed components of the arcs that need no stale read.
//!
//! Every node has a real path into one of them, and within one, to each of its nodes. So whatever
//! each of them has somewhere can be reached from everywhere.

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
    /// By Tarjan's algorithm.
    pub(super) fn of(graph: &Graph, meter: &mut Meter) -> Result<Self, Exhausted> {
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
