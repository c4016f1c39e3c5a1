//! Exact decimal numbers, for rounding a double in a chosen direction and for comparing one with
//! a bound as the user wrote it.

use std::cmp::Ordering;

use ptso_program::Decimal;

/// The non-negative number `d₀.d₁d₂… × 10^exponent`. Neither end of `digits` is 0, so zero has none.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Digits {
    digits: Vec<u8>,
    exponent: i64,
}

#[derive(Clone, Copy)]
pub(crate) enum Rounding {
    Down,
    Nearest,
    Up,
}

impl Digits {
    fn new(mut digits: Vec<u8>, exponent: i64) -> Self {
        while digits.last() == Some(&0) {
            digits.pop();
        }
        let exponent = if digits.is_empty() { 0 } else { exponent };
        Self { digits, exponent }
    }

    /// The exact value of a double, clamped to the finite, non-negative ones.
    pub fn of(value: f64) -> Self {
        let value = value.clamp(0.0, f64::MAX);
        // A double is m·2ᵉ, where m has at most 16 digits and |e| ≤ |log₂ value| + 53. Its digits are
        // those of m·2ᵉ or m·5⁻ᵉ, and each factor adds less than 0.7 of a digit.
        let enough =
            if value == 0.0 { 0 } else { (17.0 + 0.7 * (value.log2().abs() + 53.0)) as usize };
        let text = format!("{value:.enough$e}");
        let (mantissa, exponent) = text.split_once('e').unwrap_or_default();
        Self::new(digits_in(mantissa), exponent.parse().unwrap_or_default())
    }

    /// The magnitude of a number from the source.
    pub fn of_decimal(decimal: Decimal) -> Self {
        let digits = digits_in(&decimal.digits.to_string());
        let exponent = i64::from(decimal.exponent) + digits.len() as i64 - 1;
        Self::new(digits, exponent)
    }

    /// How many digits stand before the decimal point.
    pub fn whole_digits(&self) -> usize {
        usize::try_from(self.exponent + 1).unwrap_or(0)
    }

    pub fn rounded(&self, significant: usize, rounding: Rounding) -> Self {
        let Some(&first_dropped) = self.digits.get(significant) else {
            return self.clone();
        };
        let mut kept = self.digits[..significant].to_vec();
        let raise = match rounding {
            Rounding::Down => false,
            Rounding::Nearest => first_dropped >= 5,
            Rounding::Up => true,
        };
        if raise {
            let Some(position) = kept.iter().rposition(|&digit| digit < 9) else {
                return Self::new(vec![1], self.exponent + 1);
            };
            kept.truncate(position + 1);
            kept[position] += 1;
        }
        Self::new(kept, self.exponent)
    }

    /// As a program would spell it: `0.0225`, `7.2e-5`, `121988.5`.
    pub fn plain(&self) -> String {
        self.spell("")
    }

    /// With commas between thousands: `121,988.5`.
    pub fn grouped(&self) -> String {
        self.spell(",")
    }

    fn spell(&self, separator: &str) -> String {
        let digits: String = self.digits.iter().map(|digit| char::from(b'0' + digit)).collect();
        let with_point = |whole: &str, fraction: &str| match fraction {
            "" => whole.to_owned(),
            _ => format!("{whole}.{fraction}"),
        };
        match self.exponent {
            _ if digits.is_empty() => "0".to_owned(),
            -3..0 => format!("0.{}{digits}", "0".repeat((-1 - self.exponent) as usize)),
            0..12 => {
                let length = self.whole_digits();
                let padded = format!("{digits:0<length$}");
                let (whole, fraction) = padded.split_at(length);
                with_point(&group(whole, separator), fraction)
            }
            exponent => format!("{}e{exponent}", with_point(&digits[..1], &digits[1..])),
        }
    }
}

/// Puts `separator` between the thousands of a whole number.
pub(crate) fn group(whole: &str, separator: &str) -> String {
    let mut grouped = String::new();
    for (index, digit) in whole.chars().enumerate() {
        if index > 0 && (whole.len() - index).is_multiple_of(3) {
            grouped.push_str(separator);
        }
        grouped.push(digit);
    }
    grouped
}

fn digits_in(text: &str) -> Vec<u8> {
    text.bytes().filter(u8::is_ascii_digit).map(|digit| digit - b'0').collect()
}

impl Ord for Digits {
    fn cmp(&self, other: &Self) -> Ordering {
        let magnitude = |number: &Self| (!number.digits.is_empty(), number.exponent);
        magnitude(self).cmp(&magnitude(other)).then_with(|| self.digits.cmp(&other.digits))
    }
}

impl PartialOrd for Digits {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_digit_of_a_double_is_dropped() {
        // An odd mantissa has the longest expansion, which never passes 767 digits.
        for bits in
            (0..2047_u64).flat_map(|exponent| [1, (1 << 52) - 1].map(|odd| exponent << 52 | odd))
        {
            let value = f64::from_bits(bits);
            let full = format!("{value:.767e}");
            let digits = digits_in(full.split('e').next().unwrap().trim_end_matches('0'));
            assert_eq!(Digits::of(value).digits, digits, "{value:e}");
        }
    }
}
