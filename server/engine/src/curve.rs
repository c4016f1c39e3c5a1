//! The chance of having reached a condition, against the number of steps.

use std::cmp::Reverse;

use ptso_program::Condition;

use crate::analysis::{
    ChainQuestion, GROWTH, GrowthPlanner, Outflow, ProofSearch, QuestionSinks, Request, explored,
    machine_for,
};
use crate::budget::{Meter, Stop};
use crate::chain::{Chain, Move, NodeId, grow};
use crate::conditions::mentions_hang;
use crate::goal::Goal;
use crate::plain::ProofNeeds;
use crate::rounding::{Bounds, CERTAIN, TINY, relative_error};
use crate::solve::Solver;
use crate::{Exhausted, Interval};

/// About the relative error that a plot can hide.
const PRECISION: f64 = 2e-3;

/// The chain is walked once for every step, so it has to stay small.
const MOST_NODES: usize = 1 << 19;
const MOST_WORK: u64 = 1 << 26;

const POINTS: usize = 240;

/// Steps between attempts to extrapolate. The short periods all divide it.
const BLOCK: u64 = 60;

/// A few hundred points at most, at rising step counts.
pub(crate) fn points(request: &mut Request, condition: &Condition) -> Vec<(u64, Interval)> {
    let mut meter = request.budget.meter();
    let mut points = Vec::new();
    // Running out of budget leaves a shorter curve, which is all the caller needs to know.
    let _ = explore(request, condition, &mut meter)
        .and_then(|chain| Walk::new(&chain).run(&mut points, &mut meter));
    points
}

fn explore(
    request: &mut Request,
    condition: &Condition,
    meter: &mut Meter,
) -> Result<Chain, Exhausted> {
    let (context, budget) = (request.context, request.budget);
    let needs = ProofNeeds { dead: true, certainty: true, repeat: false, cost: false };
    let is_hang = mentions_hang(&context.program, condition);
    let mut search = ProofSearch::new();
    let proved = loop {
        match search.proof(request, condition, needs) {
            Err(Stop::Paused) if is_hang || search.effort() < 8 * MOST_NODES as u64 => {}
            result => break result.ok(),
        }
    };
    request.race.shelve(budget);
    if proved.is_none() && is_hang {
        return Err(Exhausted::Time);
    }
    let machine = machine_for(context, proved.as_ref());
    let mut sinks = QuestionSinks::new(Goal::new(context, condition), ChainQuestion::Reach, proved);
    let mut chain = Chain::new(machine, &mut sinks, budget.lease());
    let (root, mut pace) = (chain.root(), GrowthPlanner::new());
    loop {
        let mut mass = vec![0.0; chain.len()];
        mass[root.index()] = CERTAIN;
        explored(&mut chain, &mut sinks, &[root], Solver::PATIENCE, meter)?
            .spread(&chain, &mut mass, meter)?;
        let (outflow, before) = (Outflow::new(&chain, &mass), chain.expanded());
        if outflow.escape <= PRECISION * outflow.hit || before >= MOST_NODES {
            return Ok(chain);
        }
        let threshold = pace.threshold(&outflow, PRECISION / 2.0 / outflow.odds(), GROWTH);
        grow(
            &mut chain,
            &mut sinks,
            mass,
            threshold,
            (8 * before + 500).min(MOST_NODES - before),
            meter,
        )?;
        pace.observe(chain.expanded() as f64 / before.max(1) as f64);
    }
}

/// Where the mass has gone, scaled by `CERTAIN`.
#[derive(Clone, Copy, Default)]
struct Totals {
    hit: f64,
    dead: f64,
    /// To the frontier, or dropped as negligible.
    lost: f64,
}

/// The distribution after a number of steps.
struct Walk<'a> {
    chain: &'a Chain,
    /// The expanded nodes, fullest buffers first, so that flushes within a step go forward.
    order: Vec<NodeId>,
    /// The mass whose update step is to come.
    mass: Vec<f64>,
    totals: Totals,
    steps: u64,
    roundings_per_step: f64,
}

impl<'a> Walk<'a> {
    fn new(chain: &'a Chain) -> Self {
        let pending = |node: NodeId| chain.machine.pending(chain.key(node));
        let mut order: Vec<NodeId> =
            chain.nodes().filter(|&node| chain.is_expanded(node)).collect();
        order.sort_by_cached_key(|&node| Reverse(pending(node)));
        let mut in_degrees = vec![0_usize; chain.len()];
        order
            .iter()
            .flat_map(|&node| chain.successors(node))
            .for_each(|next| in_degrees[next.index()] += 1);
        let widest = order.iter().map(|node| in_degrees[node.index()]).max().unwrap_or(0);
        let hops = order.first().map_or(0, |&node| pending(node)) as usize + 1;
        let mut mass = vec![0.0; chain.len()];
        mass[chain.root().index()] = CERTAIN;
        let roundings_per_step = (hops * (chain.roundings() + widest + 1) + 2) as f64;
        Self { chain, order, mass, totals: Totals::default(), steps: 0, roundings_per_step }
    }

