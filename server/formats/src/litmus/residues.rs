//! A test's signed values, as the residues that a program holds.

use ptso_program::Value;

use super::bounds::Bounds;
use super::values::Values;

/// How values are kept in `0..domain`.
#[derive(Clone, Copy, Debug)]
pub struct Residues {
    pub domain: Value,
    /// Every value of the test.
    pub hull: Bounds,
}

impl From<&Values> for Residues {
    fn from(values: &Values) -> Self {
        Self { domain: values.domain, hull: values.hull }
    }
}

impl Residues {
    pub fn encode(self, value: Value) -> Value {
        value.rem_euclid(self.domain)
    }

    pub fn decode(self, residue: Value) -> Value {
        if self.hull.lo < 0 && residue >= self.domain / 2 { residue - self.domain } else { residue }
    }
}
