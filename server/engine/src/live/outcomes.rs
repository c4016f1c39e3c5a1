//! The ways in which one step can come out, for a caller who picks among them.

use ptso_program::ProcessId;
use rand_xoshiro::Xoshiro256PlusPlus;

use super::{Dice, LiveRun, RunMove, event};
use crate::Event;
use crate::semantics::{Choice, Choices, Chooser, EveryOutcome};
use crate::simulate::stream;

/// What the draws of a step give, and whom its wakes pick. The default gives 0 for each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct StepOutcome(pub(super) Choices);

/// Gives the wanted values first and random ones after them, and notes what it was asked.
pub(super) struct Noting<'a> {
    wanted: &'a [u32],
    rng: &'a mut Xoshiro256PlusPlus,
    made: Vec<(Choice, u32)>,
}

impl<'a> Noting<'a> {
    pub fn new(wanted: &'a [u32], rng: &'a mut Xoshiro256PlusPlus) -> Self {
        Self { wanted, rng, made: Vec::new() }
    }

    pub fn outcome(&self) -> StepOutcome {
        StepOutcome(Choices::of(&self.made))
    }
}

impl Chooser for Noting<'_> {
    fn choose(&mut self, choice: Choice) -> u32 {
        let wanted = self.wanted.get(self.made.len()).filter(|&&value| value < choice.count());
        let value = wanted.copied().unwrap_or_else(|| self.rng.choose(choice));
        self.made.push((choice, value));
        value
    }
}

impl LiveRun {
    /// The outcome of the process's next step in which its first choices have the `wanted` values,
    /// and the dice decide the rest. If there is none, it gives the number of values that each
    /// choice has.
    pub fn outcome(
        &mut self,
        process: ProcessId,
        wanted: &[u32],
        dice: Dice,
    ) -> Result<StepOutcome, Vec<u32>> {
        let mut rng = stream(dice.seed, dice.throw);
        let mut chooser = Noting::new(wanted, &mut rng);
        self.now.clone().step(&mut self.walker.locals, process.index(), &mut chooser);
        let values: Vec<u32> = chooser.made.iter().map(|&(_, value)| value).collect();
        if values.starts_with(wanted) {
            Ok(chooser.outcome())
        } else {
            Err(chooser.made.iter().map(|(choice, _)| choice.count()).collect())
        }
    }

    /// Every way in which the process's next step can come out, with its chance, up to rounding,
    /// and what it would do. There is none if the process is not enabled.
    pub fn outcomes(
        &mut self,
        process: ProcessId,
    ) -> impl Iterator<Item = (StepOutcome, f64, Event)> {
        let (mut every, mut has_more) = (EveryOutcome::default(), true);
        std::iter::from_fn(move || {
            if !has_more {
                return None;
            }
            self.bound_tables();
            let locals = &mut self.walker.locals;
            self.now.clone().step(locals, process.index(), &mut every)?;
            let (outcome, chance) = (StepOutcome(every.choices()), every.chance());
            has_more = every.advance();
            let taken = RunMove::Step(process, outcome);
            Some((outcome, chance, event(locals, &mut self.now.clone(), taken)?))
        })
    }
}
