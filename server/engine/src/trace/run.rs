//! A run as a list of turns: tidying it, and working out its chance.

use super::ends::Ends;
use crate::budget::Meter;
use crate::chain::{NodeId, Sinks};
use crate::packed::Machine;
use crate::rounding::{Bounds, CERTAIN};
use crate::semantics::{
    Choice, Choices, Chooser, Effect, EveryOutcome, Laziness, Turn, UpdateWords, Weights,
};
use crate::{Exhausted, Interval};

/// Tidying takes the square of a run's length, so a longer one stays as it is.
const LONGEST_TIDIED: usize = 1500;

pub(super) struct FoundRun {
    pub moves: Vec<Turn>,
    pub probability: Interval,
    /// Its last configuration with all buffers flushed, as a key of `machine`.
    pub flushed: Vec<u32>,
    pub machine: Machine,
}

impl Turn {
    pub(super) fn process(self) -> usize {
        match self {
            Self::Step(process, _) | Self::Flush(process) => process,
        }
    }

    /// `None` if it is not possible.
    pub(super) fn take(self, machine: &mut Machine, key: &mut [u32]) -> Option<Effect> {
        match self {
            Self::Step(process, mut choices) => Some(machine.step(key, process, &mut choices)?.1),
            Self::Flush(process) => machine.flush(key, process).map(|_| Effect::Local),
        }
    }
}

pub(super) fn flushed(machine: &mut Machine, key: &[u32]) -> Vec<u32> {
    let mut key = key.to_vec();
    for process in 0..machine.processes() {
        while machine.flush(&mut key, process).is_some() {}
    }
    key
}

/// Drops the processes that the run does not need, and flushes at once the writes that need not
/// wait, so that what is left of both is what matters.
pub(super) fn tidied(
    machine: &mut Machine,
    ends: &mut Ends,
    mut turns: Vec<Turn>,
    meter: &mut Meter,
) -> Result<FoundRun, Exhausted> {
    let is_tidied =
        turns.len() <= LONGEST_TIDIED && !machine.context().program.has_pending_writes();
    for process in (0..machine.processes()).filter(|_| is_tidied) {
        let fewer: Vec<Turn> =
            turns.iter().copied().filter(|turn| turn.process() != process).collect();
        if fewer.len() < turns.len() {
            turns = ending(machine, ends, fewer, meter)?.unwrap_or(turns);
        }
    }
    let (mut key, mut position) = (machine.initial(), 0);
    while let Some(&turn) = turns.get(position) {
        let process = turn.process();
        turn.take(machine, &mut key);
        position += 1;
        let flush = Turn::Flush(process);
        if is_tidied && machine.buffer_len(&key, process) > 0 && turns.get(position) != Some(&flush)
        {
            let mut earlier = turns.clone();
            if let Some(later) = earlier[position..].iter().position(|&other| other == flush) {
                earlier.remove(position + later);
            }
            earlier.insert(position, flush);
            turns = ending(machine, ends, earlier, meter)?
                .filter(|it| it.len() > position)
                .unwrap_or(turns);
        }
    }
    let (probability, flushed) = (chance(machine, &turns), flushed(machine, &key));
    Ok(FoundRun { moves: turns, probability, flushed, machine: machine.clone() })
}

/// The turns up to where the run ends, if they can all be taken and it does.
pub(super) fn ending(
    machine: &mut Machine,
    ends: &mut Ends,
    mut turns: Vec<Turn>,
    meter: &mut Meter,
) -> Result<Option<Vec<Turn>>, Exhausted> {
    let mut key = machine.initial();
    for (position, turn) in turns.iter().enumerate() {
        meter.tick(1 + machine.locals.take_work())?;
        if turn.take(machine, &mut key).is_none() {
            break;
        }
        if let Some(sink) = ends.on_stop(machine, &key) {
            turns.truncate(position + 1);
            return Ok((sink == NodeId::HIT).then_some(turns));
        }
    }
    Ok(None)
}

/// Makes the given choices, and notes how likely they were.
struct Weighed(Choices, f64);

impl Chooser for Weighed {
    fn choose(&mut self, choice: Choice) -> u32 {
        let value = self.0.choose(choice);
        self.1 *= choice.chance_of(value);
        value
    }
}

/// Of exactly these steps and update words.
fn chance(machine: &mut Machine, turns: &[Turn]) -> Interval {
    let (context, mut words) =
        (std::sync::Arc::clone(&machine.locals.context), UpdateWords::default());
    let (mut key, mut chance) = (machine.initial(), Bounds::both(CERTAIN));
    let mut last = context.program.ran_last();
    let per_step = 2 * Weights::ROUNDINGS
        + context.processes()
        + EveryOutcome::ROUNDINGS
        + 2 * Laziness::ROUNDINGS
        + 8;
    for transition in turns.chunk_by(|_, next| matches!(next, Turn::Flush(_))) {
        let mut flushes = transition;
        if let [Turn::Step(process, choices), rest @ ..] = transition {
            let enabled = (0..context.processes()).filter(|&other| machine.is_enabled(&key, other));
            let total: f64 = enabled.map(|other| context.weights.of(other, last)).sum();
            let mut chooser = Weighed(*choices, 1.0);
            machine.step(&mut key, *process, &mut chooser);
            chance = (chance * (context.weights.of(*process, last) / total)).guarded()
                * chooser.1.max(f64::MIN_POSITIVE);
            chance.lower = if chooser.1 < f64::MIN_POSITIVE { 0.0 } else { chance.lower };
            (flushes, last) = (rest, Some(*process));
        }
        let sizes: Vec<u32> =
            (0..context.processes()).map(|p| machine.buffer_len(&key, p)).collect();
        let (pending, count) = (sizes.iter().sum(), words.count(&sizes));
        let Some(count) = count else {
            return Interval { lo: 0.0, hi: chance.widened(per_step as f64).probability().hi };
        };
        let word = match context.laziness.filter(|it| it.applies(pending)) {
            Some(laziness) => {
                laziness.update / count + if flushes.is_empty() { laziness.skip } else { 0.0 }
            }
            None => 1.0 / count,
        };
        chance = (chance.guarded() * word)
            .widened((per_step + UpdateWords::roundings(count, pending)) as f64);
        for flush in flushes {
            flush.take(machine, &mut key);
        }
    }
    chance.probability()
}
