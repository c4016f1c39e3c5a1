//! Follows sampled runs and counts what they meet.

use std::sync::Arc;

use ptso_program::Condition;

use super::walker::{Walker, stream};
use crate::Exhausted;
use crate::analysis::ProvedGraph;
use crate::budget::{Lease, Meter, RequestBudget};
use crate::context::Context;
use crate::goal::{Goal, Status};
use crate::semantics::{Locals, Turn, Unpacked};

#[derive(Clone, Copy, Default)]
pub(super) struct Count {
    pub hits: u64,
    pub misses: u64,
    /// Up to the first hit, over all runs with one.
    pub cost: u128,
}

/// Integers only, so that the order in which threads add to it does not matter.
pub(super) struct Tally {
    pub counts: Vec<Count>,
    pub runs: u64,
    pub steps: u64,
}

impl Tally {
    pub fn new(conditions: usize) -> Self {
        Self { counts: vec![Count::default(); conditions], runs: 0, steps: 0 }
    }

    pub fn add(&mut self, other: &Self) {
        self.runs += other.runs;
        self.steps += other.steps;
        for (count, other) in self.counts.iter_mut().zip(&other.counts) {
            count.hits += other.hits;
            count.misses += other.misses;
            count.cost += other.cost;
        }
    }
}

/// Names one random run.
#[derive(Clone, Copy)]
pub(crate) struct Probe {
    pub number: u64,
    pub steps: u64,
    /// Two processes take nearly all the steps.
    pub is_duel: bool,
}

pub(crate) struct Sampler<'c> {
    walker: Walker,
    initial: Unpacked,
    goals: Vec<Goal<'c>>,
    /// For each process, the goals about it alone; last, the goals about several.
    groups: Vec<Vec<usize>>,
    /// The same for the current run, without the goals that it has decided.
    open: Vec<Vec<usize>>,
    /// For each local state, the last run that was in it. A second visit decides nothing new.
    visited: Vec<u64>,
    /// The size of its tables before the first run.
    own_bytes: usize,
    /// The goals that are hangs, each with its proof if there is one. All are on one graph.
    hangs: &'c [(usize, Option<ProvedGraph>)],
    open_hangs: Vec<usize>,
    key: Vec<u32>,
    lease: Lease,
}

impl<'c> Sampler<'c> {
    /// Its tables only spare work, so a sampler is replaced once they are this large.
    const BLOATED: usize = 32 << 20;

