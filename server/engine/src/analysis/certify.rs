//! The linear systems whose solutions enclose a probability or a cost.

use super::remainder::drain_cost;
use crate::budget::Meter;
use crate::chain::{Chain, NodeId};
use crate::rounding::{Bounds, CERTAIN};
use crate::solve::Solver;
use crate::{Exhausted, Interval};

/// For each node, its chance of a hit. A run that escapes to the frontier counts as a miss in the
/// lower bound and as a hit in the upper one.
pub(super) fn probabilities(
    chain: &Chain,
    solver: &mut Solver,
    tolerance: f64,
    meter: &mut Meter,
) -> Result<Vec<Bounds>, Exhausted> {
    let mut values = vec![Bounds { lower: 0.0, upper: CERTAIN }; chain.len()];
    values[NodeId::HIT.index()] = Bounds::both(CERTAIN);
    values[NodeId::DEAD.index()] = Bounds::ZERO;
    solver.bound(chain, &mut values, |_| None, tolerance, meter)?;
    Ok(values)
}

/// Encloses `E[cost · 1{hit}] / P(hit)`. `reach` is left out if a hit is almost sure.
///
/// A step's cost counts as often as a hit follows it. An escaping run pays nothing more in the
/// lower bound. In the upper one it pays for draining its buffers, and then the `remainder`.
pub(super) fn cost(
    chain: &Chain,
    solver: &mut Solver,
    reach: Option<&[Bounds]>,
    remainder: Option<f64>,
    tolerance: f64,
    meter: &mut Meter,
) -> Result<Interval, Exhausted> {
    let unit = if reach.is_some() { CERTAIN } else { 1.0 };
    let chance = |node: NodeId| reach.map_or(Bounds::both(1.0), |reach| reach[node.index()]);
    let mut values = vec![Bounds::ZERO; chain.len()];
    if let Some(remainder) = remainder {
        let drain = drain_cost(chain);
        for node in chain.nodes().filter(|&node| chain.is_frontier(node)) {
            values[node.index()].upper = (drain(node) + remainder).next_up() * unit;
        }
    }
    solver.bound(chain, &mut values, |node| Some(chance(node)), tolerance, meter)?;
    let mut cost = values[chain.root().index()].over(chance(chain.root()));
    if solver.components.reaches_frontier && remainder.is_none() {
        cost.hi = f64::INFINITY;
    }
    Ok(cost)
}
