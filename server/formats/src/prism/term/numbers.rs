//! Arithmetic on terms, with the bounds and the type of each result.

use super::{AS_DOUBLE, Binding, LARGEST_INT, Term, Type};

impl Term {
    /// The sum with a constant, which is written as a difference if that is negative.
    pub fn moved(self, by: i128) -> Self {
        if by < 0 { self.minus(Self::number(-by)) } else { self.plus(Self::number(by)) }
    }

    pub fn plus(self, other: Self) -> Self {
        let (left, right) = (self.into_integer(), other.into_integer());
        match (left.constant(), right.constant()) {
            (_, Some(0)) => left,
            (Some(0), _) if left.text == "0" => right,
            _ => {
                let range = [left.lo.saturating_add(right.lo), left.hi.saturating_add(right.hi)];
                left.arithmetic(" + ", Binding::Sum, right, &range)
            }
        }
    }

    pub fn minus(self, other: Self) -> Self {
        let (left, right) = (self.into_integer(), other.into_integer());
        let range = [left.lo.saturating_sub(right.hi), left.hi.saturating_sub(right.lo)];
        left.arithmetic(" - ", Binding::Sum, right, &range)
    }

    pub fn times(self, other: Self) -> Self {
        let (left, right) = (self.into_integer(), other.into_integer());
        let corners = [left.lo, left.hi].map(|a| [right.lo, right.hi].map(|b| a.saturating_mul(b)));
        left.arithmetic("*", Binding::Product, right, corners.as_flattened())
    }

    /// The greater of two numbers.
    pub fn max(self, other: Self) -> Self {
        let (lo, hi) = (self.lo.max(other.lo), self.hi.max(other.hi));
        let kind = self.kind.max(other.kind);
        Self { kind, ..Self::integer(format!("max({self}, {other})"), lo, hi) }
    }

    /// The nearest value in `lo..=hi`.
    pub fn clamped(self, lo: i128, hi: i128) -> Self {
        let [least, most] = [self.lo, self.hi].map(|it| it.max(lo).min(hi));
        if least == most && self.constant() != Some(least) {
            return Self::number(least);
        }
        let raised = if self.lo < lo { self.max(Self::number(lo)) } else { self };
        if raised.hi <= hi {
            return raised;
        }
        let top = Self::number(hi);
        let kind = raised.kind.max(top.kind);
        Self { kind, ..Self::integer(format!("min({raised}, {top})"), least, most) }
    }

    /// Rounds down. `divisor` is positive. PRISM's `/` is that of real numbers, so it may not be
    /// written without its `floor`, even where the result is known.
    pub fn floor_divided(self, divisor: Self) -> Self {
        let left = self.into_integer();
        let corners = [left.lo, left.hi].map(|a| [divisor.lo, divisor.hi].map(|b| a.div_euclid(b)));
        let (lo, hi) = hull(corners.as_flattened());
        if lo == hi {
            return Self::number(lo);
        }
        let (left, divisor) = (left.at_least(Binding::Product), divisor.at_least(Binding::Atom));
        Self::integer(format!("floor({left}/{divisor})"), lo, hi)
    }

    /// The remainder that is never negative, if it is known or PRISM's `mod` can give it.
    /// `modulus` is positive, and is written up to three times.
    pub fn modulo(&self, modulus: &Self) -> Option<Self> {
        if self.lo >= 0 && self.hi < modulus.lo {
            return Some(self.clone());
        }
        if let (Some(value), Some(modulus)) = (self.constant(), modulus.constant()) {
            return Some(Self::number(value.rem_euclid(modulus)));
        }
        let text = match self.lo {
            _ if self.is_double() || modulus.is_double() => return None,
            0.. => format!("mod({self}, {modulus})"),
            _ if modulus.hi > (LARGEST_INT + 1) / 2 => return None,
            // The tools disagree on `mod` of a negative number.
            _ => format!("mod(mod({self}, {modulus}) + {modulus}, {modulus})"),
        };
        Some(Self::integer(text, 0, modulus.hi - 1))
    }

    fn arithmetic(self, sign: &str, binding: Binding, right: Self, corners: &[i128]) -> Self {
        let (lo, hi) = hull(corners);
        let is_named = |term: &Self| term.text.starts_with(|first: char| first.is_alphabetic());
        if lo == hi && !is_named(&self) {
            return Self::number(lo);
        }
        let mut kind = self.kind.max(right.kind);
        let left = if kind == Type::Int && (lo < -LARGEST_INT || hi > LARGEST_INT) {
            kind = Type::Double;
            format!("{AS_DOUBLE}*{}", self.at_least(Binding::Product))
        } else {
            self.at_least(binding)
        };
        let tighter = if binding == Binding::Sum { Binding::Product } else { Binding::Atom };
        Self { text: left + sign + &right.at_least(tighter), binding, kind, lo, hi }
    }
}

/// The least and the greatest.
fn hull(values: &[i128]) -> (i128, i128) {
    values.iter().fold((i128::MAX, i128::MIN), |(lo, hi), &it| (lo.min(it), hi.max(it)))
}
