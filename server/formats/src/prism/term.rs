//! PRISM expressions. PRISM tells Booleans from integers, and `.ptso` does not.
//!
//! PRISM's integers have 32 bits, so a whole number that may be larger is computed as a double.

use std::fmt;

pub const LARGEST_INT: i128 = i32::MAX as i128;
/// The formula that is 1 as a double. A product with it is a double too.
pub const AS_DOUBLE: &str = "AS_DOUBLE";

/// What PRISM takes an expression for.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Type {
    Boolean,
    Int,
    /// Its value is still a whole number.
    Double,
}

/// How tightly an expression's outermost operator binds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Binding {
    Choice,
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Atom,
}

/// Constants are folded as terms are built, so a guard that cannot hold is seen to be `false`.
#[derive(Clone)]
pub struct Term {
    text: String,
    binding: Binding,
    kind: Type,
    /// Every value lies in `lo..=hi`. For a Boolean, 0 is false and 1 is true.
    pub lo: i128,
    pub hi: i128,
}

impl fmt::Display for Term {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.text)
    }
}

impl Term {
    pub fn truth(holds: bool) -> Self {
        Self { lo: holds.into(), hi: holds.into(), ..Self::boolean(holds.to_string()) }
    }

    /// Storm may get the last bit of a double's literal wrong, so a large number is put together
    /// from integers.
    pub fn number(value: impl Into<i128>) -> Self {
        const BILLION: i128 = 1_000_000_000;
        let value = value.into();
        if value.saturating_abs() <= LARGEST_INT {
            let text = if value < 0 { format!("({value})") } else { value.to_string() };
            return Self::integer(text, value, value);
        }
        let (high, low) = (Self::number(value.div_euclid(BILLION)), value.rem_euclid(BILLION));
        let text = format!("({AS_DOUBLE}*{high}*{BILLION} + {low})");
        Self { kind: Type::Double, ..Self::integer(text, value, value) }
    }

    /// A cost or a weight, whose last bit does not matter.
    pub fn amount(value: u64) -> Self {
        let number = Self::number(value);
        if number.is_double() { number.renamed(format!("{value}.0")) } else { number }
    }

    /// A name or a call.
    pub fn boolean(text: impl Into<String>) -> Self {
        Self { text: text.into(), binding: Binding::Atom, kind: Type::Boolean, lo: 0, hi: 1 }
    }

    /// A name or a call.
    pub fn integer(text: impl Into<String>, lo: i128, hi: i128) -> Self {
        Self { text: text.into(), binding: Binding::Atom, kind: Type::Int, lo, hi }
    }

    pub fn constant(&self) -> Option<i128> {
        (self.lo == self.hi).then_some(self.lo)
    }

    pub fn is_false(&self) -> bool {
        self.constant() == Some(0)
    }

    pub fn is_true(&self) -> bool {
        self.constant().is_some_and(|value| value != 0)
    }

    /// Whether it is a constant with no name.
    pub fn is_number(&self) -> bool {
        self.constant().is_some_and(|value| self.text == Self::number(value).text)
    }

    pub fn magnitude(&self) -> i128 {
        self.hi.max(self.lo.saturating_neg())
    }

    pub fn fits_int(&self) -> bool {
        self.magnitude() <= LARGEST_INT
    }

    pub fn is_double(&self) -> bool {
        self.kind == Type::Double
    }

    /// The same term, which the caller knows to lie in `lo..=hi`.
    pub fn within(self, lo: i128, hi: i128) -> Self {
        Self { lo, hi, ..self }
    }

    /// With the type that a variable or `mod` takes.
    pub fn into_int(self) -> Self {
        if !self.is_double() {
            return self.into_integer();
        }
        let text = self.constant().map_or_else(|| format!("floor({self})"), |it| it.to_string());
        Self::integer(text, self.lo, self.hi)
    }

    pub fn size(&self) -> usize {
        self.text.len()
    }

    /// The same value under the name of a formula.
    pub fn renamed(&self, name: String) -> Self {
        Self { text: name, binding: Binding::Atom, ..*self }
    }

    pub fn into_boolean(self) -> Self {
        if self.kind == Type::Boolean { self } else { self.compare("!=", Self::number(0)) }
    }

    pub fn into_integer(self) -> Self {
        if self.kind == Type::Boolean {
            self.choose(Self::number(1), Self::number(0))
        } else {
            self
        }
    }

