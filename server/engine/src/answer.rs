//! Questions to the engine, and its answers.

use ptso_program::Condition;

use crate::Exhausted;

/// The questions to answer about one condition. `None` leaves a question out.
#[derive(Clone, Debug, PartialEq)]
pub struct Query {
    pub condition: Condition,
    pub reach: Option<Demand>,
    pub repeat: Option<Demand>,
    pub cost: Option<Demand>,
}

/// When a question counts as settled. Whether the value is 0 is always part of it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Demand {
    /// Also decide whether the probability is 1.
    pub verdict: bool,
    /// Refine until `hi − lo ≤ epsilon·lo`, or `hi` is below 1e-300.
    pub epsilon: Option<f64>,
    /// Refine until none of these lies in the interval, or it cannot be made tighter.
    pub thresholds: Vec<f64>,
}

impl Demand {
    /// The verdict, and the value to a relative precision.
    pub fn precise(epsilon: f64) -> Self {
        Self { verdict: true, epsilon: Some(epsilon), thresholds: Vec::new() }
    }
}

impl Query {
    /// All seven questions.
    pub fn everything(condition: Condition, epsilon: f64) -> Self {
        let demand = Some(Demand::precise(epsilon));
        Self { condition, reach: demand.clone(), repeat: demand.clone(), cost: demand }
    }

    pub(crate) fn needs_dead_set(&self) -> bool {
        self.cost.is_some() || self.reach.as_ref().is_some_and(|it| *it != Demand::default())
    }

    pub(crate) fn asks_for_numbers(&self) -> bool {
        let mut demands = self.reach.iter().chain(&self.repeat);
        self.cost.is_some() || demands.any(|it| it.epsilon.is_some() || !it.thresholds.is_empty())
    }

    /// Only whether the condition is reachable.
    pub fn reachable(condition: Condition) -> Self {
        Self { condition, reach: Some(Demand::default()), repeat: None, cost: None }
    }
}

/// Contains the true value, rounding included.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    pub lo: f64,
    /// Infinite if no upper bound is known.
    pub hi: f64,
}

impl Interval {
    /// The digits of a value below this are not refined.
    pub const SMALLEST_REFINED: f64 = 1e-300;

    pub const fn exactly(value: f64) -> Self {
        Self { lo: value, hi: value }
    }

    pub fn contains(self, value: f64) -> bool {
        self.lo <= value && value <= self.hi
    }

    /// The stopping rule of [`Demand::epsilon`].
    pub fn is_within(self, epsilon: f64) -> bool {
        self.hi - self.lo <= epsilon * self.lo || self.hi < Self::SMALLEST_REFINED
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Verdict {
    Never,
    Sometimes,
    AlmostSurely,
    Unknown,
}

/// What is proved about a probability. The two facts come from graph arguments, never from the
/// interval: a positive value too small for a double has `lo` = 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Probability {
    pub is_zero: Option<bool>,
    pub is_one: Option<bool>,
    pub interval: Interval,
}

impl Probability {
    pub const UNKNOWN: Self =
        Self { is_zero: None, is_one: None, interval: Interval { lo: 0.0, hi: 1.0 } };

    pub fn verdict(&self) -> Verdict {
        match (self.is_zero, self.is_one) {
            (Some(true), _) => Verdict::Never,
            (_, Some(true)) => Verdict::AlmostSurely,
            (Some(false), Some(false)) => Verdict::Sometimes,
            _ => Verdict::Unknown,
        }
    }
}

/// The expected cost up to the first visit, given that there is one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cost {
    /// The condition is proved unreachable, so there is no such cost.
    Unreachable,
    /// Holds the cost if the condition is reachable. That is proved once `hi` is finite.
    Between(Interval),
}

/// The answer to one [`Query`].
#[derive(Clone, Debug, PartialEq)]
pub struct Answer {
    /// What is known is given even if the query left the question out.
    pub reach: Probability,
    pub repeat: Option<Probability>,
    pub cost: Option<Cost>,
    /// Every demand is met.
    pub converged: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Analysis {
    /// One for each query, in order.
    pub answers: Vec<Answer>,
    /// The nodes of the chain that were explored.
    pub states: usize,
    /// Set if a budget ran out first. Without it, an answer that has not converged is as good as
    /// it can get: the demand is finer than doubles, or the verdict is the one open case.
    pub exhausted: Option<Exhausted>,
}
