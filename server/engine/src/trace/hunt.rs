//! Finds some real run by luck: random runs in which a few processes get far while their writes wait.

use std::sync::Arc;

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::ends::Ends;
use super::run::{self, FoundRun};
use super::shorten::shortened;
use crate::Exhausted;
use crate::analysis::machine_for;
use crate::budget::{Lease, Meter};
use crate::chain::{NodeId, Sinks};
use crate::context::Context;
use crate::packed::Machine;
use crate::semantics::{Recorder, Turn};

/// Most attempts have this many turns. One in 2ⁿ is 2ⁿ times as long, up to the second number.
const SHORTEST: usize = 1 << 9;
const LONGEST: usize = 1 << 15;
const LONGEST_BUFFER: u32 = 16;

/// A run of more turns than this is hard to read, and is worth this much work on finding another.
const READABLE: usize = 1 << 10;
const WORK_FOR_ANOTHER: u64 = 1 << 22;

pub(super) struct Hunt<'c> {
    machine: Machine,
    ends: Ends<'c>,
    attempts: u64,
    lease: Lease,
}

/// The odds of one part of an attempt.
struct Temper {
    /// How many processes take part.
    active: usize,
    switch: f64,
    flush: f64,
}

impl<'c> Hunt<'c> {
    pub fn new(context: &Arc<Context>, ends: Ends<'c>, meter: &Meter) -> Self {
        let machine = machine_for(context, ends.proved.as_ref());
        Self { machine, ends, attempts: 0, lease: meter.budget.lease() }
    }

    /// Makes a short run out of turns that end as wanted.
    pub fn adopt(
        &mut self,
        turns: Vec<Turn>,
        meter: &mut Meter,
    ) -> Result<Option<FoundRun>, Exhausted> {
        let Self { machine, ends, .. } = self;
        let Some(turns) = run::ending(machine, ends, turns, meter)? else { return Ok(None) };
        let turns = shortened(machine, ends, turns, meter)?;
        run::tidied(machine, ends, turns, meter).map(Some)
    }

    /// `best`, unless it is long and luck finds a shorter run while the budget lasts.
    pub fn shorter_than(&mut self, mut best: FoundRun, meter: &mut Meter) -> FoundRun {
        let until = meter.work() + WORK_FOR_ANOTHER;
        while best.moves.len() > READABLE
            && meter.work() < until
            && let Ok(other) = self.attempt(meter)
        {
            best = other.filter(|it| it.moves.len() < best.moves.len()).unwrap_or(best);
        }
        best
    }

    pub fn attempt(&mut self, meter: &mut Meter) -> Result<Option<FoundRun>, Exhausted> {
        self.attempts += 1;
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(self.attempts);
        let mut order: Vec<usize> = (0..self.machine.processes()).collect();
        order.shuffle(&mut rng);
        let wild = Temper {
            active: [2, 2, 3, order.len()][rng.random_range(0..4)].min(order.len()),
            switch: [0.25, 0.05, 0.01][rng.random_range(0..3)],
            flush: [0.1, 0.01][rng.random_range(0..2)],
        };
        // A hang shows only once the buffers are empty and the others have come to their waits.
        let calm = Temper { active: order.len(), switch: 0.5, flush: 0.7 };
        let length = LONGEST.min(SHORTEST << self.attempts.trailing_zeros().min(16));
        let (mut key, mut turns) = (self.machine.initial(), Vec::new());
        let mut process = order[0];
        for position in 0..length {
            meter.tick(2 + self.machine.locals.take_work())?;
            self.lease.cover(self.machine.bytes() + size_of_val(&turns[..]))?;
            let temper = if position < length * 3 / 4 { &wild } else { &calm };
            let other = order[rng.random_range(0..temper.active)];
            let wants_flush = rng.random_bool(temper.flush)
                || self.machine.buffer_len(&key, other) > LONGEST_BUFFER;
            // No flush can come before the first step.
            let turn = if wants_flush
                && !turns.is_empty()
                && self.machine.flush(&mut key, other).is_some()
            {
                Turn::Flush(other)
            } else {
                process = if rng.random_bool(temper.switch) { other } else { process };
                let mut chooser = Recorder::new(&mut rng);
                if self.machine.step(&mut key, process, &mut chooser).is_some() {
                    Turn::Step(process, chooser.choices())
                } else if !turns.is_empty() && self.machine.flush(&mut key, process).is_some() {
                    Turn::Flush(process)
                } else {
                    process = other;
                    continue;
                }
            };
            turns.push(turn);
            match self
                .ends
                .on_stop(&self.machine, &key)
                .or_else(|| self.ends.on_entry(&self.machine, &key))
            {
                Some(NodeId::HIT) => return self.adopt(turns, meter),
                Some(_) => break,
                None => {}
            }
        }
        Ok(None)
    }
}
