//! Turns floating-point results into bounds.
//!
//! Elimination and sweeps only add, multiply and divide non-negative numbers. A result that went through `n`
//! roundings is then within a factor `(1 + u)ⁿ` of the exact one, with `u = 2⁻⁵³`, however badly
//! conditioned the system is. Underflow and overflow are the exceptions, and [`Bounds::guarded`]
//! covers them.

use std::ops::{Add, AddAssign, Div, Mul};

use crate::Interval;

/// What stands for probability 1 inside the solvers: 2⁵⁰⁰. Scaling by it keeps the digits of
/// events too rare for a double, which a conditional cost needs.
pub(crate) const CERTAIN: f64 = f64::from_bits((1023 + 500) << 52);

/// Above this, what a sum lost to underflow is less than one rounding.
pub(crate) const TINY: f64 = 1e-290;

/// A solver is not asked to narrow bounds that are closer than this, since the guards against
/// underflow alone can put them so far apart.
pub(crate) const NEGLIGIBLE: f64 = 1e-280;

/// Sums of a few million numbers below this do not overflow.
pub(crate) const HUGE: f64 = 1e300;

/// A lower bound on one non-negative quantity, and an upper bound on the same one or on another.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Bounds {
    pub lower: f64,
    pub upper: f64,
}

impl Bounds {
    pub const ZERO: Self = Self::both(0.0);

    pub const fn both(value: f64) -> Self {
        Self { lower: value, upper: value }
    }

    /// Moves a result that may have underflowed or overflowed to the safe side.
    #[inline]
    pub fn guarded(self) -> Self {
        let lower = if self.lower < TINY { 0.0 } else { self.lower.min(HUGE) };
        Self { lower, upper: self.upper.max(TINY) }
    }

    /// Allows for this many roundings.
    #[inline]
    pub fn widened(self, roundings: f64) -> Self {
        let error = relative_error(roundings);
        let Self { lower, upper } = self.guarded();
        if error < 0.5 {
            Self { lower: lower * (1.0 - error), upper: upper * (1.0 + error) }
        } else {
            Self { lower: 0.0, upper: f64::INFINITY }
        }
    }

    /// What two pairs of bounds on the same quantities say together.
    pub fn meet(self, other: Self) -> Self {
        Self { lower: self.lower.max(other.lower), upper: self.upper.min(other.upper) }
    }

    /// Bounds on the quotient of the two quantities.
    pub fn over(self, divisor: Self) -> Interval {
        let lo = if self.lower > 0.0 { (self.lower / divisor.upper).next_down() } else { 0.0 };
        let hi = if divisor.lower > 0.0 { self.upper / divisor.lower } else { f64::INFINITY };
        Interval { lo: lo.max(0.0), hi: hi.next_up() }
    }

    /// The probability that these bounds, scaled by [`CERTAIN`], stand for.
    pub fn probability(self) -> Interval {
        self.over(Self::both(CERTAIN)).meet(Interval { lo: 0.0, hi: 1.0 })
    }
}

/// `(1 + u)ⁿ ≤ 1 + 2nu` while `nu ≤ 1`. Four more cover the guard and applying the factor.
#[inline]
pub(crate) fn relative_error(roundings: f64) -> f64 {
    (roundings + 4.0) * f64::EPSILON
}

impl Add for Bounds {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self { lower: self.lower + other.lower, upper: self.upper + other.upper }
    }
}

impl AddAssign for Bounds {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

/// The factor must be positive, since an upper bound may be infinite.
impl Mul<f64> for Bounds {
    type Output = Self;

    #[inline]
    fn mul(self, factor: f64) -> Self {
        Self { lower: self.lower * factor, upper: self.upper * factor }
    }
}

impl Div<f64> for Bounds {
    type Output = Self;

    #[inline]
    fn div(self, divisor: f64) -> Self {
        Self { lower: self.lower / divisor, upper: self.upper / divisor }
    }
}

/// Arithmetic on intervals of non-negative numbers, rounded outward.
impl Interval {
    /// What two intervals around one value say together.
    pub fn meet(self, other: Self) -> Self {
        Self { lo: self.lo.max(other.lo), hi: self.hi.min(other.hi) }
    }

    /// The chance that one of two events happens, if they exclude each other. If they may not, only
    /// the upper bound holds.
    pub fn either(self, other: Self) -> Self {
        let lo = (self.lo + other.lo).next_down().max(self.lo);
        Self { lo, hi: (self.hi + other.hi).next_up().min(1.0) }
    }

    /// The quotient. It has no upper bound if the divisor may be 0.
    pub fn over(self, divisor: Self) -> Self {
        let bounds = |Self { lo, hi }| Bounds { lower: lo, upper: hi };
        bounds(self).over(bounds(divisor))
    }
}
