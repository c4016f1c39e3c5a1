//! Dijkstra's search for the path of greatest probability in the chain.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use super::ends::Ends;
use super::run::{FoundRun, flushed};
use crate::analysis::machine_for;
use crate::budget::{Meter, RequestBudget, Stop};
use crate::chain::{Chain, Edge, Move, NodeId, Update};
use crate::context::Context;
use crate::rounding::{Bounds, CERTAIN};
use crate::semantics::{Turn, UpdateWords};

#[derive(Clone, Copy)]
struct BestPath {
    /// Minus the logarithm of the best probability so far.
    distance: f64,
    parent: NodeId,
    edge: u32,
}

const UNREACHED: BestPath = BestPath { distance: f64::INFINITY, parent: NodeId::DEAD, edge: 0 };

pub(super) struct Likeliest<'c> {
    chain: Chain,
    sinks: Ends<'c>,
    paths: Vec<BestPath>,
    /// Distances are not negative, so their bits sort as they do.
    queue: BinaryHeap<Reverse<(u64, NodeId)>>,
    words: UpdateWords,
}

impl<'c> Likeliest<'c> {
    pub fn new(context: &Arc<Context>, mut sinks: Ends<'c>, budget: &RequestBudget) -> Self {
        let machine = machine_for(context, sinks.proved.as_ref());
        // The chain's headroom holds the paths and the queue.
        let chain = Chain::new(machine, &mut sinks, budget.lease());
        let mut paths = vec![UNREACHED; chain.len()];
        paths[chain.root().index()].distance = 0.0;
        let queue = BinaryHeap::from([Reverse((0, chain.root()))]);
        Self { chain, sinks, paths, queue, words: UpdateWords::default() }
    }

    /// Searches until the meter reads `until`. It can be called again.
    pub fn run(&mut self, meter: &mut Meter, until: u64) -> Result<Option<FoundRun>, Stop> {
        loop {
            meter.tick_until(1, until)?;
            let Some(Reverse((_, node))) = self.queue.pop() else { return Ok(None) };
            if node == NodeId::HIT {
                return Ok(Some(self.read_back()));
            }
            if !self.chain.is_frontier(node) {
                continue;
            }
            self.chain.expand(node, &mut self.sinks, meter)?;
            self.paths.resize(self.chain.len(), UNREACHED);
            let so_far = self.paths[node.index()].distance;
            for (index, (next, edge)) in self.chain.edges(node).enumerate() {
                let probability = probability(&self.chain, &mut self.words, next, edge);
                let distance = so_far + (-probability.ln()).max(0.0);
                if next != NodeId::DEAD && distance < self.paths[next.index()].distance {
                    self.paths[next.index()] =
                        BestPath { distance, parent: node, edge: index as u32 };
                    self.queue.push(Reverse((distance.to_bits(), next)));
                }
            }
        }
    }

    fn read_back(&mut self) -> FoundRun {
        let (mut moves, mut chance) = (Vec::new(), Bounds::both(CERTAIN));
        let mut node = NodeId::HIT;
        while node != self.chain.root() {
            let BestPath { parent, edge, .. } = self.paths[node.index()];
            if let Some((_, edge)) = self.chain.edges(parent).nth(edge as usize) {
                moves.extend(match edge.action {
                    Move::Step { process, luck, .. } => {
                        Some(Turn::Step(process.into(), self.chain.choices(luck)))
                    }
                    Move::Flush { process, .. } => Some(Turn::Flush(process as usize)),
                    Move::Idle(_) | Move::Stop => None,
                });
                chance = chance * probability(&self.chain, &mut self.words, node, edge);
                chance = chance.widened(2.0 * self.chain.roundings() as f64 + 8.0);
            }
            node = parent;
        }
        moves.reverse();
        let mut machine = self.chain.machine.clone();
        let flushed = flushed(&mut machine, self.chain.key(self.paths[NodeId::HIT.index()].parent));
        FoundRun { moves, probability: chance.probability(), flushed, machine }
    }
}

/// A skipped update step and the empty word make the same run, so the skip gets the odds of both.
fn probability(chain: &Chain, words: &mut UpdateWords, next: NodeId, edge: &Edge) -> f64 {
    let is_skip = matches!(
        edge.action,
        Move::Step { update: Update::Skipped, .. } | Move::Idle(Update::Skipped)
    );
    let machine = &chain.machine;
    match machine.context().laziness {
        Some(laziness) if is_skip && next != NodeId::DEAD => {
            let sizes: Vec<u32> =
                (0..machine.processes()).map(|p| machine.buffer_len(chain.key(next), p)).collect();
            let empty_word = words.count(&sizes).map_or(0.0, |count| laziness.update / count);
            edge.probability * (1.0 + empty_word / laziness.skip)
        }
        _ => edge.probability,
    }
}
