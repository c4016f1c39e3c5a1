//! Explores one chain by probability, round by round, until its intervals are tight.

use std::time::Instant;

use super::Ends;
use super::certify;
use super::demand::Wanted;
use super::pace::{GROWTH, Outflow, Pace};
use super::remainder::Remainder;
use crate::budget::{Budget, Lease, Meter};
use crate::chain::{Chain, Components, NodeId, grow};
use crate::packed::Machine;
use crate::plain::Verdicts;
use crate::rounding::{Bounds, CERTAIN, TINY};
use crate::solve::Solver;
use crate::{Cost, Exhausted};

/// The first round expands this many nodes breadth first, which closes most small chains.
const FIRST_NODES: usize = 1500;

/// Below this many nodes, twice the digits that were asked for, up to eight, cost a few milliseconds.
const SMALL_NODES: usize = 5000;
const SMALL_AIM: f64 = 1e-8;

/// The search for a run that settles the one open verdict ends at this many nodes.
const OPEN_VERDICT_NODES: usize = 1 << 18;

/// The most sweeps for an interval that only shows progress.
const GLANCE: usize = 32;

/// More sweeps than any time limit allows, in a number that fits a 32-bit `usize`.
const MOST_PATIENCE: usize = 1 << 30;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Progress {
    Continuing,
    /// The demands are met, or more exploration would not help.
    Finished,
}

pub(super) struct Refiner<'c> {
    chain: Chain<'c>,
    ends: Ends<'c>,
    remainder: Remainder,
    pace: Pace,
    /// The plan for the next round.
    mass: Vec<f64>,
    threshold: f64,
    most: usize,
    /// How much wider than the estimate the certified intervals have turned out.
    surprise: f64,
    /// Certificates in a row that were due to be tighter, and were not.
    stalls: u32,
    /// The odds of an escape against a hit, in the last two rounds.
    odds: [f64; 2],
    certified_nodes: usize,
    patience: usize,
    work: u64,
}

/// Decomposes what the roots reach, and settles its closed components.
pub(crate) fn explored(
    chain: &mut Chain,
    ends: &mut Ends,
    roots: &[NodeId],
    patience: usize,
    meter: &mut Meter,
) -> Result<Solver, Exhausted> {
    let mut components = Components::new(chain, roots, meter)?;
    components.settle_closed(chain, |chain, closed| ends.fate(chain, closed));
    Ok(Solver::new(chain, components, patience))
}

impl<'c> Refiner<'c> {
    pub fn new(machine: Machine<'c>, mut ends: Ends<'c>, lease: Lease<'c>) -> Self {
        Self {
            chain: Chain::new(machine, &mut ends, lease),
            ends,
            remainder: Remainder::default(),
            pace: Pace::new(),
            mass: Vec::new(),
            threshold: 0.0,
            most: FIRST_NODES,
            surprise: 1.0,
            stalls: 0,
            odds: [f64::INFINITY; 2],
            certified_nodes: 0,
            patience: Solver::PATIENCE,
            work: 0,
        }
    }

    pub fn states(&self) -> usize {
        self.chain.len()
    }

    /// Whether the frontier is losing its weight quickly.
    pub fn is_converging(&self) -> bool {
        let [before, now] = self.odds;
        now < 0.01 && now < 0.1 * before
    }

    /// Runs whole rounds until it has done `effort` in all.
    pub fn run(
        &mut self,
        wanted: &mut Wanted,
        budget: &Budget,
        effort: u64,
    ) -> Result<Progress, Exhausted> {
        while self.work < effort {
            let mut meter = budget.meter();
            let progress = self.round(wanted, &mut meter)?;
            self.work += meter.work().max(1);
            if progress == Progress::Finished {
                return Ok(progress);
            }
        }
        Ok(Progress::Continuing)
    }

