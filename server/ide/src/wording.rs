//! Numbers and verdicts in words.
//!
//! A single number is printed only if both ends of its interval round to it. Bounds are rounded
//! outward. `0` and `1` stand for the verdicts and for nothing else.

use ptso_engine::{Cost, Interval, Probability, Verdict};

use crate::digits::{Digits, Rounding, group};

/// With fewer shared digits than this, an interval is printed as a range.
const FEWEST_DIGITS: usize = 2;
/// The most nines that are spelled out for a probability just below 1.
const MOST_NINES: usize = 9;

/// `never`, `sometimes`, `almost surely` or `unknown`.
pub fn verdict(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Never => "never",
        Verdict::Sometimes => "sometimes",
        Verdict::AlmostSurely => "almost surely",
        Verdict::Unknown => "unknown",
    }
}

/// The verdict, or the half of it that is proved: `possible` (not 0) or `not certain` (not 1).
pub fn known_verdict(probability: &Probability) -> &'static str {
    match (probability.is_zero, probability.is_one) {
        (Some(false), None) => "possible",
        (None, Some(false)) => "not certain",
        _ => verdict(probability.verdict()),
    }
}

/// Up to four digits: `0.3871`, `2.74e-49`, `0.12 to 0.57`, `at most 0.0031`, `unknown`.
pub fn probability(probability: &Probability) -> String {
    probability_to(probability, 4)
}

/// [`probability`] with up to `digits` significant digits, and more where they keep it from 1.
pub fn probability_to(probability: &Probability, digits: usize) -> String {
    match probability.verdict() {
        Verdict::Never => return "0".to_owned(),
        Verdict::AlmostSurely => return "1".to_owned(),
        Verdict::Sometimes | Verdict::Unknown => {}
    }
    let Interval { lo, hi } = probability.interval;
    let (one, low, high) = (Digits::of(1.0), Digits::of(lo), Digits::of(hi.min(1.0)));
    if hi < 1e-300 {
        return "below 1e-300".to_owned();
    }
    let digits = (digits.max(FEWEST_DIGITS)..=MOST_NINES)
        .find(|&digits| high.rounded(digits, Rounding::Nearest) < one)
        .unwrap_or(digits);
    if let Some((value, _)) = shared_digits(&low, &high, digits).filter(|(value, _)| *value < one) {
        return value.plain();
    }
    let range_digits = if lo > 0.99 { nines(lo) + 1 } else { FEWEST_DIGITS };
    let (floor, ceiling) = outward(&low, &high, range_digits);
    match (lo > 0.0, ceiling < one) {
        (true, true) => format!("{} to {}", floor.plain(), ceiling.plain()),
        (true, false) if floor < one => format!("at least {}", floor.plain()),
        (true, false) => format!("at least 0.{}", "9".repeat(MOST_NINES)),
        (false, true) => format!("at most {}", ceiling.plain()),
        (false, false) => "unknown".to_owned(),
    }
}

/// Whether the interval is so wide that [`probability`] can give no bound at either end.
pub fn is_unknown(probability: &Probability) -> bool {
    let Interval { lo, hi } = probability.interval;
    matches!(probability.verdict(), Verdict::Sometimes | Verdict::Unknown)
        && lo <= 0.0
        && Digits::of(hi.min(1.0)).rounded(FEWEST_DIGITS, Rounding::Up) >= Digits::of(1.0)
}

/// `about 1 run in 44`, `about 3 runs in 5` or `all but about 1 run in 200`. `None` for 0, for 1
/// and for an interval that is too wide to give odds.
pub fn odds(probability: &Probability) -> Option<String> {
    let Interval { lo, hi } = probability.interval;
    if matches!(probability.verdict(), Verdict::Never | Verdict::AlmostSurely) {
        return None;
    }
    if lo > 0.9 {
        return Some(format!("all but about 1 run in {}", one_in(1.0 - hi, 1.0 - lo)?));
    }
    if hi < 0.1 {
        return Some(format!("about 1 run in {}", one_in(lo, hi)?));
    }
    // The simplest fraction that is within a hundredth of both ends.
    let (hits, runs) = [2, 3, 4, 5, 6, 7, 8, 9, 10, 20, 100].into_iter().find_map(|runs: u8| {
        let hits = (f64::midpoint(lo, hi) * f64::from(runs)).round();
        let fraction = hits / f64::from(runs);
        (hi - 0.01 <= fraction && fraction <= lo + 0.01).then_some((hits, runs))
    })?;
    Some(format!("about {hits} {} in {runs}", if hits > 1.0 { "runs" } else { "run" }))
}

