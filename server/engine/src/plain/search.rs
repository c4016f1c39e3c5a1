//! The exact backward search.
//!
//! A state is a node, each process's debts from its earliest read to its latest, and at most one
//! *held* process, whose step must be undone next (see [`Hold`]). The invariant is
//! (S) of the parent module: a real run that arrives at the node, in a way that pays the debts,
//! can go on along the steps that were undone.
//!
//! A state *covers* another at the same node if its hold is no stricter, and its debts are implied
//! by a subsequence of the other's. Whatever pays the other then pays it too, so the other is
//! dropped. There are finitely many nodes, holds and single debts, so by Higman's lemma only
//! finitely many states are not covered, and every search ends.

use std::collections::VecDeque;

use fixedbitset::FixedBitSet;

use super::debts::{DebtId, Debts};
use super::graph::StaleRead;
use super::merge::Resting;
use super::{Graph, PlainId};
use crate::Exhausted;
use crate::budget::{Lease, Meter, RequestBudget, Stop};
use crate::semantics::{LocalId, NextStep};

const NONE: u32 = u32::MAX;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Hold {
    Nobody,
    /// This process has unpaid debts and its last undone step was not a write. Its reads are
    /// then inside a block, where no other process moves, so its own step is undone next.
    Owing(u16),
    /// Until its write is undone, because that write has to be the last one flushed.
    UntilWrite(u16),
}

impl Hold {
    fn allows(self, process: u16) -> bool {
        match self {
            Self::Nobody => true,
            Self::Owing(held) | Self::UntilWrite(held) => held == process,
        }
    }
}

#[derive(Clone, Copy)]
struct SearchState {
    node: PlainId,
    hold: Hold,
    /// Its debts, as a range of `BackwardSearch::owed`.
    start: u32,
    len: u32,
    /// The state visited before it at the same node.
    sibling: u32,
    /// See [`Debts::signature`].
    signature: u64,
}

impl SearchState {
    fn free(node: PlainId) -> Self {
        Self { node, hold: Hold::Nobody, start: 0, len: 0, sibling: NONE, signature: 0 }
    }
}

/// What undoing a step gives.
enum Undone {
    Impossible,
    /// Nothing is left to explain.
    Free,
    /// The debts are in `BackwardSearch::next`.
    Owing(Hold),
}

pub(super) struct BackwardSearch {
    debts: Debts,
    states: Vec<SearchState>,
    owed: Vec<DebtId>,
    /// For each node, its latest state.
    latest: Vec<u32>,
    /// The states to expand, by number of debts: small states cover most.
    queues: Vec<VecDeque<u32>>,
    next: Vec<DebtId>,
    work: usize,
    lease: Lease,
}

impl BackwardSearch {
    pub fn new(budget: &RequestBudget) -> Self {
        Self {
            debts: Debts::default(),
            states: Vec::new(),
            owed: Vec::new(),
            latest: Vec::new(),
            queues: Vec::new(),
            next: Vec::new(),
            work: 0,
            lease: budget.lease(),
        }
    }

    pub fn bytes(&self) -> usize {
        self.lease.bytes()
    }

    /// Moves its tables to the budget of a later request.
    pub fn charge_to(&mut self, budget: &RequestBudget) -> Result<(), Exhausted> {
        self.lease = budget.reserve(self.lease.bytes())?;
        Ok(())
    }

    /// Forgets the failed searches, which a larger graph may turn into successes.
    pub fn forget(&mut self) {
        self.roll_back(0);
    }

    /// Forgets all states but the first `kept`.
    fn roll_back(&mut self, kept: usize) {
        for state in self.states.drain(kept..).rev() {
            self.latest[state.node.index()] = state.sibling;
            self.owed.truncate(state.start as usize);
        }
        self.queues.iter_mut().for_each(VecDeque::clear);
    }

    /// Whether a stale read can happen, in a graph whose nodes are all reachable: any state with
    /// nothing left to explain then ends the search. The states of a search that fails stay
    /// visited, since they lead to no such state, and so nor does any that they cover.
    pub fn proves(
        &mut self,
        graph: &Graph,
        read: StaleRead,
        meter: &mut Meter,
        until: u64,
    ) -> Result<bool, Stop> {
        self.latest.resize(graph.len(), NONE);
        let kept = self.states.len();
        let result = self.search_proof(graph, read, meter, until);
        if result != Ok(false) {
            self.roll_back(kept);
        }
        result
    }

