//! The random choices within one step: what a draw gives, and which sleeper a wake picks.

use ptso_program::Ratio;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Choice {
    /// 1 with this probability, and otherwise 0.
    Flip(Ratio),
    /// Any of this many values, from 0.
    Uniform(u32),
}

impl Choice {
    pub fn count(self) -> u32 {
        match self {
            Self::Flip(_) => 2,
            Self::Uniform(count) => count,
        }
    }

    pub fn chance_of(self, value: u32) -> f64 {
        match self {
            Self::Flip(Ratio { numerator, denominator }) => {
                let ways = if value == 1 { numerator } else { denominator - numerator };
                ways as f64 / denominator as f64
            }
            Self::Uniform(count) => 1.0 / f64::from(count),
        }
    }
}

pub(crate) trait Chooser {
    /// It is asked only where there are two values or more.
    fn choose(&mut self, choice: Choice) -> u32;
}

/// All the choices of one step, as digits of mixed radix, the first choice lowest. The language
/// allows a step 65,536 outcomes, so it makes at most 16 choices.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Choices(u32);

impl Choices {
    pub fn of(made: &[(Choice, u32)]) -> Self {
        Self(made.iter().rev().fold(0, |later, &(choice, value)| later * choice.count() + value))
    }
}

impl Chooser for Choices {
    fn choose(&mut self, choice: Choice) -> u32 {
        let digit = self.0 % choice.count();
        self.0 /= choice.count();
        digit
    }
}

/// One event of a run, as far as it takes to replay it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Turn {
    Step(usize, Choices),
    Flush(usize),
}

/// Notes the choices of one step, so that it can be replayed.
pub(crate) struct Recorder<'a, Inner> {
    inner: &'a mut Inner,
    digits: u32,
    place: u32,
}

impl<'a, Inner> Recorder<'a, Inner> {
    pub fn new(inner: &'a mut Inner) -> Self {
        Self { inner, digits: 0, place: 1 }
    }

    pub fn choices(&self) -> Choices {
        Choices(self.digits)
    }
}

impl<Inner: Chooser> Chooser for Recorder<'_, Inner> {
    fn choose(&mut self, choice: Choice) -> u32 {
        let value = self.inner.choose(choice);
        self.digits += value * self.place;
        self.place *= choice.count();
        value
    }
}

/// Goes through every outcome of a step: take the step with it, and again while it can `advance`.
#[derive(Default)]
pub(crate) struct EveryOutcome {
    made: Vec<(Choice, u32)>,
    asked: usize,
}

impl EveryOutcome {
    /// In [`Self::chance`]: three for each of 16 quotients, and one for each product.
    pub const ROUNDINGS: usize = 64;

    /// Whether the step just taken had no other outcome.
    #[inline]
    pub fn is_certain(&self) -> bool {
        self.made.is_empty()
    }

    pub fn chance(&self) -> f64 {
        self.made.iter().map(|&(choice, value)| choice.chance_of(value)).product()
    }

    pub fn choices(&self) -> Choices {
        Choices::of(&self.made)
    }

    /// Moves to the next outcome, if there is one. After the last, it is ready for another step.
    #[inline]
    pub fn advance(&mut self) -> bool {
        self.asked = 0;
        while let Some((choice, value)) = self.made.pop() {
            if value + 1 < choice.count() {
                self.made.push((choice, value + 1));
                return true;
            }
        }
        false
    }
}

impl Chooser for EveryOutcome {
    fn choose(&mut self, choice: Choice) -> u32 {
        if self.asked == self.made.len() {
            self.made.push((choice, 0));
        }
        self.asked += 1;
        self.made[self.asked - 1].1
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_outcome_comes_once_and_can_be_replayed() {
        let flip = Choice::Flip(Ratio { numerator: 1, denominator: 4 });
        let step = |chooser: &mut dyn Chooser| match chooser.choose(flip) {
            0 => 0,
            _ => 1 + chooser.choose(Choice::Uniform(3)),
        };
        let (mut outcomes, mut seen) = (EveryOutcome::default(), Vec::new());
        loop {
            let value = step(&mut outcomes);
            assert_eq!(step(&mut outcomes.choices()), value);
            seen.push((value, outcomes.chance()));
            if !outcomes.advance() {
                break;
            }
        }
        assert_eq!(seen, [(0, 0.75), (1, 1.0 / 12.0), (2, 1.0 / 12.0), (3, 1.0 / 12.0)]);
    }
}
