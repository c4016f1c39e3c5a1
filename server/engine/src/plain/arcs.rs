//! The arcs into each node, for the searches that go backward.

use super::PlainId;

const NONE: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub(super) struct PlainArc {
    pub from: PlainId,
    pub process: u16,
    /// It needs a stale read. Every other arc can be taken in any run.
    pub is_stale: bool,
    /// The next arc into the same node.
    sibling: u32,
}

#[derive(Clone)]
pub(super) struct Arcs {
    arcs: Vec<PlainArc>,
    /// By node.
    firsts: Vec<u32>,
}

impl Arcs {
    pub fn new(nodes: usize, capacity: usize) -> Self {
        Self { arcs: Vec::with_capacity(capacity), firsts: vec![NONE; nodes] }
    }

    pub fn bytes_for(nodes: usize, arcs: usize) -> usize {
        4 * nodes + size_of::<PlainArc>() * arcs
    }

    pub fn add_node(&mut self) {
        self.firsts.push(NONE);
    }

    #[inline]
    pub fn add(&mut self, from: PlainId, process: usize, to: PlainId, is_stale: bool) {
        let sibling = std::mem::replace(&mut self.firsts[to.index()], self.arcs.len() as u32);
        self.arcs.push(PlainArc { from, process: process as u16, is_stale, sibling });
    }

    #[inline]
    pub fn ending_at(&self, node: PlainId) -> impl Iterator<Item = &PlainArc> {
        let first = self.arcs.get(self.firsts[node.index()] as usize);
        std::iter::successors(first, |arc| self.arcs.get(arc.sibling as usize))
    }
}
