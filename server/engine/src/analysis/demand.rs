//! Compares what is known with what was asked for.

use crate::plain::Verdicts;
use crate::{Cost, Demand, Interval, Probability};

/// Finer than doubles can be.
const FINEST: f64 = 1e-16;

impl Interval {
    /// Infinite if `lo` is 0 and `hi` is not.
    pub(super) fn relative_width(self) -> f64 {
        if self.hi <= self.lo { 0.0 } else { (self.hi - self.lo) / self.lo }
    }
}

impl Demand {
    /// The relative width to aim for next, or `None` if the interval will do.
    pub(super) fn aim(&self, interval: Interval) -> Option<f64> {
        if interval.hi <= interval.lo {
            return None;
        }
        let for_digits = self.epsilon.filter(|&epsilon| !interval.is_within(epsilon));
        let is_straddled = self.thresholds.iter().any(|&threshold| interval.contains(threshold));
        let for_thresholds = is_straddled.then(|| interval.relative_width().min(1.0) / 1024.0);
        for_digits.into_iter().chain(for_thresholds).reduce(f64::min).map(|aim| aim.max(FINEST))
    }

    pub(super) fn has_verdict(&self, probability: &Probability) -> bool {
        probability.is_zero.is_some() && (!self.verdict || probability.is_one.is_some())
    }

    pub(super) fn is_met_by(&self, probability: &Probability) -> bool {
        self.has_verdict(probability) && self.aim(probability.interval).is_none()
    }

    pub(super) fn is_met_by_cost(&self, cost: Cost) -> bool {
        match cost {
            Cost::Unreachable => true,
            Cost::Between(interval) => interval.hi.is_finite() && self.aim(interval).is_none(),
        }
    }
}

impl Probability {
    /// Adds proved verdicts, and what follows from them.
    pub(super) fn learn(&mut self, verdicts: Verdicts) {
        debug_assert!(self.is_zero.zip(verdicts.is_zero).is_none_or(|(old, new)| old == new));
        debug_assert!(self.is_one.zip(verdicts.is_one).is_none_or(|(old, new)| old == new));
        self.is_zero = self.is_zero.or(verdicts.is_zero);
        self.is_one = self.is_one.or(verdicts.is_one);
        if self.is_zero == Some(true) {
            (self.is_one, self.interval) = (Some(false), Interval::exactly(0.0));
        } else if self.is_one == Some(true) {
            (self.is_zero, self.interval) = (Some(false), Interval::exactly(1.0));
        }
    }

    pub(super) fn verdicts(&self) -> Verdicts {
        Verdicts { is_zero: self.is_zero, is_one: self.is_one }
    }
}

/// The answers that one chain works on.
pub(super) struct OpenAnswers<'a> {
    pub probability: &'a mut Probability,
    pub demand: Option<&'a Demand>,
    pub cost: Option<(&'a mut Cost, &'a Demand)>,
}

impl OpenAnswers<'_> {
    pub fn probability_aim(&self, interval: Interval) -> Option<f64> {
        self.demand?.aim(interval)
    }

    pub fn open_cost(&self) -> Option<(Interval, &Demand)> {
        match &self.cost {
            Some((cost @ Cost::Between(interval), demand))
                if self.probability.is_zero != Some(true) && !demand.is_met_by_cost(**cost) =>
            {
                Some((*interval, demand))
            }
            Some((Cost::Between(_) | Cost::Unreachable, _)) | None => None,
        }
    }

    pub fn cost_aim(&self) -> Option<f64> {
        self.open_cost().map(|(interval, demand)| demand.aim(interval).unwrap_or(1.0))
    }

    /// The finest relative width that a number still needs.
    pub fn aim(&self) -> Option<f64> {
        let aims =
            self.probability_aim(self.probability.interval).into_iter().chain(self.cost_aim());
        aims.reduce(f64::min)
    }

    /// The relative width of the widest number that is not yet good enough.
    pub fn width(&self) -> f64 {
        let interval = self.probability.interval;
        let probability = self.probability_aim(interval).map(|_| interval);
        let open = probability.into_iter().chain(self.open_cost().map(|(interval, _)| interval));
        open.map(Interval::relative_width).fold(0.0, f64::max)
    }

    /// A conditional cost is a quotient of two solutions.
    pub fn is_quotient(&self) -> bool {
        self.cost_aim().is_some() && self.probability.is_one != Some(true)
    }

    pub fn has_verdict(&self) -> bool {
        self.demand.is_none_or(|demand| demand.has_verdict(self.probability))
    }
}
