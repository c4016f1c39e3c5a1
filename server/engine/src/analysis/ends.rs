//! Where exploration ends for a reach or a repeat question.

use std::sync::Arc;

use super::Finished;
use crate::chain::{Chain, NodeId, Sinks};
use crate::context::Context;
use crate::goal::{Goal, Status};
use crate::packed::Machine;
use crate::plain::Facts;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Aim {
    Reach,
    /// A hit is a safe configuration, from which the condition recurs with probability 1.
    Repeat,
}

/// A finished graph, and what it proves about the condition.
pub(crate) type Knowledge<'c> = (Arc<Finished<'c>>, Arc<Facts>);

/// The machine for a new chain. With knowledge it is a clone of that graph's, so that the chain's
/// keys can be looked up in the graph.
pub(crate) fn machine_for<'c>(
    context: &'c Context<'c>,
    knowledge: Option<&Knowledge<'c>>,
) -> Machine<'c> {
    knowledge.map_or_else(|| Machine::new(context), |(finished, _)| finished.graph.machine.clone())
}

/// The chain must run on the machine that [`machine_for`] gives for the same knowledge.
pub(crate) struct Ends<'c> {
    goal: Goal<'c>,
    aim: Aim,
    pub(super) knowledge: Option<Knowledge<'c>>,
    /// The knowledge marks some node as a sink, so it is worth a lookup.
    marks_sinks: bool,
}

impl<'c> Ends<'c> {
    pub fn new(goal: Goal<'c>, aim: Aim, knowledge: Option<Knowledge<'c>>) -> Self {
        let marks_sinks = knowledge
            .as_ref()
            .is_some_and(|(_, facts)| aim == Aim::Repeat || !facts.dead.is_clear());
        Self { goal, aim, knowledge, marks_sinks }
    }

    /// A run that enters a closed component visits all of it infinitely often, and nothing else.
    pub fn fate(&mut self, chain: &Chain, closed: &[NodeId]) -> NodeId {
        let recurs = |node: &NodeId| self.goal.holds(&chain.machine, chain.key(*node));
        if self.aim == Aim::Repeat && closed.iter().any(recurs) {
            NodeId::HIT
        } else {
            NodeId::DEAD
        }
    }

    fn look_up(&self, machine: &Machine, key: &[u32]) -> Option<NodeId> {
        if !self.marks_sinks || machine.pending(key) > 0 {
            return None;
        }
        let (finished, facts) = self.knowledge.as_ref()?;
        let node = finished.graph.find(key)?.index();
        match (self.aim, &facts.fates) {
            (Aim::Repeat, Some((safe, _))) if safe.contains(node) => Some(NodeId::HIT),
            (Aim::Repeat, Some((_, dead))) => dead.contains(node).then_some(NodeId::DEAD),
            _ => facts.dead.contains(node).then_some(NodeId::DEAD),
        }
    }
}

impl Sinks for Ends<'_> {
    #[inline]
    fn on_entry(&mut self, machine: &Machine, key: &[u32]) -> Option<NodeId> {
        match self.goal.status(machine, key) {
            Status::Impossible => Some(NodeId::DEAD),
            // What is left of the update step costs nothing and cannot undo it.
            Status::Holds if self.aim == Aim::Reach && !self.goal.awaits_flush(machine, key) => {
                Some(NodeId::HIT)
            }
            Status::Holds | Status::Open => self.look_up(machine, key),
        }
    }

    #[inline]
    fn on_stop(&mut self, machine: &Machine, key: &[u32]) -> Option<NodeId> {
        let is_tested = self.aim == Aim::Reach && self.goal.awaits_flush(machine, key);
        (is_tested && self.goal.holds(machine, key)).then_some(NodeId::HIT)
    }
}
