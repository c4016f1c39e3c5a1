//! Solves the explored chain, one strongly connected component at a time.
//!
//! Small components are eliminated and large ones are swept. Neither subtracts, so rare events keep
//! their digits and slow chains do no harm. Where sweeps crawl, elimination and a Krylov method
//! get their turns too.

mod block;
mod block_solver;
mod eliminate;
mod krylov;
mod sweep;

use self::block::Block;
use self::block_solver::BlockSolver;
use self::eliminate::Factors;
use crate::Exhausted;
use crate::budget::Meter;
use crate::chain::{Chain, Component, Components, NodeId};
use crate::packed::Machine;
use crate::rounding::Bounds;

/// Components of this many nodes are swept first.
const LARGE: usize = 48;

/// Sweeps before the other methods are first tried.
const FIRST_SWEEPS: usize = 128;

/// A transient chain, ready to be solved for several right-hand sides.
pub(crate) struct Solver {
    pub components: Components,
    /// The most sweeps for one component, after which its bounds stay as wide as they are.
    pub patience: usize,
    /// Set when that happened.
    pub was_rough: bool,
    block: Block,
    factors: Factors,
}

/// Work that one sweep of a block takes, in the meter's units.
fn sweep_work(block: &Block) -> usize {
    block.len() / 8 + 1
}

/// Where a node goes in a sweep, which carries values across every edge to an earlier node.
///
/// Steps mostly go on to local states that were found later, and flushes shorten a buffer. Ties go
/// by the local states, so that neighbouring rows read neighbouring values.
fn sweep_rank(machine: &Machine, key: &[u32]) -> u64 {
    let locals = (0..machine.processes()).map(|p| u64::from(machine.local(key, p).0));
    let bits = machine.locals.len().ilog2() + 1;
    let mut rank: u64 = locals.clone().sum();
    for local in locals.skip(1).take((48 / bits - 1) as usize) {
        rank = rank << bits | local;
    }
    !rank << 8 | u64::from(machine.pending(key).min(0xff))
}

impl Solver {
    pub const PATIENCE: usize = 16 * FIRST_SWEEPS;

    /// `components` must have had its closed components settled.
    pub fn new(chain: &Chain, mut components: Components, patience: usize) -> Self {
        components.sort_large(LARGE, |node| sweep_rank(&chain.machine, chain.key(node)));
        let (block, factors) = (Block::default(), Factors::default());
        Self { components, patience, was_rough: false, block, factors }
    }

    /// The share of the expanded nodes that lie in the largest component.
    pub fn largest_share(&self, chain: &Chain) -> f64 {
        self.components.cycle_sizes().max().unwrap_or(0) as f64 / chain.expanded().max(1) as f64
    }

    /// Fills in bounds on `x(n) = Σ p·(x(m) + cost·charge(m))`, summed over the edges from `n` to `m`.
    ///
    /// `values` comes with the values at the sinks and the frontier. The lower and the upper
    /// side are separate systems. Each gets a relative error of about `tolerance`, or what
    /// rounding leaves; the bounds hold either way.
    pub fn bound(
        &mut self,
        chain: &Chain,
        values: &mut [Bounds],
        charge: impl Fn(NodeId) -> Option<Bounds>,
        tolerance: f64,
        meter: &mut Meter,
    ) -> Result<(), Exhausted> {
        let Self { components, block, factors, .. } = self;
        let large = components.cycle_sizes().filter(|&size| size >= LARGE).count();
        let tolerance = tolerance / large.max(1) as f64;
        // What a node gets from outside its component, divided by its chance to move, and the
        // roundings in that: two probabilities, two sums, and a few products.
        let outside = |values: &[Bounds], node: NodeId, is_inside: &dyn Fn(NodeId) -> bool| {
            let (mut sum, mut leaving, mut terms) = (Bounds::ZERO, 0.0, 0);
            for (next, edge) in chain.edges(node) {
                if !is_inside(next) {
                    sum += values[next.index()] * edge.probability;
                }
                if let Some(charge) = charge(next).filter(|_| edge.cost > 0.0) {
                    sum += charge * (edge.cost * edge.probability);
                }
                leaving += if next == node { 0.0 } else { edge.probability };
                terms += 3;
            }
            (sum.guarded() / leaving).widened((2 * chain.roundings() + terms + 4) as f64)
        };
        let reductions = chain.machine.context().reductions;
        let mut sides = Vec::new();
        for component in components.iter() {
            meter.tick(1)?;
            let (nodes, first) = match component {
                Component::Single(node) => {
                    values[node.index()] = outside(values, node, &|next| next == node);
                    continue;
                }
                Component::Cycle(nodes, first) => (nodes, first),
            };
            block.load(chain, components, nodes, first, meter)?;
            let is_inside = |next| components.index_within(next, first) < nodes.len();
            sides.clear();
            for &node in nodes {
                meter.tick(1)?;
                sides.push(outside(values, node, &is_inside));
            }
            let solver = BlockSolver::new(block, factors, reductions, tolerance);
            self.was_rough |= !solver.bound(&mut sides, self.patience, meter)?;
            for (node, &value) in nodes.iter().zip(&sides) {
                values[node.index()] = value;
            }
        }
        Ok(())
    }

    /// Estimates how much of `mass` enters each node. This steers exploration and proves nothing.
    pub fn spread(
        &mut self,
        chain: &Chain,
        mass: &mut [f64],
        meter: &mut Meter,
    ) -> Result<(), Exhausted> {
        let Self { components, block, factors, .. } = self;
        let pass_on = |mass: &mut [f64], node: NodeId, is_inside: &dyn Fn(NodeId) -> bool| {
            let passed = mass[node.index()] / chain.leaving(node);
            for (next, edge) in chain.edges(node).filter(|(next, _)| !is_inside(*next)) {
                mass[next.index()] += passed * edge.probability;
            }
        };
        let mut entries = Vec::new();
        for component in components.iter().rev() {
            meter.tick(1)?;
            let (nodes, first) = match component {
                Component::Single(node) => {
                    pass_on(mass, node, &|next| next == node);
                    continue;
                }
                Component::Cycle(nodes, first) => (nodes, first),
            };
            block.load(chain, components, nodes, first, meter)?;
            entries.clear();
            entries.extend(nodes.iter().map(|node| mass[node.index()]));
            // More patience than at first means that sweeps have misled before.
            let effort = self.patience / Self::PATIENCE;
            let allowance = match nodes.len() < LARGE {
                true => usize::MAX,
                false => ((effort - 1) * FIRST_SWEEPS).saturating_mul(sweep_work(block)),
            };
            if allowance > 0 && factors.factor(block, allowance, meter)? {
                factors.spread(&mut entries);
            } else {
                sweep::spread(block, &mut entries, effort, meter)?;
            }
            let is_inside = |next| components.index_within(next, first) < nodes.len();
            for (&node, &entered) in nodes.iter().zip(&entries) {
                meter.tick(1)?;
                mass[node.index()] = entered;
                pass_on(mass, node, &is_inside);
            }
        }
        Ok(())
    }
}
