//! Bit operators, which PRISM does not have, as arithmetic.

use ptso_program::{BinaryOp, Value, ValueBounds};

use super::Writer;
use super::flow::operation;
use super::term::Term;

impl Writer<'_> {
    /// `&`, `|` or `^`, of operands that are exact in doubles.
    pub fn bitwise(&mut self, left: Term, op: BinaryOp, right: Term) -> Term {
        let (left, right) = (self.share(left.into_integer()), self.share(right.into_integer()));
        let [a, b] = [&left, &right].map(|it| ValueBounds::new(it.lo as Value, it.hi as Value));
        let common = match (left.constant(), right.constant()) {
            (_, Some(mask)) => self.masked(&left, mask),
            (Some(mask), _) => self.masked(&right, mask),
            (None, None) => self.common_bits(&left, &right),
        };
        let common = bounded(common, operation(a, BinaryOp::BitAnd, b));
        let value = match op {
            BinaryOp::BitAnd => return common,
            _ if common.is_false() => left.plus(right),
            BinaryOp::BitOr => left.plus(right).minus(common),
            _ => left.plus(right).minus(Term::number(2).times(common)),
        };
        bounded(value, operation(a, op, b))
    }

    /// The result, and when the amount is out of range. One that is exact in a double has not
    /// overflowed.
    pub fn shift(&mut self, left: Term, op: BinaryOp, amount: Term) -> (Term, Term) {
        let (left, amount) = (left.into_integer(), self.share(amount.into_integer()));
        let faults = amount.clone().lies_outside(0, 63);
        if faults.constant() == Some(1) {
            return (Term::number(0), faults);
        }
        let most = if op == BinaryOp::ShiftLeft { 63 } else { width(&left).into() };
        let [first, last] = [amount.lo, amount.hi].map(|it| it.clamp(0, most) as u32);
        let powers: Vec<Term> = (first..=last).map(power).collect();
        let factor = self.share(Term::select(&amount, first as usize, &powers));
        let value = match factor.constant() {
            Some(1) => left,
            _ if op == BinaryOp::ShiftLeft => left.times(factor),
            _ => self.quotient(left, factor),
        };
        (value, faults)
    }

    /// Takes each run of ones in the mask as one field.
    fn masked(&mut self, value: &Term, mut mask: i128) -> Term {
        let mut sum = Term::number(0);
        while mask != 0 {
            let low = mask.trailing_zeros();
            let length = (mask >> low).trailing_ones();
            let field = if mask >> low == -1 {
                mask = 0;
                self.bits_from(value, low)
            } else {
                mask &= -1 << (low + length);
                self.field(value, low, length)
            };
            sum = sum.plus(if low == 0 { field } else { field.times(power(low)) });
        }
        sum
    }

    fn common_bits(&mut self, left: &Term, right: &Term) -> Term {
        let unsigned = [left, right].into_iter().filter(|it| it.lo >= 0).map(width).min();
        let bits = unsigned.unwrap_or(width(left).max(width(right)));
        let [a, b] = [left, right].map(|it| it.clone().compare("<", Term::number(0)));
        let mut sum = a.and(b).choose(Term::number(-1_i128 << bits), Term::number(0));
        for bit in 0..bits {
            let [a, b] = [left, right].map(|it| self.field(it, bit, 1).equals(1));
            sum = sum.plus(a.and(b).choose(power(bit), Term::number(0)));
        }
        sum
    }

    fn field(&mut self, value: &Term, low: u32, length: u32) -> Term {
        let rest = self.bits_from(value, low);
        self.remainder(rest, power(length))
    }

    fn bits_from(&mut self, value: &Term, low: u32) -> Term {
        if low == 0 { value.clone() } else { self.quotient(value.clone(), power(low)) }
    }
}

fn power(exponent: u32) -> Term {
    Term::number(1_i128 << exponent)
}

/// The bits below those that only repeat the sign.
fn width(term: &Term) -> u32 {
    i128::BITS - term.hi.max(!term.lo).leading_zeros()
}

fn bounded(term: Term, bounds: ValueBounds) -> Term {
    let (lo, hi) = (term.lo.max(bounds.min.into()), term.hi.min(bounds.max.into()));
    if lo == hi { Term::number(lo) } else { term.within(lo, hi) }
}
