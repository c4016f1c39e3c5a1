//! Chooses how far the next round explores. This only steers: no bound depends on it.

use crate::chain::{Chain, NodeId};

/// Where the estimated mass of a chain ends up.
#[derive(Clone, Copy)]
pub(crate) struct Outflow {
    pub hit: f64,
    pub escape: f64,
    /// Half of the escaping mass goes to frontier nodes that get about this much or more.
    pub median: f64,
}

impl Outflow {
    pub fn new(chain: &Chain, mass: &[f64]) -> Self {
        let mut by_exponent = vec![0.0; 1 << 11];
        for node in chain.nodes().filter(|&node| chain.is_frontier(node)) {
            let mass = mass[node.index()];
            by_exponent[(mass.to_bits() >> 52) as usize & 0x7ff] += mass;
        }
        let escape: f64 = by_exponent.iter().sum();
        let mut above = 0.0;
        let exponent = by_exponent.iter().rposition(|mass| {
            above += mass;
            above >= escape / 2.0
        });
        // With no usable estimate, a median of 0 makes the next round expand breadth first.
        let exponent = exponent.filter(|_| escape > 0.0 && escape.is_finite()).unwrap_or(0);
        let median = f64::from_bits((exponent as u64) << 52);
        Self { hit: mass[NodeId::HIT.index()], escape, median }
    }

    /// About the relative width that the frontier causes.
    pub fn odds(&self) -> f64 {
        if self.hit > 0.0 { self.escape / self.hit } else { f64::INFINITY }
    }
}

pub(crate) struct GrowthPlanner {
    /// The nodes grow about as the threshold to the power of minus this.
    exponent: f64,
    /// The last threshold, as a share of the median before it.
    drop: f64,
}

impl GrowthPlanner {
    pub fn new() -> Self {
        Self { exponent: 0.25, drop: 1.0 }
    }

    /// The threshold that should multiply the escaping mass by `reduction`, or come as near to
    /// that as `growth` allows.
    pub fn threshold(&mut self, outflow: &Outflow, reduction: f64, growth: f64) -> f64 {
        // More nodes mean more frontier, which takes back part of the gain.
        let wanted = reduction.powf(1.0 / (1.0 - self.exponent));
        self.drop = wanted.max(growth.powf(-1.0 / self.exponent)).min(0.5);
        outflow.median * self.drop
    }

    /// Learns from the factor by which the last threshold made the nodes grow.
    pub fn observe(&mut self, growth: f64) {
        if self.drop < 1.0 {
            let seen = growth.ln() / -self.drop.ln();
            self.exponent = seen.clamp(self.exponent / 3.0, 0.6).max(0.01);
        }
    }
}
