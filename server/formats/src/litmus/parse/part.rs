//! States that name only the low bits of a register, as `0:al=1` does.

use crate::litmus::tree::{Location, Number, Part, Proposition, Source};
use crate::litmus::{Error, error};

impl Part {
    /// The value of the whole register when this part holds `number` and the rest is 0.
    pub(super) fn bits(&self, number: Number) -> Result<Number, Error> {
        let size = 1 << self.width;
        if !(-size / 2..size).contains(&number.value) {
            let message =
                format!("{} does not fit the {} bits of `{}`", number.value, self.width, self.name);
            return Err(error(number.span, message));
        }
        Ok(Number { value: number.value.rem_euclid(size), ..number })
    }

    /// The register is kept within the part, either as a signed or as an unsigned number. Which of
    /// them is settled later, so bits that start with a 1 are compared in both readings.
    pub(super) fn equals(&self, location: Location, number: Number) -> Result<Proposition, Error> {
        let (unsigned, size) = (self.bits(number)?, 1 << self.width);
        let equal = |number| Proposition::Equal(location, Source::Immediate(number));
        if unsigned.value < size / 2 {
            return Ok(equal(unsigned));
        }
        let signed = Number { value: unsigned.value - size, ..number };
        Ok(Proposition::Any(vec![equal(unsigned), equal(signed)]))
    }
}