/// Two digits and the odds, for a sentence: `8.3e-5, about 1 run in 12,000`.
pub fn probability_with_odds(probability: &Probability) -> String {
    let value = probability_to(probability, 2);
    match odds(probability) {
        Some(odds) => format!("{value}, {odds}"),
        None => value,
    }
}

/// `640.07`, `121,988.5`, `about 122,000`, `610 to 690`, `at least 610`, `unknown`, `unreachable`.
pub fn cost(cost: Cost) -> String {
    let Cost::Between(Interval { lo, hi }) = cost else {
        return "unreachable".to_owned();
    };
    let (low, high) = (Digits::of(lo), Digits::of(hi));
    if hi.is_infinite() && lo > 0.0 {
        return format!("at least {}", low.rounded(3, Rounding::Down).grouped());
    } else if hi.is_infinite() {
        return "unknown".to_owned();
    }
    match shared_digits(&low, &high, (high.whole_digits() + 1).clamp(5, 9)) {
        Some((value, digits)) if digits < value.whole_digits() => {
            format!("about {}", value.grouped())
        }
        Some((value, _)) => value.grouped(),
        None => {
            let (floor, ceiling) = outward(&low, &high, 3);
            format!("{} to {}", floor.grouped(), ceiling.grouped())
        }
    }
}

/// Both ends, rounded outward to `digits` significant digits: `[0.3871457, 0.3871458]`, `[610, ∞)`.
pub fn bounds(interval: Interval, digits: usize) -> String {
    let (floor, ceiling) = outward(&Digits::of(interval.lo), &Digits::of(interval.hi), digits);
    if interval.hi.is_infinite() {
        format!("[{}, ∞)", floor.plain())
    } else {
        format!("[{}, {}]", floor.plain(), ceiling.plain())
    }
}

/// A measured or sampled number, which has no interval, to `digits` significant digits.
pub fn rounded(value: f64, digits: usize) -> String {
    Digits::of(value).rounded(digits, Rounding::Nearest).grouped()
}

/// `14,000`.
pub fn count(count: u64) -> String {
    group(&count.to_string(), ",")
}

/// `1 step`, `1,200 steps`.
pub fn counted(number: u64, noun: &str) -> String {
    format!("{} {noun}{}", count(number), if number == 1 { "" } else { "s" })
}

/// `a`, `a and b`, `a, b and c`. A long list ends in `and 12 more`.
pub fn list<Item: ToString>(items: impl IntoIterator<Item = Item>) -> String {
    const LONGEST: usize = 8;
    let mut items: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    if items.len() > LONGEST {
        let rest = items.split_off(LONGEST - 1);
        items.push(format!("{} more", rest.len()));
    }
    match items.split_last() {
        Some((last, [])) => last.clone(),
        Some((last, others)) => format!("{} and {last}", others.join(", ")),
        None => String::new(),
    }
}

/// By how much a ratio exceeds 1: `+45.2%`, `-3%`, `+40% to +52%`.
pub fn overhead(ratio: Interval) -> String {
    let [lo, hi] = [ratio.lo, ratio.hi].map(|ratio| (ratio - 1.0) * 100.0);
    let shared = [10.0, 100.0, 1.0].into_iter().find(|s| (lo * s).round() == (hi * s).round());
    // Adding 0 turns -0 into 0.
    match shared {
        Some(scale) => format!("{:+}%", (lo * scale).round() / scale + 0.0),
        None => format!("{:+}% to {:+}%", lo.floor() + 0.0, hi.ceil() + 0.0),
    }
}

/// Users' text with a mark in place of each character that would steer a terminal.
pub fn printable(text: &str) -> String {
    let reorders = |c: char| matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    text.replace(|c: char| c.is_control() || reorders(c), "\u{fffd}")
}

/// The number to which both ends round, and its count of significant digits.
fn shared_digits(low: &Digits, high: &Digits, most: usize) -> Option<(Digits, usize)> {
    // A value such as 0.4375 sits on the edge between two roundings to three digits, however tight
    // its interval is. One more digit settles that.
    let candidates = [most, most + 1].into_iter().chain((FEWEST_DIGITS..most).rev());
    candidates.into_iter().find_map(|digits| {
        let value = low.rounded(digits, Rounding::Nearest);
        (value == high.rounded(digits, Rounding::Nearest)).then_some((value, digits))
    })
}

fn outward(low: &Digits, high: &Digits, digits: usize) -> (Digits, Digits) {
    (low.rounded(digits, Rounding::Down), high.rounded(digits, Rounding::Up))
}

/// How many nines follow the point in a number just below 1.
fn nines(value: f64) -> usize {
    (-(1.0 - value).log10()).clamp(0.0, (MOST_NINES - 1) as f64) as usize
}

