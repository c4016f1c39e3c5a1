//! The values that a variable or register can hold.

use std::fmt;

use crate::Value;

/// `low..high`, without its end. It is never empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ValueRange {
    pub low: Value,
    pub high: Value,
}

/// The ranges that have a name, unless a constant hides it.
pub const NAMED_RANGES: [(&str, ValueRange); 6] = [
    ("u8", ValueRange::below(1 << 8)),
    ("u16", ValueRange::below(1 << 16)),
    ("u32", ValueRange::below(1 << 32)),
    ("i8", ValueRange { low: -(1 << 7), high: 1 << 7 }),
    ("i16", ValueRange { low: -(1 << 15), high: 1 << 15 }),
    ("i32", ValueRange { low: -(1 << 31), high: 1 << 31 }),
];

impl ValueRange {
    pub const fn below(high: Value) -> Self {
        Self { low: 0, high }
    }

    pub fn contains(self, value: Value) -> bool {
        self.low <= value && value < self.high
    }

    /// What is stored for this value. It is wide, so that the result of an atomic cannot overflow.
    pub fn wrap(self, value: impl Into<i128>) -> Value {
        let (value, low, high) = (value.into(), i128::from(self.low), i128::from(self.high));
        let wrapped = if (low..high).contains(&value) {
            value
        } else {
            low + (value - low).rem_euclid(high - low)
        };
        wrapped as Value
    }
}

impl fmt::Display for ValueRange {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} to {}", self.low, self.high - 1)
    }
}
