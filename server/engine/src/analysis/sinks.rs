//! Where exploration ends for a reach or a repeat question.

use super::ProvedGraph;
use crate::Exhausted;
use crate::budget::Meter;
use crate::chain::{Chain, Components, NodeId, Sinks};
use crate::goal::{Goal, Status};
use crate::packed::Machine;
use crate::solve::Solver;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ChainQuestion {
    Reach,
    /// A hit is a safe configuration, from which the condition recurs with probability 1.
    Repeat,
}

/// Decomposes what the roots reach, and settles its closed components.
pub(crate) fn explored(
    chain: &mut Chain,
    sinks: &mut QuestionSinks,
    roots: &[NodeId],
    patience: usize,
    meter: &mut Meter,
) -> Result<Solver, Exhausted> {
    let mut components = Components::new(chain, roots, meter)?;
    components.settle_closed(chain, |chain, closed| sinks.fate(chain, closed));
    Ok(Solver::new(chain, components, patience))
}

/// The chain must run on the machine that `machine_for` gives for the same graph.
pub(crate) struct QuestionSinks<'c> {
    goal: Goal<'c>,
    pub(super) question: ChainQuestion,
    pub(super) proved: Option<ProvedGraph>,
    /// The proof marks some node as a sink, so it is worth a lookup.
    marks_sinks: bool,
    scratch: Vec<u32>,
}

impl<'c> QuestionSinks<'c> {
    pub fn new(goal: Goal<'c>, question: ChainQuestion, proved: Option<ProvedGraph>) -> Self {
        let marks_sinks = proved.as_ref().is_some_and(|it| {
            question == ChainQuestion::Repeat
                || !it.proof.dead.is_clear()
                || it.proof.hung.is_some()
        });
        Self { goal, question, proved, marks_sinks, scratch: Vec::new() }
    }

    /// Whether the exact dead set is known.
    pub(super) fn has_complete_proof(&self) -> bool {
        self.proved.as_ref().is_some_and(ProvedGraph::is_complete)
    }

    /// A run that enters a closed component visits all of it infinitely often, and nothing else.
    pub fn fate(&mut self, chain: &Chain, closed: &[NodeId]) -> NodeId {
        let recurs = |node: &NodeId| self.goal.holds(&chain.machine, chain.key(*node));
        if self.question == ChainQuestion::Repeat && closed.iter().any(recurs) {
            NodeId::HIT
        } else {
            NodeId::DEAD
        }
    }

    fn look_up(&mut self, machine: &Machine, key: &[u32]) -> Option<NodeId> {
        if !self.marks_sinks || machine.pending(key) > 0 {
            return None;
        }
        let ProvedGraph { finished, proof, .. } = self.proved.as_ref()?;
        let node = finished.graph.node_for(machine, key, &mut self.scratch)?.index();
        if proof.hung.as_ref().is_some_and(|hung| hung.contains(node)) {
            return Some(NodeId::HIT);
        }
        match (self.question, &proof.fates) {
            (ChainQuestion::Repeat, Some((safe, _))) if safe.contains(node) => Some(NodeId::HIT),
            (ChainQuestion::Repeat, Some((_, dead))) => dead.contains(node).then_some(NodeId::DEAD),
            _ => proof.dead.contains(node).then_some(NodeId::DEAD),
        }
    }
}

impl Sinks for QuestionSinks<'_> {
    #[inline]
    fn on_entry(&mut self, machine: &Machine, key: &[u32]) -> Option<NodeId> {
        match self.goal.status(machine, key) {
            Status::Impossible => Some(NodeId::DEAD),
            // What is left of the update step costs nothing and cannot undo it.
            Status::Holds
                if self.question == ChainQuestion::Reach
                    && !self.goal.awaits_flush(machine, key) =>
            {
                Some(NodeId::HIT)
            }
            Status::Holds | Status::Open => self.look_up(machine, key),
        }
    }

    #[inline]
    fn on_stop(&mut self, machine: &Machine, key: &[u32]) -> Option<NodeId> {
        let is_tested =
            self.question == ChainQuestion::Reach && self.goal.awaits_flush(machine, key);
        (is_tested && self.goal.holds(machine, key)).then_some(NodeId::HIT)
    }
}
