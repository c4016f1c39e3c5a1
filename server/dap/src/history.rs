//! The whole past of a run, in bounded memory.
//!
//! Moves are not stored. The past is a list of *legs*, one for each thing that the user has asked
//! for, and a leg's moves follow from the seed and the configuration. Going back restores a
//! checkpoint and replays from there. A fixed number of checkpoints are kept, closer together the
//! nearer they are to the present, so a short way back is quick however long the run is.

use ptso_engine::{Action, Configuration, Dice, Event, LiveRun, Overfull, RunMove, Standing};
use ptso_ide::trace::{Backstory, Provenance};
use ptso_program::ProcessId;

use crate::frames::Stride;
use crate::launch::Launched;

const MOST_CHECKPOINTS: usize = 64;
/// The fewest moves between two checkpoints.
const SPACING: u64 = 256;

/// What decides the moves of a leg. They come in *units*, between which the run can stop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pace {
    /// The next move of the loaded trace.
    Trace,
    /// A whole transition, by the model's odds.
    Random,
    /// A step of this process. It draws what the trace does, if that has the same step next.
    Alone(ProcessId),
    Chosen(RunMove),
}

/// What is known of the run so far, besides where it stands.
#[derive(Clone)]
struct Past {
    moves: u64,
    last_move: Option<RunMove>,
    last_stepper: ProcessId,
    /// Every move was that of the loaded trace.
    is_on_trace: bool,
    provenance: Provenance,
}

/// A move that has just been taken.
pub struct Taken<'a> {
    /// How many came before it.
    pub index: u64,
    pub is_on_trace: bool,
    pub before: &'a Configuration,
    pub event: &'a Event,
    pub backstory: &'a Backstory,
}

/// What one unit did.
#[derive(Clone, Copy, Default)]
pub struct Unit {
    pub moves: u64,
    pub stride: Option<Stride>,
}

pub struct History<'a> {
    pub run: LiveRun,
    seed: u64,
    trace: &'a [RunMove],
    /// Each with the index of its first move, in order.
    legs: Vec<(u64, Pace)>,
    /// In order, from the start of the run. Each lies between two units.
    checkpoints: Vec<(Past, Standing)>,
    past: Past,
    configuration: Configuration,
}

impl<'a> History<'a> {
    pub fn new(launched: &'a Launched) -> Self {
        let run = LiveRun::new(&launched.program, launched.launch.options.model);
        let (standing, trace) = (run.standing(), launched.trace.as_ref());
        let provenance = Provenance::new(&standing.configuration);
        let past = Past {
            moves: 0,
            last_move: None,
            last_stepper: ProcessId(0),
            is_on_trace: trace.is_some(),
            provenance,
        };
        Self {
            run,
            seed: launched.launch.seed,
            trace: trace.map_or(&[], |trace| &trace.moves),
            legs: Vec::new(),
            configuration: standing.configuration.clone(),
            checkpoints: vec![(past.clone(), standing)],
            past,
        }
    }

    pub fn configuration(&self) -> &Configuration {
        &self.configuration
    }

    pub fn provenance(&self) -> &Provenance {
        &self.past.provenance
    }

    pub fn moves(&self) -> u64 {
        self.past.moves
    }

    pub fn last_move(&self) -> Option<RunMove> {
        self.past.last_move
    }

    /// Before any step, the first process.
    pub fn last_stepper(&self) -> ProcessId {
        self.past.last_stepper
    }

    pub fn is_on_trace(&self) -> bool {
        self.past.is_on_trace
    }

    /// `None` off the trace, and at its end.
    pub fn next_of_trace(&self) -> Option<RunMove> {
        self.trace.get(self.past.moves as usize).copied().filter(|_| self.past.is_on_trace)
    }

    pub fn dice(&self) -> Dice {
        Dice { seed: self.seed, throw: self.past.moves }
    }

    /// Starts a leg here, and forgets what came later.
    pub fn begin(&mut self, pace: Pace) {
        let now = self.past.moves;
        self.legs.truncate(self.legs.partition_point(|&(first, _)| first < now));
        self.checkpoints.retain(|(past, _)| past.moves <= now);
        self.legs.push((now, pace));
    }

    /// Takes the next unit of the leg that the run is in, but no move with the index `limit`.
    pub fn advance(
        &mut self,
        limit: u64,
        observe: &mut dyn FnMut(Taken),
    ) -> Result<Unit, Overfull> {
        let first = self.past.moves;
        let later = self.legs.partition_point(|&(start, _)| start <= first);
        let Some(&(_, pace)) = self.legs[..later].last() else { return Ok(Unit::default()) };
        let mut moves = self.moves_of(pace)?;
        // The user may have gone back into the middle of a transition, and on in another way.
        let left_in_leg = self.legs.get(later).map_or(u64::MAX, |&(start, _)| start - first);
        moves.truncate(usize::try_from(left_in_leg).unwrap_or(usize::MAX));
        let mut stride = None;
        for (&taken, _) in moves.iter().zip(first..limit) {
            stride = stride.or(self.take(taken, observe));
        }
        let unit = Unit { moves: self.past.moves - first, stride };
        if unit.moves == moves.len() as u64 {
            self.keep_checkpoint();
        }
        Ok(unit)
    }

