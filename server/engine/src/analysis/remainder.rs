//! Bounds what a run still costs after it has left the explored part.
//!
//! It first drains its buffers, and is then at a plain configuration. Let `M` be the most that any
//! such one costs, in expectation, until the condition or a dead configuration. Starting from the
//! worst, `γ`, a run pays `t(γ)` until it is decided, or has escaped and drained again. It is
//! decided with probability `d(γ)`. So `M ≤ t(γ) + (1 − d(γ))·M`, and `M ≤ max t/d`.

use super::pace::Outflow;
use super::{ProvedGraph, QuestionSinks, explored};
use crate::Exhausted;
use crate::budget::Meter;
use crate::chain::{Chain, NodeId, grow};
use crate::plain::PlainId;
use crate::rounding::{Bounds, CERTAIN};

/// A bound within this factor of the largest `t` is not worth more exploration.
const GOOD_ENOUGH: f64 = 4.0;

/// Attempts in one round.
const ATTEMPTS: usize = 4;

/// For a node with `n` pending writes, bounds the expected cost until a plain configuration.
///
/// A step adds at most one write. Every word can be extended while a write is left, so words do not
/// get fewer with length, and the writes left by an update are at worst uniform on `0..=n + 1`.
/// With that, `h(n) = A + n/2` falls by at least 1 a step in expectation, for `A = 3`. Below `c`
/// writes, `update lazy s` needs `A ≥ 1.5·(c + 1)/(1 − s)`.
pub(super) fn drain_cost<'a>(chain: &'a Chain) -> impl Fn(NodeId) -> f64 + 'a {
    let context = chain.machine.context();
    let lazy_steps =
        context.laziness.map_or(0.0, |it| 1.5 * (f64::from(it.below) + 1.0) / it.update);
    // The margin is far above the handful of roundings here.
    let dearest = context.dearest_step as f64 * (1.0 + 1e-12);
    move |node| {
        let pending = f64::from(chain.machine.pending(chain.key(node)));
        dearest * (lazy_steps.max(3.0) + pending / 2.0)
    }
}

#[derive(Default)]
pub(super) struct Remainder {
    /// The nodes of all live plain configurations that a run can pass before the condition.
    seeds: Option<Vec<NodeId>>,
    bound: Option<f64>,
    is_good: bool,
}

impl Remainder {
    pub fn bound(&self) -> Option<f64> {
        self.bound
    }

    /// It takes every plain configuration, and the exact dead set: from a dead configuration not
    /// known as such, `d` is 0.
    pub fn is_wanted(&self, sinks: &QuestionSinks) -> bool {
        !self.is_good
            && sinks.has_complete_proof()
            && sinks.proved.as_ref().is_some_and(|it| it.proof.needs.cost)
    }

    pub fn improve(
        &mut self,
        chain: &mut Chain,
        sinks: &mut QuestionSinks,
        patience: usize,
        meter: &mut Meter,
    ) -> Result<(), Exhausted> {
        if self.seeds.is_none() {
            self.seeds = Some(Self::add_seeds(chain, sinks, meter)?);
        }
        let seeds = self.seeds.as_deref().unwrap_or_default();
        for attempt in 0..ATTEMPTS {
            let mut solver = explored(chain, sinks, seeds, patience, meter)?;
            // The lower side is `d`, and the upper side is `t`.
            let mut values = vec![Bounds { lower: CERTAIN, upper: 0.0 }; chain.len()];
            let drain = drain_cost(chain);
            for node in chain.nodes() {
                values[node.index()] = Bounds { lower: 0.0, upper: drain(node) };
            }
            drop(drain);
            solver.bound(
                chain,
                &mut values,
                |_| Some(Bounds { lower: 0.0, upper: 1.0 }),
                0.5,
                meter,
            )?;
            let quotient = |seed: &NodeId| {
                let Bounds { lower, upper } = values[seed.index()];
                Bounds::both(upper).over(Bounds::both(Bounds::both(lower).probability().lo)).hi
            };
            let bound = seeds.iter().map(quotient).fold(0.0, f64::max);
            if bound < self.bound.unwrap_or(f64::INFINITY) {
                self.bound = Some(bound);
            }
            let good = GOOD_ENOUGH
                * seeds.iter().map(|seed| values[seed.index()].upper).fold(1.0, f64::max);
            self.is_good = bound.is_finite() && bound <= good;
            if self.is_good || attempt + 1 == ATTEMPTS {
                break;
            }
            let mut mass = vec![0.0; chain.len()];
            seeds
                .iter()
                .filter(|seed| quotient(seed) > good)
                .for_each(|seed| mass[seed.index()] = CERTAIN);
            drop(values);
            solver.spread(chain, &mut mass, meter)?;
            drop(solver);
            let threshold = Outflow::new(chain, &mass).median / 32.0;
            grow(chain, sinks, mass, threshold, chain.expanded() + 1000, meter)?;
        }
        Ok(())
    }

    /// Adds the seeds to the chain, each with its nearest surroundings.
    fn add_seeds(
        chain: &mut Chain,
        sinks: &mut QuestionSinks,
        meter: &mut Meter,
    ) -> Result<Vec<NodeId>, Exhausted> {
        let mut seeds = Vec::new();
        let Some(ProvedGraph { finished, proof, .. }) = sinks.proved.clone() else {
            return Ok(seeds);
        };
        for node in proof.undecided.ones() {
            meter.tick(1)?;
            chain.account()?;
            chain.plain_nodes(finished.graph.key(PlainId(node as u32)), sinks, &mut seeds);
        }
        let mut mass = vec![0.0; chain.len()];
        seeds
            .iter()
            .filter(|&&seed| chain.is_frontier(seed))
            .for_each(|seed| mass[seed.index()] = CERTAIN);
        let most = seeds.len() * (chain.machine.processes() + 1) * 4;
        grow(chain, sinks, mass, CERTAIN / 16.0, most, meter)?;
        Ok(seeds)
    }
}
