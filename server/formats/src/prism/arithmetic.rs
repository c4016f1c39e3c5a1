//! The operators of `.ptso` on terms, and wrapping into a range.

use ptso_program::{BinaryOp, ValueRange};

use super::Writer;
use super::term::{LARGEST_INT, Term};

impl Writer<'_> {
    /// What a variable or register with this range holds after being given this value.
    pub fn reduce(&mut self, value: Term, range: ValueRange) -> Term {
        let (value, [low, high]) = (value.into_integer(), [range.low, range.high].map(i128::from));
        let size = Term::number(high - low);
        let wrapped = match value.constant() {
            _ if low == 0 => self.remainder(value, size),
            Some(known) => Term::number(range.wrap(known)),
            None if low <= value.lo && value.hi < high => value,
            None => {
                let above = value.moved(-low);
                self.require_exact(&above, "a value that is stored");
                self.remainder(above, size).moved(low)
            }
        };
        wrapped.into_int()
    }

    /// The result, and when the operation itself faults.
    pub fn apply(&mut self, left: Term, op: BinaryOp, right: Term) -> (Term, Term) {
        if let (Some(a), Some(b)) = (left.constant(), right.constant())
            && let (Ok(a), Ok(b)) = (a.try_into(), b.try_into())
        {
            let result = op.apply(a, b);
            return (Term::number(result.unwrap_or(0)), Term::truth(result.is_err()));
        }
        let construct = noun(op);
        if !(self.require_exact(&left, construct) && self.require_exact(&right, construct)) {
            return (Term::number(0), Term::truth(false));
        }
        let mut faults = Term::truth(false);
        let value = match op {
            BinaryOp::Or => left.or(right),
            BinaryOp::And => left.and(right),
            BinaryOp::Equal => left.compare("=", right),
            BinaryOp::NotEqual => left.compare("!=", right),
            BinaryOp::Less => left.compare("<", right),
            BinaryOp::LessOrEqual => left.compare("<=", right),
            BinaryOp::Greater => left.compare(">", right),
            BinaryOp::GreaterOrEqual => left.compare(">=", right),
            BinaryOp::Add => left.plus(right),
            BinaryOp::Subtract => left.minus(right),
            BinaryOp::Multiply => left.times(right),
            BinaryOp::Divide | BinaryOp::Remainder => return self.divide(left, op, right),
            BinaryOp::BitAnd | BinaryOp::BitXor | BinaryOp::BitOr => self.bitwise(left, op, right),
            BinaryOp::ShiftLeft | BinaryOp::ShiftRight => {
                let value;
                (value, faults) = self.shift(left, op, right);
                value
            }
            BinaryOp::Index => {
                let index = self.share(left.into_integer());
                let is_below = index.clone().compare("<", Term::number(0));
                faults = is_below.or(index.clone().compare(">=", right.clone()));
                index.clamped(0, right.hi.max(1) - 1)
            }
        };
        self.require_exact(&value, construct);
        (value, faults)
    }

    /// Euclidean division is division by the magnitude, rounded down and given the divisor's sign.
    fn divide(&mut self, left: Term, op: BinaryOp, right: Term) -> (Term, Term) {
        let right = self.share(right.into_integer());
        let (most, one) = (right.magnitude().max(1), Term::number(1));
        let magnitude = match right.lo {
            _ if right.constant().is_some() => Term::number(most),
            1.. => right.clone(),
            0 => right.clone().max(one),
            _ => right.clone().max(Term::number(0).minus(right.clone()).max(one)),
        };
        let value = if op == BinaryOp::Remainder {
            let magnitude = self.share(magnitude);
            self.remainder(left.into_integer(), magnitude)
        } else if right.lo >= 0 {
            self.quotient(left, magnitude)
        } else {
            let is_negative = right.clone().compare("<", Term::number(0));
            let sign = is_negative.choose(Term::number(-1), Term::number(1));
            sign.times(self.quotient(left, magnitude))
        };
        (value, right.equals(0))
    }

    pub fn quotient(&mut self, left: Term, divisor: Term) -> Term {
        let quotient = left.floor_divided(divisor);
        self.note_quotient(&quotient);
        quotient
    }

    /// Never negative. `modulus` is positive. Where `mod` would overflow or meet a double, this is
    /// `left − modulus · floor(left / modulus)`.
    pub fn remainder(&mut self, left: Term, modulus: Term) -> Term {
        if let Some(plain) = left.modulo(&modulus) {
            return plain;
        }
        let left = self.share(left);
        // A multiple of the modulus near 2³¹ leaves the same remainder, and a quotient that fits.
        if let Some(small) = modulus.constant().filter(|&it| it <= LARGEST_INT / 2)
            && left.magnitude() / small >= LARGEST_INT
        {
            let smaller = self.remainder(left, Term::number(LARGEST_INT / small * small));
            return self.remainder(smaller, modulus);
        }
        let multiple = modulus.clone().times(self.quotient(left.clone(), modulus.clone()));
        let rest = left.minus(multiple).within(0, modulus.hi - 1);
        if rest.fits_int() { rest.into_int() } else { rest }
    }
}

/// What a refusal calls the part of this operation that is too large.
pub fn noun(op: BinaryOp) -> &'static str {
    match op {
        BinaryOp::Add => "a sum",
        BinaryOp::Subtract => "a difference",
        BinaryOp::Multiply => "a product",
        BinaryOp::Divide | BinaryOp::Remainder => "an operand of a division",
        BinaryOp::ShiftLeft | BinaryOp::ShiftRight => "a shift",
        BinaryOp::BitAnd => "an operand of `&`",
        BinaryOp::BitXor => "an operand of `^`",
        BinaryOp::BitOr => "an operand of `|`",
        BinaryOp::Index => "an index",
        _ => "an operand of a test",
    }
}