    pub fn not(self) -> Self {
        match self.into_boolean() {
            Self { lo: 1, .. } => Self::truth(false),
            Self { hi: 0, .. } => Self::truth(true),
            // Storm and PRISM rank `!` differently, so a comparison is bracketed under it.
            term => Self {
                binding: Binding::Comparison,
                ..Self::boolean(format!("!{}", term.at_least(Binding::Atom)))
            },
        }
    }

    pub fn and(self, other: Self) -> Self {
        self.connect(" & ", Binding::And, false, other)
    }

    pub fn or(self, other: Self) -> Self {
        self.connect(" | ", Binding::Or, true, other)
    }

    pub fn all(terms: impl IntoIterator<Item = Self>) -> Self {
        terms.into_iter().fold(Self::truth(true), Self::and)
    }

    pub fn any(terms: impl IntoIterator<Item = Self>) -> Self {
        terms.into_iter().fold(Self::truth(false), Self::or)
    }

    fn connect(self, sign: &str, binding: Binding, decisive: bool, other: Self) -> Self {
        let (left, right) = (self.into_boolean(), other.into_boolean());
        match (left.constant(), right.constant()) {
            (Some(value), _) | (_, Some(value)) if value == decisive.into() => {
                Self::truth(decisive)
            }
            (Some(_), _) => right,
            (_, Some(_)) => left,
            _ => Self {
                binding,
                ..Self::boolean(left.at_least(binding) + sign + &right.at_least(binding))
            },
        }
    }

    pub fn equals(self, value: impl Into<i128>) -> Self {
        self.compare("=", Self::number(value))
    }

    /// `sign` is one of `=`, `!=`, `<`, `<=`, `>` and `>=`.
    pub fn compare(self, sign: &str, other: Self) -> Self {
        let (left, right) = (self.into_integer(), other.into_integer());
        let possible =
            [left.lo < right.hi, left.lo <= right.hi && right.lo <= left.hi, left.hi > right.lo];
        let accepted = match sign {
            "!=" => [true, false, true],
            _ => ['<', '=', '>'].map(|part| sign.contains(part)),
        };
        let can_be = |holds| (0..3).any(|order| possible[order] && accepted[order] == holds);
        if !can_be(true) || !can_be(false) {
            return Self::truth(can_be(true));
        }
        let text = left.at_least(Binding::Sum) + sign + &right.at_least(Binding::Sum);
        Self { binding: Binding::Comparison, ..Self::boolean(text) }
    }

    pub fn is_outside(self, lo: i128, hi: i128) -> Self {
        self.clone().compare("<", Self::number(lo)).or(self.compare(">", Self::number(hi)))
    }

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

    /// `self ? then : otherwise`, of two integers.
    pub fn choose(self, then: Self, otherwise: Self) -> Self {
        match self.into_boolean() {
            Self { lo: 1, .. } => then,
            Self { hi: 0, .. } => otherwise,
            test => {
                let (lo, hi) = (then.lo.min(otherwise.lo), then.hi.max(otherwise.hi));
                let kind = then.kind.max(otherwise.kind);
                let [test, then, otherwise] =
                    [test, then, otherwise].map(|it| it.at_least(Binding::Or));
                let text = format!("{test} ? {then} : {otherwise}");
                Self { text, binding: Binding::Choice, kind, lo, hi }
            }
        }
    }

    /// `options[index - first]`, found by halving so that a long list does not nest deeply.
    pub fn select(index: &Self, first: usize, options: &[Self]) -> Self {
        if let [only] = options {
            return only.clone();
        }
        let (low, high) = options.split_at(options.len() / 2);
        let middle = first + low.len();
        let test = match low {
            [_] => index.clone().equals(first as i128),
            _ => index.clone().compare("<", Self::number(middle as i128)),
        };
        test.choose(Self::select(index, first, low), Self::select(index, middle, high))
    }

    /// Safe to put next to any sign.
    pub fn enclosed(self) -> String {
        self.at_least(Binding::Sum)
    }

    fn at_least(self, binding: Binding) -> String {
        if self.binding < binding { format!("({})", self.text) } else { self.text }
    }
}

/// The least and the greatest.
fn hull(values: &[i128]) -> (i128, i128) {
    values.iter().fold((i128::MAX, i128::MIN), |(lo, hi), &it| (lo.min(it), hi.max(it)))
}