    pub fn new(
        context: &'c Arc<Context>,
        conditions: &[&'c Condition],
        hangs: &'c [(usize, Option<ProvedGraph>)],
        budget: &'c RequestBudget,
    ) -> Result<Self, Exhausted> {
        let graph = hangs.iter().find_map(|(_, proved)| proved.as_ref()).map(ProvedGraph::graph);
        let mut walker =
            Walker::new(graph.map_or_else(|| Locals::new(context), |it| it.machine.locals.clone()));
        let initial = Unpacked::initial(&mut walker.locals);
        let mut groups = vec![Vec::new(); context.processes() + 1];
        let mut goals = Vec::new();
        for (index, condition) in conditions.iter().enumerate() {
            budget.check()?;
            let goal = Goal::new(context, condition);
            if hangs.iter().all(|(hang, _)| *hang != index) {
                groups[goal.only_process().unwrap_or(context.processes())].push(index);
            }
            goals.push(goal);
        }
        let (open, visited, open_hangs, key) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        let own_bytes = walker.bytes();
        Ok(Self {
            walker,
            initial,
            goals,
            groups,
            open,
            visited,
            own_bytes,
            hangs,
            open_hangs,
            key,
            lease: budget.lease(),
        })
    }

    pub(super) fn is_bloated(&self) -> bool {
        self.walker.bytes() > self.own_bytes + Self::BLOATED
    }

    /// Which conditions one run meets, under odds that vary. A run that was found proves reachability.
    pub fn probe(&mut self, probe: Probe, meter: &mut Meter) -> Result<Vec<bool>, Exhausted> {
        let mut tally = Tally::new(self.goals.len());
        self.walker.bias(probe.number, probe.is_duel);
        self.run(0, probe.number, probe.steps, &mut tally, meter)?;
        Ok(tally.counts.iter().map(|count| count.hits > 0).collect())
    }

    /// The same run again, until it has decided every condition.
    pub fn turns_of(mut self, probe: Probe, meter: &mut Meter) -> Result<Vec<Turn>, Exhausted> {
        self.walker.turns = Some(Vec::new());
        self.probe(probe, meter)?;
        Ok(self.walker.turns.unwrap_or_default())
    }

    pub(super) fn run(
        &mut self,
        seed: u64,
        run: u64,
        steps: u64,
        tally: &mut Tally,
        meter: &mut Meter,
    ) -> Result<(), Exhausted> {
        let mut rng = stream(seed, run);
        let mut configuration = self.initial.clone();
        self.open.clone_from(&self.groups);
        let joint = self.open.len() - 1;
        let (mut cost, mut undecided) = (0, self.goals.len());
        meter.tick(1 + undecided + configuration.memory.len() / 64)?;
        for group in 0..=joint {
            undecided -= self.test(group, &configuration, cost, tally);
        }
        self.open_hangs = (0..self.hangs.len()).collect();
        undecided -= self.test_hangs(&configuration, cost, tally);
        tally.runs += 1;
        for taken in 0..=steps {
            if undecided == 0 {
                break;
            }
            let Some(transition) = self.walker.advance(&mut configuration, &mut rng, meter)? else {
                self.open.iter().flatten().for_each(|&goal| tally.counts[goal].misses += 1);
                break;
            };
            // The step past the limit was only taken to see whether the run had stopped.
            if taken == steps {
                break;
            }
            meter.tick(1)?;
            tally.steps += 1;
            cost += u128::from(transition.cost);
            if !self.open_hangs.is_empty() {
                undecided -= self.test_hangs(&configuration, cost, tally);
            }
            let Some((process, from)) = transition.stepper else {
                undecided -= self.test(joint, &configuration, cost, tally);
                continue;
            };
            let to = configuration.locals[process];
            if to.index() >= self.visited.len() {
                self.visited.resize(self.walker.locals.len(), u64::MAX);
                self.lease.cover(self.walker.bytes() + 8 * self.visited.len())?;
            }
            if std::mem::replace(&mut self.visited[to.index()], run) != run {
                undecided -= self.test(process, &configuration, cost, tally);
            }
            if transition.is_joint {
                meter.tick(self.walker.locals.take_work())?;
                for group in 0..=joint {
                    undecided -= self.test(group, &configuration, cost, tally);
                }
            }
            let Self { open, goals, walker, .. } = self;
            if open[joint]
                .iter()
                .any(|&goal| goals[goal].notices(&walker.locals, process, from, to))
            {
                undecided -= self.test(joint, &configuration, cost, tally);
            }
        }
        Ok(())
    }

    /// As [`Self::test`]. Without a proof, only the control flow can rule a hang out.
    fn test_hangs(&mut self, at: &Unpacked, cost: u128, tally: &mut Tally) -> usize {
        let before = self.open_hangs.len();
        self.open_hangs.retain(|&hang| {
            let (goal, proved) = &self.hangs[hang];
            let known = proved.as_ref().filter(|_| at.is_plain()).and_then(|proved| {
                let (graph, proof) = (proved.graph(), &proved.proof);
                let node = graph.node_of(
                    at.locals.iter().copied(),
                    graph.machine.find_memory(&at.memory)?,
                    &mut self.key,
                )?;
                Some((
                    proof.hung.as_ref()?.contains(node.index()),
                    proof.dead.contains(node.index()),
                ))
            });
            let (is_hung, is_dead) = known.unwrap_or_else(|| {
                (
                    false,
                    self.goals[*goal].status_unpacked(&self.walker.locals, at)
                        == Status::Impossible,
                )
            });
            let count = &mut tally.counts[*goal];
            count.hits += u64::from(is_hung);
            count.cost += if is_hung { cost } else { 0 };
            count.misses += u64::from(is_dead);
            !is_hung && !is_dead
        });
        before - self.open_hangs.len()
    }

    /// Counts the open goals of a group that this configuration decides, and says how many.
    #[inline]
    fn test(&mut self, group: usize, at: &Unpacked, cost: u128, tally: &mut Tally) -> usize {
        let before = self.open[group].len();
        self.open[group].retain(|&goal| {
            let count = &mut tally.counts[goal];
            match self.goals[goal].status_unpacked(&self.walker.locals, at) {
                Status::Open => return true,
                Status::Impossible => count.misses += 1,
                Status::Holds => {
                    count.hits += 1;
                    count.cost += cost;
                }
            }
            false
        });
        before - self.open[group].len()
    }
}
