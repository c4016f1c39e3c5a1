//! The control-flow graph of one process, and the searches on it.

use fixedbitset::FixedBitSet;

use crate::{Pc, Process};

/// Sets of statements are indexed by [`Pc`].
pub struct ControlFlow {
    start: Pc,
    successors: Vec<Vec<Pc>>,
    predecessors: Vec<Vec<Pc>>,
}

impl ControlFlow {
    /// Without the branches that constant tests rule out.
    pub fn of(process: &Process) -> Self {
        let successors = process.code.iter().map(|it| it.open_successors().collect());
        Self::new(process.start, successors.collect())
    }

    /// For a caller that can rule out more branches.
    pub fn new(start: Pc, successors: Vec<Vec<Pc>>) -> Self {
        let mut predecessors = vec![Vec::new(); successors.len()];
        for (pc, successors) in successors.iter().enumerate() {
            for next in successors {
                predecessors[next.index()].push(Pc::from(pc));
            }
        }
        Self { start, successors, predecessors }
    }

    pub fn statements(&self) -> usize {
        self.successors.len()
    }

    pub fn successors(&self, pc: Pc) -> &[Pc] {
        &self.successors[pc.index()]
    }

    /// The statements on the paths from `starts` that run only statements that they may `cross`.
    pub fn reached_from(&self, starts: &[Pc], cross: impl Fn(Pc) -> bool) -> FixedBitSet {
        let mut found = self.set_of(&[]);
        for &start in starts {
            flood(&self.successors, start, |pc| cross(pc) && !found.put(pc.index()));
        }
        found
    }

    pub fn predecessors(&self, pc: Pc) -> &[Pc] {
        &self.predecessors[pc.index()]
    }

    /// Whether some step goes back in the code. Every cycle has such a step.
    pub fn has_loop(&self) -> bool {
        let mut steps = self.successors.iter().enumerate();
        steps.any(|(pc, successors)| successors.iter().any(|next| next.index() <= pc))
    }

    /// The statements that a path from the start gets to without entering `avoided`.
    pub fn live(&self, avoided: &[Pc]) -> FixedBitSet {
        let avoided = self.set_of(avoided);
        let mut live = self.set_of(&[]);
        flood(&self.successors, self.start, |pc| !avoided[pc.index()] && !live.put(pc.index()));
        live
    }

    /// The places with a path to one of `ends` that runs only statements that it may `cross`.
    pub fn leading_to(&self, ends: &[Pc], cross: impl Fn(Pc) -> bool) -> FixedBitSet {
        let mut found = self.set_of(ends);
        for &before in ends.iter().flat_map(|end| &self.predecessors[end.index()]) {
            flood(&self.predecessors, before, |pc| cross(pc) && !found.put(pc.index()));
        }
        found
    }

    /// The loops with no way out: the bottom strongly connected components that hold a step.
    pub fn closed_loops(&self) -> Vec<Vec<Pc>> {
        // Search backward from each statement that no earlier search found. A root lies in a bottom
        // component unless it leads to a later root.
        let search = |edges: &[Vec<Pc>], root: Pc, seen: &mut FixedBitSet| {
            flood(edges, root, |pc| !seen.put(pc.index()))
        };
        let [mut seen, mut leads_to_later, mut in_component] = [(); 3].map(|()| self.set_of(&[]));
        let roots: Vec<Pc> = (0..self.statements())
            .map(Pc::from)
            .filter(|&pc| !search(&self.predecessors, pc, &mut seen).is_empty())
            .collect();
        roots
            .into_iter()
            .rev()
            .filter(|&root| !search(&self.predecessors, root, &mut leads_to_later).is_empty())
            .filter(|&root| !self.successors[root.index()].is_empty())
            .map(|root| search(&self.successors, root, &mut in_component))
            .collect()
    }

    fn set_of(&self, places: &[Pc]) -> FixedBitSet {
        let mut set = FixedBitSet::with_capacity(self.statements());
        set.extend(places.iter().map(|pc| pc.index()));
        set
    }
}

/// The statements that `from` leads to, itself included, through those that `enter` lets in.
/// `enter` must let each in only once.
fn flood(edges: &[Vec<Pc>], from: Pc, mut enter: impl FnMut(Pc) -> bool) -> Vec<Pc> {
    let mut found = Vec::new();
    let mut stack = Vec::from_iter(Some(from).filter(|&pc| enter(pc)));
    while let Some(pc) = stack.pop() {
        found.push(pc);
        stack.extend(edges[pc.index()].iter().copied().filter(|&next| enter(next)));
    }
    found
}
