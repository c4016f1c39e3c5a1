//! The arcs out of each node that need no stale read, and all arcs into each node.

use super::PlainId;

const NONE: u32 = u32::MAX;
/// Marks an entry of `FreshArcs::ends` that is an index into `FreshArcs::outcomes`.
pub(super) const SEVERAL: u32 = 1 << 31;

/// Where the steps go that read memory's own value.
#[derive(Clone)]
pub(super) struct FreshArcs {
    processes: usize,
    /// By node and process.
    ends: Vec<PlainId>,
    /// Where the steps with several outcomes go.
    outcomes: Vec<Box<[PlainId]>>,
    outcome_bytes: usize,
}

impl FreshArcs {
    pub fn new(processes: usize) -> Self {
        Self { processes, ends: Vec::new(), outcomes: Vec::new(), outcome_bytes: 0 }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.ends[..]) + self.outcome_bytes
    }

    pub fn grow_to(&mut self, nodes: usize) {
        self.ends.resize(nodes * self.processes, PlainId(NONE));
    }

    #[inline]
    pub fn set(&mut self, from: PlainId, process: usize, outcomes: &[PlainId]) {
        self.ends[from.index() * self.processes + process] = match *outcomes {
            [only] => only,
            _ => {
                self.outcome_bytes += 32 + size_of_val(outcomes);
                self.outcomes.push(outcomes.into());
                PlainId(SEVERAL | (self.outcomes.len() as u32 - 1))
            }
        };
    }

    #[inline]
    pub fn of(&self, from: PlainId, process: usize) -> &[PlainId] {
        match &self.ends[from.index() * self.processes + process] {
            PlainId(NONE) => &[],
            only if only.0 < SEVERAL => std::slice::from_ref(only),
            several => &self.outcomes[(several.0 - SEVERAL) as usize],
        }
    }
}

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

    pub fn grow_to(&mut self, nodes: usize) {
        self.firsts.resize(nodes, NONE);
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
