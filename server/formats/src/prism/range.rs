//! Where a program's numbers outgrow what PRISM and Storm compute exactly.

use super::term::{LARGEST_INT, Term};
use super::{Refusal, Writer};

/// Half of what a double holds exactly, which leaves room to add two values.
const MAX_VALUE: i128 = 1 << 52;

impl Writer<'_> {
    pub fn check_domain(&mut self) {
        let largest = i128::from(self.program.domain - 1);
        if largest > MAX_VALUE {
            self.refusal = Some(Refusal::Value);
        }
        // PRISM counts the values of a variable in an integer, too.
        if largest >= LARGEST_INT {
            self.storm_only = Some(format!("the domain of {}", self.program.domain));
        }
    }

    /// Both tools compute in doubles, so neither is exact past 2⁵³ or sees a 64-bit overflow.
    pub fn require_exact(&mut self, term: &Term, construct: &'static str) {
        if term.magnitude() > MAX_VALUE {
            self.refusal.get_or_insert(Refusal::Operation { construct, line: self.line });
        }
    }

    /// `floor` gives an integer, so a quotient is the one thing that a double cannot stand in for.
    pub fn note_quotient(&mut self, quotient: &Term) {
        if quotient.constant().is_none() && !quotient.fits_int() {
            self.storm_only.get_or_insert(format!("a quotient on line {}", self.line));
        }
    }
}