    /// Goes to the latest checkpoint with at most this many moves before it.
    pub fn rewind(&mut self, moves: u64) {
        let later = self.checkpoints.partition_point(|(past, _)| past.moves <= moves);
        let (past, standing) = &self.checkpoints[later - 1];
        self.run.restore(standing);
        (self.past, self.configuration) = (past.clone(), standing.configuration.clone());
    }

    /// From a checkpoint or the end of a unit, to a later point of the past.
    pub fn replay(&mut self, until: u64, observe: &mut dyn FnMut(Taken)) {
        while self.past.moves < until && self.advance(until, observe).is_ok_and(|it| it.moves > 0) {
        }
    }

    /// To the point of the past with this many moves before it.
    pub fn go_to(&mut self, moves: u64) {
        self.rewind(moves);
        self.replay(moves, &mut |_| {});
    }

    fn moves_of(&mut self, pace: Pace) -> Result<Vec<RunMove>, Overfull> {
        let next = match (pace, self.next_of_trace()) {
            (Pace::Random, _) => return self.run.random_transition(self.dice()),
            (Pace::Trace, next) => next,
            (Pace::Chosen(chosen), _) => Some(chosen),
            (Pace::Alone(id), next @ Some(RunMove::Step(process, _))) if process == id => next,
            (Pace::Alone(id), _) => {
                self.run.outcome(id, &[], self.dice()).ok().map(|it| RunMove::Step(id, it))
            }
        };
        Ok(Vec::from_iter(next))
    }

    fn take(&mut self, taken: RunMove, observe: &mut dyn FnMut(Taken)) -> Option<Stride> {
        let (event, is_on_trace) = (self.run.take(taken)?, self.next_of_trace() == Some(taken));
        let (index, backstory) = (self.past.moves, &self.past.provenance.record(&event));
        observe(Taken {
            index,
            is_on_trace,
            before: &self.configuration,
            event: &event,
            backstory,
        });
        self.past.moves += 1;
        (self.past.last_move, self.past.is_on_trace) = (Some(taken), is_on_trace);
        let Event { process, action, after, .. } = event;
        let from = std::mem::replace(&mut self.configuration, after).processes[process.index()].pc;
        let Action::Step { pc: ran, .. } = action else { return None };
        self.past.last_stepper = process;
        Some(Stride { process, from, ran })
    }

    fn keep_checkpoint(&mut self) {
        let now = self.past.moves;
        let later = self.checkpoints.partition_point(|(past, _)| past.moves <= now);
        if now - self.checkpoints[later - 1].0.moves < SPACING {
            return;
        }
        self.checkpoints.insert(later, (self.past.clone(), self.run.standing()));
        if self.checkpoints.len() > MOST_CHECKPOINTS {
            // The one to go leaves the smallest gap, measured against its distance from here.
            let at = |index: usize| self.checkpoints[index].0.moves;
            let loss = |index: &usize| {
                (at(index + 1) - at(index - 1)) as f64 / (1 + at(*index).abs_diff(now)) as f64
            };
            let inner = 1..self.checkpoints.len() - 1;
            if let Some(index) = inner.min_by(|a, b| loss(a).total_cmp(&loss(b))) {
                self.checkpoints.remove(index);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::launch::Launch;

    #[test]
    fn every_point_of_a_long_run_comes_back_from_a_few_checkpoints() {
        let text = "var n[2]: u32\nproc p[i in 0..2] { loop { n[i] += random(3) } }";
        let launch = Launch::of(&json!({ "program": "long.ptso", "text": text, "seed": 1 }));
        let launched = launch.unwrap().load().unwrap();
        let mut history = History::new(&launched);
        let mut seen = vec![history.configuration().clone()];
        // The later legs start in the middle of earlier ones, and so of their transitions.
        for (from, until) in [(0, 9_000), (8_001, 9_000), (8_502, 40_000)] {
            history.go_to(from);
            seen.truncate(from as usize + 1);
            history.begin(Pace::Random);
            while history.moves() < until {
                history.advance(u64::MAX, &mut |it| seen.push(it.event.after.clone())).unwrap();
            }
        }
        assert_eq!(history.checkpoints.len(), MOST_CHECKPOINTS);
        history.rewind(39_999);
        assert!(history.moves() > 39_999 - 2 * SPACING);
        for moves in (0..seen.len()).rev().step_by(1_999).chain(8_000..8_004).chain(8_500..8_505) {
            history.go_to(moves as u64);
            assert_eq!(history.configuration(), &seen[moves], "{moves}");
        }
    }
}
