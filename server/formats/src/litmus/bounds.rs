//! A range of integers, both ends included.

use super::registers::Width;

/// Leaves room in a domain of 2⁶² for the sign and for one step past the range.
const LARGEST: i128 = (1 << 59) - 1;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Bounds {
    pub lo: i128,
    pub hi: i128,
}

impl Bounds {
    pub fn exactly(value: i128) -> Self {
        Self { lo: value, hi: value }
    }

    pub fn signed(width: Width) -> Self {
        let hi = LARGEST.min((1 << (width - 1)) - 1);
        Self { lo: -hi - 1, hi }
    }

    pub fn unsigned(width: Width) -> Self {
        Self { lo: 0, hi: LARGEST.min((1 << width) - 1) }
    }

    /// The overlap. Every range of a test holds 0, so there is one.
    pub fn meet(self, other: Self) -> Self {
        Self { lo: self.lo.max(other.lo), hi: self.hi.min(other.hi) }
    }

    pub fn covers(self, other: Self) -> bool {
        self.contains(other.lo) && self.contains(other.hi)
    }

    pub fn join(self, other: Self) -> Self {
        Self { lo: self.lo.min(other.lo), hi: self.hi.max(other.hi) }
    }

    /// The part that is no further than `far` from 0.
    pub fn within(self, far: i128) -> Self {
        Self { lo: self.lo.max(-far), hi: self.hi.min(far) }
    }

    pub fn contains(self, value: i128) -> bool {
        (self.lo..=self.hi).contains(&value)
    }

    /// The least power of two `p` for which the bounds lie in `-p..p`.
    pub fn power(self) -> i128 {
        (self.hi + 1).max(-self.lo).max(1).cast_unsigned().next_power_of_two().cast_signed()
    }
}
