//! Explores one chain by probability, round by round, until its intervals are tight.

use std::time::{Duration, Instant};

use super::demand::OpenAnswers;
use super::pace::{GrowthPlanner, Outflow};
use super::remainder::Remainder;
use super::{QuestionSinks, certify, explored, tuning};
use crate::budget::{Lease, Meter, RequestBudget};
use crate::chain::{Chain, Components, grow};
use crate::packed::Machine;
use crate::plain::Verdicts;
use crate::rounding::{Bounds, CERTAIN, TINY};
use crate::solve::Solver;
use crate::{Cost, Exhausted, Interval};

/// Whether the last expansion left memory for another.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Memory {
    Spare,
    Full,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Progress {
    Continuing,
    /// The demands are met, or more exploration would not help.
    Finished,
}

pub(super) struct Refiner<'c> {
    chain: Chain,
    sinks: QuestionSinks<'c>,
    remainder: Remainder,
    pace: GrowthPlanner,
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

impl<'c> Refiner<'c> {
    pub fn new(machine: Machine, mut sinks: QuestionSinks<'c>, lease: Lease) -> Self {
        Self {
            chain: Chain::new(machine, &mut sinks, lease),
            sinks,
            remainder: Remainder::default(),
            pace: GrowthPlanner::new(),
            mass: Vec::new(),
            threshold: 0.0,
            most: tuning::FIRST_NODES,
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
        now < tuning::CONVERGING_ODDS && now < tuning::CONVERGING_RATE * before
    }

    /// Runs whole rounds until it has done `effort` in all.
    pub fn run(
        &mut self,
        wanted: &mut OpenAnswers,
        budget: &RequestBudget,
        effort: u64,
    ) -> Result<Progress, Exhausted> {
        while self.work < effort {
            let (mut meter, started) = (budget.meter(), Instant::now());
            let progress = self.round(wanted, &mut meter);
            let Self { chain, sinks, .. } = self;
            tracing::debug!(
                question = ?sinks.question,
                expanded = chain.expanded(),
                frontier = chain.nodes().count() - chain.expanded(),
                bytes = chain.bytes(),
                width = wanted.width(),
                time = ?started.elapsed(),
                "round"
            );
            let progress = progress?;
            self.work += meter.work().max(1);
            if progress == Progress::Finished {
                return Ok(progress);
            }
        }
        Ok(Progress::Continuing)
    }

    fn round(
        &mut self,
        wanted: &mut OpenAnswers,
        meter: &mut Meter,
    ) -> Result<Progress, Exhausted> {
        let started = Instant::now();
        let mut memory = self.expand(wanted, meter)?;
        let (mut solver, mut outflow) = self.survey(wanted, meter)?;
        if memory == Memory::Spare
            && outflow.odds() < tuning::REMAINDER_ODDS
            && solver.components.reaches_frontier
            && wanted.cost_aim().is_some()
            && self.remainder.is_wanted(&self.sinks)
        {
            drop(solver);
            self.mass = Vec::new();
            match self.remainder.improve(&mut self.chain, &mut self.sinks, self.patience, meter) {
                Err(Exhausted::Memory) => memory = Memory::Full,
                result => result?,
            }
            (solver, outflow) = self.survey(wanted, meter)?;
        }
        self.odds = [self.odds[1], outflow.odds()];
        if let Some(aim) = self.aim(wanted) {
            let room = if memory == Memory::Full { 1.0 } else { self.room(started, meter.budget) };
            if self.narrow(wanted, &mut solver, &outflow, aim, room, meter)? == Progress::Finished {
                return Ok(Progress::Finished);
            }
        }
        if wanted.aim().is_none() && wanted.has_verdict() {
            return Ok(Progress::Finished);
        }
        if wanted.aim().is_none() && self.may_give_up_verdict() {
            self.certify(&mut solver, wanted, tuning::OPEN_VERDICT_WIDTH / 2.0, meter)?;
            if wanted.probability.interval.lo >= 1.0 - tuning::OPEN_VERDICT_WIDTH {
                return Ok(Progress::Finished);
            }
        }
        if memory == Memory::Full {
            return Err(Exhausted::Memory);
        }
        let room = self.room(started, meter.budget);
        if room < tuning::LEAST_GROWTH {
            return Err(Exhausted::Time);
        }
        let reduction = self.aim(wanted).map_or(0.0, |aim| {
            tuning::EXPLORING_MARGIN * aim / self.expected_width(wanted, &outflow)
        });
        let fitting = (meter.budget.memory_limit() as f64 / self.chain.bytes() as f64)
            .max(tuning::LEAST_GROWTH_IN_MEMORY);
        self.threshold = self.pace.threshold(
            &outflow,
            reduction,
            tuning::GROWTH.min(tuning::GROWTH_MARGIN * room.min(fitting)),
        );
        self.most =
            (self.chain.expanded() as f64 * (room.min(tuning::MOST_GROWTH) - 1.0)) as usize + 1;
        Ok(Progress::Continuing)
    }

    fn is_small(&self) -> bool {
        self.chain.expanded() < tuning::SMALL_NODES
    }

    /// The relative width to explore for, if a number is still wanted.
    fn aim(&self, wanted: &OpenAnswers) -> Option<f64> {
        wanted.aim().map(|aim| {
            if self.is_small() { aim.min((aim * aim).max(tuning::SMALL_AIM)) } else { aim }
        })
    }

    /// Certifies if that should meet the demands, if there may be no later chance, or if the
    /// intervals have not moved for long. `room` is the factor by which the chain can still grow.
    fn narrow(
        &mut self,
        wanted: &mut OpenAnswers,
        solver: &mut Solver,
        outflow: &Outflow,
        aim: f64,
        room: f64,
        meter: &mut Meter,
    ) -> Result<Progress, Exhausted> {
        let expected = self.expected_width(wanted, outflow);
        let can_bound = wanted.cost_aim().is_none() || self.remainder.bound().is_some();
        let is_due = !solver.components.reaches_frontier
            || can_bound && expected <= tuning::DUE_MARGIN * aim
            || self.clears_thresholds(wanted, outflow);
        let is_overdue = !self.is_small()
            && self.chain.expanded() >= tuning::OVERDUE_GROWTH * self.certified_nodes;
        if !is_due && !is_overdue && room >= tuning::GROWTH * tuning::GROWTH {
            return Ok(Progress::Continuing);
        }
        if !is_due && room >= tuning::GROWTH {
            solver.patience = tuning::GLANCE;
        }
        let share =
            if wanted.is_quotient() { tuning::QUOTIENT_SOLVER_SHARE } else { tuning::SOLVER_SHARE };
        let tolerance = (aim.max(expected) / share).min(tuning::LOOSEST_TOLERANCE);
        let before = wanted.width();
        let is_negligible = self.certify(solver, wanted, tolerance, meter)?;
        let is_stuck = is_due && self.is_stuck(wanted, solver, before, expected.max(tolerance));
        Ok(if is_negligible || is_stuck { Progress::Finished } else { Progress::Continuing })
    }

    /// Carries out the plan.
    fn expand(&mut self, wanted: &OpenAnswers, meter: &mut Meter) -> Result<Memory, Exhausted> {
        self.chain.headroom.arrays = 1 + usize::from(wanted.is_quotient());
        let before = self.chain.expanded();
        let mass = std::mem::take(&mut self.mass);
        match grow(&mut self.chain, &mut self.sinks, mass, self.threshold, self.most, meter) {
            Err(Exhausted::Memory) => return Ok(Memory::Full),
            result => result?,
        };
        self.pace.observe(self.chain.expanded() as f64 / before.max(1) as f64);
        Ok(Memory::Spare)
    }

    /// Takes the verdicts that the explored part proves, and estimates where its mass goes.
    fn survey(
        &mut self,
        wanted: &mut OpenAnswers,
        meter: &mut Meter,
    ) -> Result<(Solver, Outflow), Exhausted> {
        let root = self.chain.root();
        let mut solver = explored(&mut self.chain, &mut self.sinks, &[root], self.patience, meter)?;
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
    fn room(&self, started: Instant, budget: &RequestBudget) -> f64 {
        let margin = if self.certified_nodes == self.chain.expanded() {
            tuning::TIME_MARGIN_CERTIFIED
        } else {
            tuning::TIME_MARGIN_UNCERTIFIED
        };
        budget.time_left().as_secs_f64()
            / (margin * started.elapsed().max(Duration::from_nanos(1)).as_secs_f64())
    }

    fn expected_width(&self, wanted: &OpenAnswers, outflow: &Outflow) -> f64 {
        // An escaping run is charged the remainder, and also counts in the divisor.
        let weight = match (wanted.open_cost(), self.remainder.bound()) {
            (None, _) => 1.0,
            (Some((cost, _)), bound) => {
                let ratio = bound
                    .filter(|_| cost.lo > 0.0)
                    .map_or(tuning::GUESSED_REMAINDER, |bound| bound / cost.lo);
                ratio
                    + if wanted.probability.is_one == Some(true) {
                        0.0
                    } else {
                        tuning::DIVISOR_WIDTH
                    }
            }
        };
        outflow.odds() * weight * self.surprise
    }

    /// Whether the estimate would meet a demand that does not ask for digits.
    fn clears_thresholds(&self, wanted: &OpenAnswers, outflow: &Outflow) -> bool {
        let upper = outflow.hit + outflow.escape * self.surprise;
        let estimate = Bounds { lower: outflow.hit, upper }.probability();
        wanted.cost_aim().is_none()
            && wanted.probability_aim(estimate).is_none()
            && (estimate.hi < Interval::SMALLEST_REFINED
                || wanted.demand.is_some_and(|it| it.epsilon.is_none()))
    }

    /// Narrows the intervals, and says whether the probability is too small to work with.
    fn certify(
        &mut self,
        solver: &mut Solver,
        wanted: &mut OpenAnswers,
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
            && reach.is_some_and(|values| values[root].upper < TINY * tuning::NEGLIGIBLE_MARGIN))
    }

    /// Learns from a certificate that was meant to meet the demands, and says whether only
    /// rounding is left. `before` and `expected` are relative widths.
    fn is_stuck(
        &mut self,
        wanted: &OpenAnswers,
        solver: &Solver,
        before: f64,
        expected: f64,
    ) -> bool {
        if wanted.aim().is_none() {
            return false;
        }
        let width = wanted.width();
        let is_closed = !solver.components.reaches_frontier;
        if solver.was_rough
            || !is_closed
                && width > tuning::ROUNDING_WIDTH
                && width > tuning::MISLED_FACTOR * expected
        {
            self.patience =
                self.patience.saturating_mul(tuning::PATIENCE_GROWTH).min(tuning::MOST_PATIENCE);
        }
        if solver.was_rough {
            return false;
        }
        if !is_closed {
            self.surprise *= (width / expected).clamp(1.0, tuning::MOST_SURPRISE);
        }
        self.stalls = if width >= tuning::STALL_SHARE * before { self.stalls + 1 } else { 0 };
        self.stalls >= tuning::MOST_STALLS
            && (is_closed || width < tuning::ROUNDING_WIDTH && wanted.has_verdict())
    }

    /// With a complete proof, only the one open case leaves a verdict for exploration to find. The
    /// search for a run that misses may end only once nearly every run is seen to hit.
    fn may_give_up_verdict(&self) -> bool {
        self.sinks.has_complete_proof()
            && self.chain.expanded() >= tuning::OPEN_VERDICT_NODES
            && self.odds[1] < tuning::OPEN_VERDICT_WIDTH / 2.0
    }
}
