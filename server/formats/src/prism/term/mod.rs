//! PRISM expressions. PRISM tells Booleans from integers, and `.ptso` does not.
//!
//! PRISM's integers have 32 bits, so a whole number that may be larger is computed as a double.

mod numbers;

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

    pub fn lies_outside(self, lo: i128, hi: i128) -> Self {
        self.clone().compare("<", Self::number(lo)).or(self.compare(">", Self::number(hi)))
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
