//! One run that a caller steers move by move, and questions about where it stands.

mod hang_test;
mod outcomes;
mod standing;

use std::sync::Arc;
use std::time::Duration;

use ptso_program::{Address, Condition, Fault, ProcessId, Program};

pub use self::hang_test::HangTest;
use self::outcomes::Noting;
pub use self::outcomes::StepOutcome;
pub use self::standing::Standing;
use crate::budget::RequestBudget;
use crate::conditions::Watch;
use crate::context::{Context, Origin};
use crate::goal::holds_at;
use crate::semantics::{Locals, Unpacked};
use crate::simulate::{Walker, stream};
use crate::trace::{snapshot, step_in_detail};
use crate::{Action, Event, Model, Options, Reductions};

/// The tables of a run start again at this size, so that it can go on for ever.
const LARGEST_TABLES: usize = 8 << 20;

/// A process's step, or the flush of its oldest write.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RunMove {
    Step(ProcessId, StepOutcome),
    Flush(ProcessId),
}

/// Why a process is not enabled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hindrance {
    /// Its next step needs an empty buffer.
    Buffer,
    Asleep(Address),
    Ended,
    Faulted(Fault),
}

/// Fixes the random choices of one move or transition. Equal dice give equal choices.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Dice {
    pub seed: u64,
    pub throw: u64,
}

/// The buffers are so long that their update words cannot be counted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Overfull;

/// Keeps every value, as a trace does. Its memory is that of one configuration and of bounded tables.
pub struct LiveRun {
    walker: Walker,
    now: Unpacked,
    /// Never runs out: the work of one transition is bounded by the buffers.
    budget: RequestBudget,
}

impl LiveRun {
    /// At the program's start.
    pub fn new(program: &Arc<Program>, model: Model) -> Self {
        let reductions = Reductions {
            dead_registers: false,
            forgotten_values: false,
            control_flow: false,
            ..Reductions::default()
        };
        let context =
            Context::new(program, Origin::Given, Watch::of(program, []), model, reductions);
        let mut walker = Walker::new(Locals::new(&context));
        let now = Unpacked::initial(&mut walker.locals);
        let options = Options { time_limit: Duration::MAX, ..Options::default() };
        Self { walker, now, budget: RequestBudget::new(&options) }
    }

    pub fn standing(&self) -> Standing {
        let is_sticky = self.walker.locals.context.weights.is_sticky();
        Standing {
            configuration: snapshot(&self.walker.locals, &self.now),
            last: self.now.last.filter(|_| is_sticky).map(ProcessId::from),
        }
    }

    /// Goes to where some run of the same program has stood.
    pub fn restore(&mut self, standing: &Standing) {
        self.now = standing.unpacked(&mut self.walker.locals);
    }

    /// `None` if the process can take a step.
    pub fn hindrance(&mut self, process: ProcessId) -> Option<Hindrance> {
        let (locals, local) = (&mut self.walker.locals, self.now.locals[process.index()]);
        if self.now.is_enabled(locals, process.index()) {
            return None;
        }
        Some(match (locals.fault(local), locals.sleep(local)) {
            (Some(fault), _) => Hindrance::Faulted(fault),
            (None, Some((cell, _))) => Hindrance::Asleep(cell),
            (None, None) if locals.has_ended(local) => Hindrance::Ended,
            (None, None) => Hindrance::Buffer,
        })
    }

    /// A hang is no property of one configuration, and never holds here: see [`HangTest`].
    pub fn holds(&self, condition: &Condition) -> bool {
        holds_at(condition, &self.walker.locals, &self.now)
    }

    /// `None`, and no change, if the move is not possible.
    pub fn take(&mut self, taken: RunMove) -> Option<Event> {
        self.bound_tables();
        event(&mut self.walker.locals, &mut self.now, taken)
    }

    /// The moves of one transition, drawn with the model's odds, but never of one that changes
    /// nothing. There are none once the run is over.
    pub fn random_transition(&mut self, dice: Dice) -> Result<Vec<RunMove>, Overfull> {
        let (mut ahead, mut rng) = (self.now.clone(), stream(dice.seed, dice.throw));
        let mut moves = Vec::new();
        if let Some(process) = self.walker.schedule(&ahead, &mut rng) {
            let mut chooser = Noting::new(&[], &mut rng);
            ahead.step(&mut self.walker.locals, process, &mut chooser);
            moves.push(RunMove::Step(process.into(), chooser.outcome()));
        }
        let pending = ahead.buffers.iter().map(|buffer| buffer.len()).sum();
        // With nobody enabled, a skipped or empty update only leads to another try.
        if pending == 0 || !moves.is_empty() && self.walker.skips_update(pending, &mut rng) {
            return Ok(moves);
        }
        loop {
            let note = |process: usize| moves.push(RunMove::Flush(process.into()));
            self.walker
                .update(&mut ahead, pending, &mut rng, &mut self.budget.meter(), note)
                .map_err(|_| Overfull)?;
            if !moves.is_empty() {
                return Ok(moves);
            }
        }
    }

    fn bound_tables(&mut self) {
        if self.walker.bytes() > LARGEST_TABLES {
            let standing = self.standing();
            self.walker = Walker::new(Locals::new(&self.walker.locals.context));
            self.restore(&standing);
        }
    }
}

fn event(locals: &mut Locals, now: &mut Unpacked, taken: RunMove) -> Option<Event> {
    let (process, (action, wraps)) = match taken {
        RunMove::Step(process, outcome) => {
            (process, step_in_detail(locals, now, process.index(), outcome.0)?)
        }
        RunMove::Flush(process) => {
            (process, (Action::Flush(now.flush(process.index())?), Vec::new()))
        }
    };
    Some(Event { process, action, wraps, after: snapshot(locals, now) })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_run_through_ever_new_states_keeps_its_tables_small_and_its_values_right() {
        let text = "proc p {\n reg n: u32\n again: n := n + 1\n goto again\n}";
        let program = Arc::new(ptso_program::compile(text, &[]).unwrap().program);
        let mut run = LiveRun::new(&program, Model::Tso);
        let (mut resets, mut bytes) = (0, 0);
        for _ in 0..200_000 {
            run.take(RunMove::Step(ProcessId(0), StepOutcome::default())).unwrap();
            resets += usize::from(run.walker.bytes() < bytes);
            bytes = run.walker.bytes();
            assert!(bytes < 3 * LARGEST_TABLES);
        }
        assert!(resets > 0);
        assert_eq!(run.standing().configuration.processes[0].registers, [100_000]);
    }
}
