//! PRISM expressions. PRISM tells Booleans from integers, and `.ptso` does not.

use std::fmt;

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
    is_boolean: bool,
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

    pub fn number(value: impl Into<i128>) -> Self {
        let value = value.into();
        let text = if value < 0 { format!("({value})") } else { value.to_string() };
        Self { text, binding: Binding::Atom, is_boolean: false, lo: value, hi: value }
    }

    /// A name or a call.
    pub fn boolean(text: impl Into<String>) -> Self {
        Self { text: text.into(), binding: Binding::Atom, is_boolean: true, lo: 0, hi: 1 }
    }

    /// A name or a call.
    pub fn integer(text: impl Into<String>, lo: i128, hi: i128) -> Self {
        Self { text: text.into(), binding: Binding::Atom, is_boolean: false, lo, hi }
    }

    pub fn constant(&self) -> Option<i128> {
        (self.lo == self.hi).then_some(self.lo)
    }

    pub fn is_false(&self) -> bool {
        self.constant() == Some(0)
    }

    pub fn size(&self) -> usize {
        self.text.len()
    }

    /// The same value under the name of a formula.
    pub fn renamed(&self, name: String) -> Self {
        Self { text: name, binding: Binding::Atom, ..*self }
    }

    pub fn into_boolean(self) -> Self {
        if self.is_boolean { self } else { self.compare("!=", Self::number(0)) }
    }

    pub fn into_integer(self) -> Self {
        if self.is_boolean { self.choose(Self::number(1), Self::number(0)) } else { self }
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

    /// Rounds down. `divisor` is positive.
    pub fn floor_divided(self, divisor: Self) -> Self {
        let left = self.into_integer();
        let corners = [left.lo, left.hi].map(|a| [divisor.lo, divisor.hi].map(|b| a.div_euclid(b)));
        let quotient = left.arithmetic("/", Binding::Product, divisor, corners.as_flattened());
        match quotient.constant() {
            Some(_) => quotient,
            None => quotient.renamed(format!("floor({quotient})")),
        }
    }

    /// Never negative. `modulus` is positive, and is written up to three times.
    pub fn modulo(self, modulus: &Self) -> Self {
        let left = self.into_integer();
        if left.lo >= 0 && left.hi < modulus.lo {
            return left;
        }
        if let (Some(value), Some(modulus)) = (left.constant(), modulus.constant()) {
            return Self::number(value.rem_euclid(modulus));
        }
        // The tools disagree on `mod` of a negative number.
        let text = match left.lo {
            0.. => format!("mod({left}, {modulus})"),
            _ => format!("mod(mod({left}, {modulus}) + {modulus}, {modulus})"),
        };
        Self::integer(text, 0, modulus.hi - 1)
    }

    fn arithmetic(self, sign: &str, binding: Binding, right: Self, corners: &[i128]) -> Self {
        let (lo, hi) =
            corners.iter().fold((i128::MAX, i128::MIN), |(lo, hi), &it| (lo.min(it), hi.max(it)));
        let is_named = |term: &Self| term.text.starts_with(|first: char| first.is_alphabetic());
        if lo == hi && !is_named(&self) {
            return Self::number(lo);
        }
        let tighter = if binding == Binding::Sum { Binding::Product } else { Binding::Atom };
        let text = self.at_least(binding) + sign + &right.at_least(tighter);
        Self { text, binding, is_boolean: false, lo, hi }
    }

    /// `self ? then : otherwise`, of two integers.
    pub fn choose(self, then: Self, otherwise: Self) -> Self {
        match self.into_boolean() {
            Self { lo: 1, .. } => then,
            Self { hi: 0, .. } => otherwise,
            test => {
                let (lo, hi) = (then.lo.min(otherwise.lo), then.hi.max(otherwise.hi));
                let [test, then, otherwise] =
                    [test, then, otherwise].map(|it| it.at_least(Binding::Or));
                let text = format!("{test} ? {then} : {otherwise}");
                Self { text, binding: Binding::Choice, is_boolean: false, lo, hi }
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