/// The `n` of "1 in n", if the interval fixes it to a few percent.
fn one_in(lo: f64, hi: f64) -> Option<String> {
    (lo >= 1e-300 && hi - lo <= 0.03 * lo).then(|| rounded(1.0 / f64::midpoint(lo, hi), 2))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sometimes(lo: f64, hi: f64) -> Probability {
        Probability { is_zero: Some(false), is_one: Some(false), interval: Interval { lo, hi } }
    }

    fn near(value: f64) -> Probability {
        sometimes(value * (1.0 - 1e-12), value * (1.0 + 1e-12))
    }

    #[test]
    fn probabilities_show_only_supported_digits() {
        for (value, expected) in [
            (near(0.3871457397), "0.3871"),
            (near(0.0225), "0.0225"),
            (near(0.53125), "0.53125"),
            (near(2.740142834e-49), "2.74e-49"),
            (sometimes(0.38712, 0.38738), "0.387"),
            (sometimes(0.123, 0.561), "0.12 to 0.57"),
            (sometimes(0.0, 0.00304), "at most 0.0031"),
            (sometimes(0.257, 1.0), "at least 0.25"),
            (Probability::UNKNOWN, "unknown"),
        ] {
            assert_eq!(probability(&value), expected);
        }
    }

    #[test]
    fn only_verdicts_print_as_zero_or_one() {
        for (value, expected) in [
            (near(0.9999973), "0.999997"),
            (sometimes(1.0_f64.next_down(), 1.0), "at least 0.999999999"),
            (sometimes(1.0, 1.0), "at least 0.999999999"),
            (sometimes(0.999953, 1.0), "at least 0.99995"),
            (sometimes(0.0, 5e-324), "below 1e-300"),
            (Probability { is_zero: Some(true), ..Probability::UNKNOWN }, "0"),
            (Probability { is_one: Some(true), ..Probability::UNKNOWN }, "1"),
        ] {
            assert_eq!(probability(&value), expected);
        }
    }

    #[test]
    fn odds_are_plain_words() {
        assert_eq!(probability_with_odds(&near(8.31e-5)), "8.3e-5, about 1 run in 12,000");
        for (value, expected) in [
            (near(0.0225), Some("about 1 run in 44")),
            (near(0.5), Some("about 1 run in 2")),
            (near(0.3871), Some("about 39 runs in 100")),
            (near(0.995), Some("all but about 1 run in 200")),
            (near(2.74e-49), Some("about 1 run in 3.6e48")),
            (sometimes(0.01, 0.02), None),
            (sometimes(0.3, 0.6), None),
            (sometimes(0.0, 5e-324), None),
            (sometimes(0.9999, 1.0), None),
        ] {
            assert_eq!(odds(&value).as_deref(), expected);
        }
    }

    #[test]
    fn costs_are_grouped_and_may_lack_an_upper_bound() {
        for (lo, hi, expected) in [
            (640.0712, 640.0713, "640.07"),
            (121_988.52, 121_988.53, "121,988.5"),
            (121_982.0, 121_994.0, "about 122,000"),
            (3.999999999, 4.000000001, "4"),
            (0.0, 0.0, "0"),
            (611.7, 688.2, "611 to 689"),
            (6117.0, f64::INFINITY, "at least 6,110"),
            (0.0, f64::INFINITY, "unknown"),
        ] {
            assert_eq!(cost(Cost::Between(Interval { lo, hi })), expected);
        }
    }

    #[test]
    fn overheads_are_signed_percentages() {
        assert_eq!(overhead(Interval { lo: 1.45211, hi: 1.45213 }), "+45.2%");
        assert_eq!(overhead(Interval { lo: 0.9699, hi: 0.9701 }), "-3%");
        assert_eq!(overhead(Interval { lo: 0.99999, hi: 1.00001 }), "+0%");
        assert_eq!(overhead(Interval { lo: 1.404, hi: 1.513 }), "+40% to +52%");
    }

    #[test]
    fn bounds_round_outward() {
        // The double nearest to 0.1 is above it, and the one nearest to 0.3 below.
        assert_eq!(bounds(Interval::exactly(0.1), 3), "[0.1, 0.101]");
        assert_eq!(bounds(Interval::exactly(0.3), 3), "[0.299, 0.3]");
        assert_eq!(bounds(Interval { lo: 999.7, hi: 999.8 }, 3), "[999, 1000]");
        assert_eq!(bounds(Interval { lo: 2.5, hi: f64::INFINITY }, 3), "[2.5, ∞)");
    }
}
