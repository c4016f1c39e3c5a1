//! Expands the frontier where the probability goes. This only steers: no bound depends on it.

use std::collections::VecDeque;

use super::{Chain, NodeId, Sinks};
use crate::Exhausted;
use crate::budget::Meter;

/// An expanded node passes mass on again once it has gathered this share of what it passed before.
/// So nothing circles for ever, and little is held back.
const PASS_AGAIN: f64 = 0.25;

#[derive(Clone, Copy, Default)]
struct Load {
    waiting: f64,
    /// The node is queued when `waiting` reaches this.
    trigger: f64,
}

/// Expands every node that gets at least `threshold` of mass, new ones included, up to `most`.
/// `mass` is what reaches each node now. Returns whether it got through.
pub(crate) fn grow(
    chain: &mut Chain,
    sinks: &mut impl Sinks,
    mass: Vec<f64>,
    threshold: f64,
    most: usize,
    meter: &mut Meter,
) -> Result<bool, Exhausted> {
    let limit = chain.expanded().saturating_add(most);
    if threshold <= 0.0 {
        return breadth_first(chain, sinks, limit, meter);
    }
    let fresh = Load { waiting: 0.0, trigger: threshold };
    let mut loads = vec![Load { trigger: f64::INFINITY, ..fresh }; chain.len()];
    let mut queue = VecDeque::new();
    for node in chain.nodes() {
        let mass = mass.get(node.index()).copied().unwrap_or(0.0);
        loads[node.index()] = match chain.is_expanded(node) {
            true => Load { waiting: 0.0, trigger: threshold.max(PASS_AGAIN * mass) },
            false => Load { waiting: mass, ..fresh },
        };
        if loads[node.index()].waiting >= threshold {
            queue.push_back(node);
        }
    }
    drop(mass);
    while let Some(node) = queue.pop_front() {
        if !chain.is_expanded(node) {
            if chain.expanded() >= limit {
                return Ok(false);
            }
            chain.expand(node, sinks, meter)?;
            loads.resize(chain.len(), fresh);
        }
        meter.tick(1)?;
        let load = &mut loads[node.index()];
        let passed = std::mem::take(&mut load.waiting);
        load.trigger += PASS_AGAIN * passed;
        let passed = passed / chain.leaving(node);
        for (next, edge) in chain.edges(node).filter(|(next, _)| *next != node) {
            let load = &mut loads[next.index()];
            let was_idle = load.waiting < load.trigger;
            load.waiting += passed * edge.probability;
            if was_idle && load.waiting >= load.trigger && next.0 >= NodeId::SINKS {
                queue.push_back(next);
            }
        }
    }
    Ok(true)
}

fn breadth_first(
    chain: &mut Chain,
    sinks: &mut impl Sinks,
    limit: usize,
    meter: &mut Meter,
) -> Result<bool, Exhausted> {
    let mut node = NodeId(NodeId::SINKS);
    while node.index() < chain.len() {
        if !chain.is_expanded(node) {
            if chain.expanded() >= limit {
                return Ok(false);
            }
            chain.expand(node, sinks, meter)?;
        }
        node.0 += 1;
    }
    Ok(true)
}