    fn round(&mut self, wanted: &mut Wanted, meter: &mut Meter) -> Result<Progress, Exhausted> {
        let started = Instant::now();
        let mut is_full = self.expand(wanted, meter)?;
        let (mut solver, mut outflow) = self.survey(wanted, meter)?;
        if !is_full
            && outflow.odds() < 0.5
            && solver.components.reaches_frontier
            && wanted.cost_aim().is_some()
            && self.remainder.is_wanted(&self.ends)
        {
            drop(solver);
            self.mass = Vec::new();
            match self.remainder.improve(&mut self.chain, &mut self.ends, self.patience, meter) {
                Err(Exhausted::Memory) => is_full = true,
                result => result?,
            }
            (solver, outflow) = self.survey(wanted, meter)?;
        }
        self.odds = [self.odds[1], outflow.odds()];
        if let Some(aim) = self.aim(wanted) {
            let room = if is_full { 1.0 } else { self.room(started, meter.budget) };
            if self.narrow(wanted, &mut solver, &outflow, aim, room, meter)? == Progress::Finished {
                return Ok(Progress::Finished);
            }
        }
        if wanted.aim().is_none() && (wanted.has_verdict() || self.has_searched_enough()) {
            return Ok(Progress::Finished);
        }
        if is_full {
            return Err(Exhausted::Memory);
        }
        let room = self.room(started, meter.budget);
        if room < 1.2 {
            return Err(Exhausted::Time);
        }
        let reduction =
            self.aim(wanted).map_or(0.0, |aim| 0.35 * aim / self.expected_width(wanted, &outflow));
        let fitting = (meter.budget.memory_limit() as f64 / self.chain.bytes() as f64).max(1.5);
        self.threshold =
            self.pace.threshold(&outflow, reduction, GROWTH.min(0.85 * room.min(fitting)));
        self.most = (self.chain.expanded() as f64 * (room.min(2.0 * GROWTH) - 1.0)) as usize + 1;
        Ok(Progress::Continuing)
    }

    fn is_small(&self) -> bool {
        self.chain.expanded() < SMALL_NODES
    }

    /// The relative width to explore for, if a number is still wanted.
    fn aim(&self, wanted: &Wanted) -> Option<f64> {
        wanted
            .aim()
            .map(|aim| if self.is_small() { aim.min((aim * aim).max(SMALL_AIM)) } else { aim })
    }

    /// Certifies if that should meet the demands, if there may be no later chance, or if the
    /// intervals have not moved for long. `room` is the factor by which the chain can still grow.
    fn narrow(
        &mut self,
        wanted: &mut Wanted,
        solver: &mut Solver,
        outflow: &Outflow,
        aim: f64,
        room: f64,
        meter: &mut Meter,
    ) -> Result<Progress, Exhausted> {
        let expected = self.expected_width(wanted, outflow);
        let can_bound = wanted.cost_aim().is_none() || self.remainder.bound().is_some();
        let is_due = !solver.components.reaches_frontier
            || can_bound && expected <= 0.7 * aim
            || self.clears_thresholds(wanted, outflow);
        let is_overdue = !self.is_small() && self.chain.expanded() >= 8 * self.certified_nodes;
        if !is_due && !is_overdue && room >= GROWTH * GROWTH {
            return Ok(Progress::Continuing);
        }
        if !is_due && room >= GROWTH {
            solver.patience = GLANCE;
        }
        let tolerance =
            (aim.max(expected) / if wanted.is_quotient() { 8.0 } else { 4.0 }).min(0.05);
        let before = wanted.width();
        let is_negligible = self.certify(solver, wanted, tolerance, meter)?;
        let is_stuck = is_due && self.is_stuck(wanted, solver, before, expected.max(tolerance));
        Ok(if is_negligible || is_stuck { Progress::Finished } else { Progress::Continuing })
    }

    /// Carries out the plan, and says whether memory ran out.
    fn expand(&mut self, wanted: &Wanted, meter: &mut Meter) -> Result<bool, Exhausted> {
        self.chain.headroom.arrays = 1 + usize::from(wanted.is_quotient());
        let before = self.chain.expanded();
        let mass = std::mem::take(&mut self.mass);
        match grow(&mut self.chain, &mut self.ends, mass, self.threshold, self.most, meter) {
            Err(Exhausted::Memory) => return Ok(true),
            result => result?,
        };
        self.pace.observe(self.chain.expanded() as f64 / before.max(1) as f64);
        Ok(false)
    }

    /// Takes the verdicts that the explored part proves, and estimates where its mass goes.
    fn survey(
        &mut self,
        wanted: &mut Wanted,
        meter: &mut Meter,
    ) -> Result<(Solver, Outflow), Exhausted> {
        let root = self.chain.root();
        let mut solver = explored(&mut self.chain, &mut self.ends, &[root], self.patience, meter)?;
        self.chain.headroom.cyclic_share = solver.largest_share(&self.chain);
        // A run that was found proves that it exists; without a frontier, there are no others.
        let Components { reaches_hit, reaches_dead, reaches_frontier, .. } = solver.components;
        wanted.probability.learn(Verdicts {
            is_zero: (reaches_hit || !reaches_frontier).then_some(!reaches_hit),
            is_one: (reaches_dead || !reaches_frontier).then_some(!reaches_dead),
        });
        if !reaches_frontier {
            self.most = 0;
            return Ok((solver, Outflow { hit: CERTAIN, escape: 0.0, median: 0.0 }));
        }
        self.mass = vec![0.0; self.chain.len()];
        self.mass[root.index()] = CERTAIN;
        solver.spread(&self.chain, &mut self.mass, meter)?;
        Ok((solver, Outflow::new(&self.chain, &self.mass)))
    }

