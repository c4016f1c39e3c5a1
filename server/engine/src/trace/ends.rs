//! Where a run of each kind ends.

use fixedbitset::FixedBitSet;
use ptso_program::Condition;

use super::TraceGoal;
use crate::Exhausted;
use crate::analysis::ProvedGraph;
use crate::budget::Meter;
use crate::chain::{NodeId, Sinks};
use crate::context::Context;
use crate::goal::{Goal, Status};
use crate::packed::Machine;
use crate::plain::PlainId;

/// A hit is where the run ends, and the dead sink takes what it must not or need not pass.
/// Hits come only when the update step stops, so that the run's last word is part of it.
pub(super) struct Ends<'c> {
    goal: Goal<'c>,
    kind: TraceGoal,
    pub proved: Option<ProvedGraph>,
    /// For a hang, the nodes at which it counts as met.
    hung: Option<FixedBitSet>,
    scratch: Vec<u32>,
}

impl<'c> Ends<'c> {
    pub fn new(
        context: &'c Context,
        condition: &'c Condition,
        kind: TraceGoal,
        proved: Option<ProvedGraph>,
    ) -> Self {
        let hung = proved.as_ref().and_then(|it| it.proof.hung.clone());
        Self { goal: Goal::new(context, condition), kind, proved, hung, scratch: Vec::new() }
    }

    /// Makes a run to a hang go on past these nodes.
    pub fn pass_over(&mut self, nodes: &FixedBitSet) {
        self.hung.iter_mut().for_each(|hung| hung.difference_with(nodes));
    }

    /// The node of a plain configuration.
    pub fn node(&mut self, machine: &Machine, key: &[u32]) -> Option<PlainId> {
        let graph = self.proved.as_ref().filter(|_| machine.pending(key) == 0)?.graph();
        graph.node_for(machine, key, &mut self.scratch)
    }

    /// The nodes of the graph at which a run would end, if there is a graph.
    pub fn nodes(&mut self, meter: &mut Meter) -> Result<Option<FixedBitSet>, Exhausted> {
        let Some(ProvedGraph { finished, proof, .. }) = &self.proved else { return Ok(None) };
        let graph = &finished.graph;
        meter.tick(graph.len())?;
        let mut nodes = match (self.kind, &self.hung) {
            (TraceGoal::Miss | TraceGoal::Lose, _) => proof.dead.clone(),
            (TraceGoal::Reach | TraceGoal::Keep, Some(hung)) => hung.clone(),
            (TraceGoal::Reach | TraceGoal::Keep, None) => {
                let holding =
                    graph.nodes().filter(|&node| self.goal.holds(&graph.machine, graph.key(node)));
                holding.map(PlainId::index).collect()
            }
        };
        if let (TraceGoal::Keep, Some((safe, _))) = (self.kind, &proof.fates) {
            nodes.intersect_with(safe);
        }
        Ok(Some(nodes))
    }

    /// Whether it is a plain configuration from which no run loses the condition.
    fn is_safe(&mut self, machine: &Machine, key: &[u32]) -> bool {
        let node = self.node(machine, key);
        let fates = self.proved.as_ref().and_then(|proved| proved.proof.fates.as_ref());
        node.zip(fates).is_some_and(|(node, (safe, _))| safe.contains(node.index()))
    }

    fn holds(&mut self, machine: &Machine, key: &[u32]) -> bool {
        if self.hung.is_none() {
            return self.goal.holds(machine, key);
        }
        self.node(machine, key)
            .zip(self.hung.as_ref())
            .is_some_and(|(node, hung)| hung.contains(node.index()))
    }

    fn is_dead(&mut self, machine: &Machine, key: &[u32]) -> bool {
        self.goal.status(machine, key) == Status::Impossible
            || (self.node(machine, key).zip(self.proved.as_ref()))
                .is_some_and(|(node, proved)| proved.proof.dead.contains(node.index()))
    }
}

impl Sinks for Ends<'_> {
    fn on_entry(&mut self, machine: &Machine, key: &[u32]) -> Option<NodeId> {
        let seeks_condition = matches!(self.kind, TraceGoal::Reach | TraceGoal::Keep);
        (seeks_condition && self.is_dead(machine, key)).then_some(NodeId::DEAD)
    }

    fn on_stop(&mut self, machine: &Machine, key: &[u32]) -> Option<NodeId> {
        match (self.kind, self.holds(machine, key)) {
            (TraceGoal::Reach, holds) => holds.then_some(NodeId::HIT),
            (TraceGoal::Keep, holds) => {
                (holds && self.is_safe(machine, key)).then_some(NodeId::HIT)
            }
            (TraceGoal::Miss, true) => Some(NodeId::DEAD),
            (TraceGoal::Miss | TraceGoal::Lose, _) => {
                self.is_dead(machine, key).then_some(NodeId::HIT)
            }
        }
    }
}
