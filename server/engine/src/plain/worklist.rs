//! The order in which the builder visits nodes.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fixedbitset::FixedBitSet;

use super::PlainId;

/// Nodes come in passes of rising number, which is about the order in which data flows, so a few
/// passes reach the fixed point. A new node needs no entry: it ends the pass under way.
#[derive(Clone, Default)]
pub(super) struct Worklist {
    /// The first node that has never been visited.
    unvisited: u32,
    queued: FixedBitSet,
    again: BinaryHeap<Reverse<(u32, PlainId)>>,
    /// The pass, and the last node visited in it.
    at: (u32, u32),
}

impl Worklist {
    pub fn bytes(&self) -> usize {
        8 * self.again.len()
    }

    pub fn is_empty(&self, nodes: usize) -> bool {
        self.again.is_empty() && self.unvisited as usize == nodes
    }

    pub fn visit_again(&mut self, node: PlainId) {
        if node.0 < self.unvisited {
            self.queued.grow((node.index() + 1).next_power_of_two());
            if !self.queued.put(node.index()) {
                let (pass, position) = self.at;
                self.again.push(Reverse((pass + u32::from(node.0 <= position), node)));
            }
        }
    }

    #[inline]
    pub fn pop(&mut self, nodes: usize) -> Option<PlainId> {
        let is_due = self.again.peek().is_some_and(|Reverse((pass, _))| *pass == self.at.0);
        if !is_due && (self.unvisited as usize) < nodes {
            self.at.1 = self.unvisited;
            self.unvisited += 1;
            return Some(PlainId(self.at.1));
        }
        let Reverse((pass, node)) = self.again.pop()?;
        self.queued.remove(node.index());
        self.at = (pass, node.0);
        Some(node)
    }
}