    /// The factor by which the chain can grow if the next round is to end in time. Only near the
    /// deadline does the clock change what is explored.
    fn room(&self, started: Instant, budget: &Budget) -> f64 {
        let margin = if self.certified_nodes == self.chain.expanded() { 1.5 } else { 3.0 };
        budget.time_left().as_secs_f64() / (margin * started.elapsed().as_secs_f64()).max(1e-9)
    }

    fn expected_width(&self, wanted: &Wanted, outflow: &Outflow) -> f64 {
        // An escaping run is charged the remainder, and also counts in the divisor.
        let weight = match (wanted.open_cost(), self.remainder.bound()) {
            (None, _) => 1.0,
            (Some((cost, _)), bound) => {
                let ratio =
                    if cost.lo > 0.0 { bound.map_or(2.0, |bound| bound / cost.lo) } else { 2.0 };
                ratio + if wanted.probability.is_one == Some(true) { 0.0 } else { 3.0 }
            }
        };
        outflow.odds() * weight * self.surprise
    }

    /// Whether the estimate would meet a demand that does not ask for digits.
    fn clears_thresholds(&self, wanted: &Wanted, outflow: &Outflow) -> bool {
        let upper = outflow.hit + outflow.escape * self.surprise;
        let estimate = Bounds { lower: outflow.hit, upper }.probability();
        wanted.cost_aim().is_none()
            && wanted.probability_aim(estimate).is_none()
            && (estimate.hi < 1e-300 || wanted.demand.is_some_and(|it| it.epsilon.is_none()))
    }

    /// Narrows the intervals, and says whether the probability is too small to work with.
    fn certify(
        &mut self,
        solver: &mut Solver,
        wanted: &mut Wanted,
        tolerance: f64,
        meter: &mut Meter,
    ) -> Result<bool, Exhausted> {
        let (chain, root) = (&self.chain, self.chain.root().index());
        self.certified_nodes = chain.expanded();
        let mut reach = None;
        if wanted.probability.is_one != Some(true) {
            let values = certify::probabilities(chain, solver, tolerance, meter)?;
            wanted.probability.interval =
                wanted.probability.interval.meet(values[root].probability());
            reach = Some(values);
        }
        if let (Some((known, _)), Some(true)) =
            (wanted.open_cost(), wanted.probability.is_zero.map(|it| !it))
        {
            let remainder = self.remainder.bound();
            let found =
                certify::cost(chain, solver, reach.as_deref(), remainder, tolerance, meter)?;
            if let Some((cost, _)) = &mut wanted.cost {
                **cost = Cost::Between(known.meet(found));
            }
        }
        let is_reachable = wanted.probability.is_zero == Some(false);
        Ok(is_reachable
            && wanted.has_verdict()
            && reach.is_some_and(|values| values[root].upper < TINY * 1e20))
    }

    /// Learns from a certificate that was meant to meet the demands, and says whether only
    /// rounding is left. `before` and `expected` are relative widths.
    fn is_stuck(&mut self, wanted: &Wanted, solver: &Solver, before: f64, expected: f64) -> bool {
        if wanted.aim().is_none() {
            return false;
        }
        let width = wanted.width();
        let is_closed = !solver.components.reaches_frontier;
        if solver.was_rough || !is_closed && width > 1e-6 && width > 30.0 * expected {
            self.patience = self.patience.saturating_mul(4).min(MOST_PATIENCE);
        }
        if solver.was_rough {
            return false;
        }
        if !is_closed {
            self.surprise *= (width / expected).clamp(1.0, 100.0);
        }
        self.stalls = if width >= 0.9 * before { self.stalls + 1 } else { 0 };
        self.stalls >= 2 && (is_closed || width < 1e-6 && wanted.has_verdict())
    }

    /// With complete facts, only the one open case leaves a verdict for exploration to find.
    fn has_searched_enough(&self) -> bool {
        self.ends.knowledge.as_ref().is_some_and(|(_, facts)| facts.stopped.is_none())
            && self.chain.expanded() >= OPEN_VERDICT_NODES
    }
}