    /// In any mass or total after this many steps. A total is one long sum besides.
    fn roundings(&self, steps: u64) -> f64 {
        (steps + 1) as f64 * self.roundings_per_step
            + (self.chain.edge_count() + self.mass.len()) as f64
    }

    fn point(&self, steps: u64, bounds: Bounds) -> (u64, Interval) {
        (steps, bounds.widened(self.roundings(self.steps)).probability())
    }

    fn run(
        &mut self,
        points: &mut Vec<(u64, Interval)>,
        meter: &mut Meter,
    ) -> Result<(), Exhausted> {
        let until = meter.work() + MOST_WORK;
        let (mut stride, mut block_start) = (1, (self.mass.clone(), self.totals));
        loop {
            let now = self.steps;
            let alive = self.step(meter)?;
            let Totals { hit, lost, .. } = self.totals;
            let is_last = alive <= PRECISION / 10.0 * hit || meter.work() > until;
            if now.is_multiple_of(stride) || is_last {
                points.push(self.point(now, Bounds { lower: hit, upper: hit + lost }));
            }
            if is_last {
                return Ok(());
            }
            if points.len() >= POINTS {
                stride *= 2;
                points.retain(|(steps, _)| steps.is_multiple_of(stride));
            }
            if self.steps.is_multiple_of(BLOCK) {
                if self.extrapolate(&block_start.0, block_start.1, points) {
                    return Ok(());
                }
                for mass in self.mass.iter_mut().filter(|mass| **mass < 1e-22 * alive) {
                    self.totals.lost += std::mem::take(mass);
                }
                block_start = (self.mass.clone(), self.totals);
            }
        }
    }

    /// Finishes the current transition, takes the next process step, and returns the mass that
    /// is still under way.
    fn step(&mut self, meter: &mut Meter) -> Result<f64, Exhausted> {
        let mut next = vec![0.0; self.mass.len()];
        for nodes in self.order.chunks(1 << 12) {
            meter.tick(nodes.len() / 4 + 8)?;
            for &node in nodes {
                let mass = std::mem::take(&mut self.mass[node.index()]);
                if mass <= 0.0 {
                    continue;
                }
                for (target, edge) in self.chain.edges(node) {
                    let is_step = matches!(edge.action, Move::Step { .. } | Move::Idle(_));
                    match mass * edge.probability {
                        moved if moved < TINY => self.totals.lost += TINY,
                        moved if is_step => next[target.index()] += moved,
                        moved => self.mass[target.index()] += moved,
                    }
                }
            }
        }
        let resting = std::mem::replace(&mut self.mass, next);
        self.totals.hit += resting[NodeId::HIT.index()];
        self.totals.dead += resting[NodeId::DEAD.index()];
        self.totals.lost += self.chain.nodes().map(|node| resting[node.index()]).sum::<f64>();
        self.steps += 1;
        Ok(self.mass.iter().sum())
    }

    /// If the last block left at least `α` times the mass at every node, so does every later one.
    /// That bounds from below what later blocks send to each sink and what they keep, and the
    /// rest bounds the hits from above. Says whether that was tight enough to finish the curve.
    fn extrapolate(&self, before: &[f64], then: Totals, points: &mut Vec<(u64, Interval)>) -> bool {
        let error = 4.0 * relative_error(self.roundings(self.steps));
        let ratios = self.mass.iter().zip(before).filter(|(_, was)| **was > 0.0);
        let alpha = ratios.map(|(is, was)| is / was).fold(1.0, f64::min) * (1.0 - error);
        let alive = before.iter().sum::<f64>();
        let gain = |now: f64, then: f64| (now - then - error * now).max(0.0);
        let (hit, dead) = (gain(self.totals.hit, then.hit), gain(self.totals.dead, then.dead));
        let unexplained = (1.0 - alpha) * alive - hit - dead - (self.totals.lost - then.lost);
        let blocks = (PRECISION.ln() / alpha.ln()).ceil();
        if !(unexplained <= PRECISION * hit && (8.0..1e15).contains(&blocks)) {
            return false;
        }
        let stride = (blocks as u64).div_ceil(POINTS as u64).max(2);
        // The early points would crowd the start of a long curve.
        let sparse = points.len().div_ceil(POINTS / 4);
        *points = points.iter().copied().step_by(sparse).collect();
        for block in (1..=(blocks as u64).div_ceil(stride)).map(|index| index * stride) {
            let kept = alpha.powf(block as f64);
            let series = (1.0 - kept) / (1.0 - alpha);
            let lower = (then.hit + hit * series) * (1.0 - 1e-6);
            let upper =
                then.hit + then.lost + alive * (1.0 + error - kept) - dead * series * (1.0 - 1e-9);
            points.push(self.point(
                self.steps - 1 + (block - 1) * BLOCK,
                Bounds { lower, upper: upper * (1.0 + 1e-6) },
            ));
        }
        true
    }
}