    fn search_proof(
        &mut self,
        graph: &Graph,
        read: StaleRead,
        meter: &mut Meter,
        until: u64,
    ) -> Result<bool, Stop> {
        if self.step_back(graph, SearchState::free(read.from), read.from, read.process, read.to) {
            return Ok(true);
        }
        while let Some(state) = self.pop(meter, until)? {
            for arc in graph.arcs_into(state.node).filter(|arc| state.hold.allows(arc.process)) {
                let local = graph.machine.local(graph.key(state.node), arc.process.into());
                if self.step_back(graph, state, arc.from, arc.process, local) {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// The nodes from which a real run leads into `goals` and stays out of `blocked` until then.
    /// A run that ends in one of `unflushed` with a write still pending counts too.
    pub fn reaching(
        mut self,
        graph: &Graph,
        goals: &FixedBitSet,
        unflushed: &[PlainId],
        blocked: Option<&FixedBitSet>,
        meter: &mut Meter,
        until: u64,
    ) -> Result<FixedBitSet, Stop> {
        graph.pay_for_arcs(meter.budget)?;
        self.latest.resize(graph.len(), NONE);
        for &node in unflushed {
            for process in 0..graph.machine.processes() {
                self.next.clear();
                self.visit(node, Hold::UntilWrite(process as u16));
            }
        }
        // A state without debts covers every state at its node, so those go first.
        let mut found = goals.clone();
        let mut free: Vec<PlainId> = goals.ones().map(|node| PlainId(node as u32)).collect();
        let mut stale_arcs = Vec::new();
        let is_open = |found: &FixedBitSet, node: PlainId| {
            !found.contains(node.index()) && !blocked.is_some_and(|it| it.contains(node.index()))
        };
        loop {
            while let Some(node) = free.pop() {
                meter.tick(1)?;
                for arc in graph.arcs_into(node) {
                    if is_open(&found, arc.from) && arc.is_stale {
                        stale_arcs.push((node, arc));
                    } else if is_open(&found, arc.from) {
                        found.insert(arc.from.index());
                        free.push(arc.from);
                    }
                }
            }
            let (state, only) = match stale_arcs.pop() {
                Some((node, arc)) => {
                    meter.tick_until(1 + std::mem::take(&mut self.work), until)?;
                    (SearchState::free(node), Some(arc))
                }
                None => match self.pop(meter, until)? {
                    Some(state) if found.contains(state.node.index()) => continue,
                    Some(state) => (state, None),
                    None => return Ok(found),
                },
            };
            let others = graph.arcs_into(state.node).take_while(|_| only.is_none());
            for arc in others.chain(only).filter(|arc| state.hold.allows(arc.process)) {
                let local = graph.machine.local(graph.key(state.node), arc.process.into());
                if is_open(&found, arc.from)
                    && self.step_back(graph, state, arc.from, arc.process, local)
                {
                    found.insert(arc.from.index());
                    free.push(arc.from);
                }
            }
        }
    }

    /// The next state to expand, if any is left.
    fn pop(&mut self, meter: &mut Meter, until: u64) -> Result<Option<SearchState>, Stop> {
        meter.tick_until(1 + std::mem::take(&mut self.work), until)?;
        let states = self.states.len() * (size_of::<SearchState>() + 4) + 4 * self.latest.len();
        self.lease.cover(states + size_of_val(&self.owed[..]) + self.debts.bytes())?;
        if self.owed.len() >= NONE as usize / 2 {
            return Err(Exhausted::Memory.into());
        }
        let next = self.queues.iter_mut().find_map(VecDeque::pop_front);
        Ok(next.map(|state| self.states[state as usize]))
    }

    /// Undoes one step into `state`, and says whether that leaves nothing to explain at `from`.
    fn step_back(
        &mut self,
        graph: &Graph,
        state: SearchState,
        from: PlainId,
        process: u16,
        after: LocalId,
    ) -> bool {
        self.work += 1 + state.len as usize / 16;
        match self.undo(graph, state, from, process, after) {
            Undone::Impossible => false,
            Undone::Free => true,
            Undone::Owing(hold) => {
                self.visit(from, hold);
                false
            }
        }
    }

    /// Undoes the step of `process` that leads from the node `from` to the node of `state`, and
    /// leaves the process in the local state `after`. The new debts are put in `self.next`.
    ///
    /// 1. The step changes its own process's debts. A read adds one at the front: the values that
    ///    lead to `after`. The reads behind the debts on a write's address came from the buffer,
    ///    so the write is impossible unless they all accept its value, and it then settles them. A
    ///    fence or atomic is impossible while any debt is left, since no later read can see memory
    ///    from before it, and so it is while a write must still be pending.
    /// 2. Memory at `from` pays what it can. A process reads memories in the order in which they
    ///    occur, so going backward only its latest debt can be paid. Paying at the first chance is
    ///    never worse than waiting, since it leaves more of the past for the others.
    /// 3. What is left decides whose step may be undone next. A held process must be able to be in
    ///    a block at `from`, by its past.
    fn undo(
        &mut self,
        graph: &Graph,
        state: SearchState,
        from: PlainId,
        process: u16,
        after: LocalId,
    ) -> Undone {
        let Self { debts, next, .. } = self;
        next.clear();
        next.extend_from_slice(&self.owed[state.start as usize..][..state.len as usize]);
        let (machine, key) = (&graph.machine, graph.key(from));
        let before = machine.local(key, process.into());
        let action = match machine.oldest_write(key, process.into()) {
            Some(write) => NextStep::Write(write, before),
            None => machine.locals.known_next_step(before),
        };
        let passes_fence = |local| graph.merger.known(local).is_some_and(Resting::passes_fence);
        let is_fenced_write = matches!(action, NextStep::Write(_, next) if passes_fence(next));
        let action = if is_fenced_write { NextStep::Fence(after) } else { action };
        let owes = |list: &[DebtId]| list.iter().any(|debt| debt.owner == process);
        let mut awaits_write = state.hold == Hold::UntilWrite(process);
        // 1. The step itself.
        match action {
            NextStep::Read(address) => {
                let work = &mut self.work;
                if let Some(debt) = debts.of_read(graph, process, address, (before, after), work) {
                    let front = next.partition_point(|other| other.owner < process);
                    // The memory that pays the next read would pay this one as well.
                    if !next.get(front).is_some_and(|&other| debts.implies(other, debt)) {
                        next.insert(front, debt);
                    }
                }
            }
            NextStep::Write(write, _) => {
                // The later reads of this address that are still owed came from the buffer.
                let is_own =
                    |it: &DebtId| it.owner == process && debts.address(*it) == write.address;
                if next.iter().any(|debt| is_own(debt) && !debts.accepts(*debt, write.value)) {
                    return Undone::Impossible;
                }
                next.retain(|debt| !is_own(debt));
                awaits_write = false;
            }
            NextStep::Fence(_) | NextStep::Atomic(_) | NextStep::Joint
                if awaits_write || owes(next) =>
            {
                return Undone::Impossible;
            }
            NextStep::Fence(_)
            | NextStep::Atomic(_)
            | NextStep::Joint
            | NextStep::Local(_)
            | NextStep::Draw(_)
            | NextStep::Asleep(..)
            | NextStep::Stopped => {}
        }
        // 2. Each process's latest reads are paid as soon as this memory matches them. A debt that
        // neither this memory nor the process's past can pay makes the state hopeless.
        let memory = machine.memory(key);
        let mut unpaid_owner = None;
        for index in (0..next.len()).rev() {
            let debt = next[index];
            let is_paid = debts.is_paid_by(debt, memory);
            if is_paid && unpaid_owner != Some(debt.owner) {
                next.remove(index);
            } else if is_paid || debts.is_in_past(debt, graph, from) {
                unpaid_owner = Some(debt.owner);
            } else {
                return Undone::Impossible;
            }
        }
        // 3. A process that still owes is inside a block, unless this step was the write that
        // opens one. Nobody else moves within a block, so its own step must be undone next.
        let hold = if awaits_write {
            Hold::UntilWrite(process)
        } else if !matches!(action, NextStep::Write(..)) && owes(next) {
            Hold::Owing(process)
        } else if next.is_empty() {
            return Undone::Free;
        } else {
            return Undone::Owing(Hold::Nobody);
        };
        match graph.pasts.can_be_in_block(from, process.into()) {
            true => Undone::Owing(hold),
            false => Undone::Impossible,
        }
    }

    /// Queues the state with the debts in `self.next`, unless a visited one covers it.
    fn visit(&mut self, node: PlainId, hold: Hold) {
        let sibling = self.latest[node.index()];
        let signature = self.debts.signature(&self.next);
        let first = self.states.get(sibling as usize);
        let mut compared = 0;
        let is_covered =
            std::iter::successors(first, |state| self.states.get(state.sibling as usize)).any(
                |state| {
                    compared += 1;
                    let owed = || &self.owed[state.start as usize..][..state.len as usize];
                    state.signature & !signature == 0
                        && (state.hold == hold || state.hold == Hold::Nobody)
                        && self.debts.embeds(owed(), &self.next)
                },
            );
        self.work += compared / 4;
        if is_covered {
            return;
        }
        let id = self.states.len() as u32;
        let (start, len) = (self.owed.len() as u32, self.next.len());
        self.states.push(SearchState { node, hold, start, len: len as u32, sibling, signature });
        self.owed.extend_from_slice(&self.next);
        self.latest[node.index()] = id;
        self.queues.resize_with(self.queues.len().max(len + 1), VecDeque::new);
        self.queues[len].push_back(id);
    }
}
