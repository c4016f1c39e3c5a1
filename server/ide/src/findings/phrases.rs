//! The sentences of the diagnostics.

use ptso_engine::{Answer, Cost, Interval, Probability, Verdict};
use ptso_program::{ClaimKind, Fault, Program, Question, TargetId};

use super::claims;
use crate::digits::Digits;
use crate::{Shortfall, targets, wording};

/// "`p.cs` is" for a whole family, else "`p[0].cs` and `p[2].cs` are".
pub(super) fn subject(program: &Program, group: &[TargetId], members: &[TargetId]) -> String {
    match members {
        [only] => format!("`{}` is", program.target(*only).name),
        _ if members == group => format!("`{}` is", targets::family_wide_name(program, group[0])),
        _ => {
            let names = members.iter().map(|&id| format!("`{}`", program.target(id).name));
            format!("{} are", wording::list(names))
        }
    }
}

/// How likely a thing is that can happen.
pub(super) fn chance(probability: &Probability) -> String {
    match probability.verdict() {
        Verdict::AlmostSurely => "it happens almost surely".to_owned(),
        _ => format!("probability {}", wording::probability_with_odds(probability)),
    }
}

/// `fault` is `None` if the statement has several ways to fail.
pub(super) fn risk(fault: Option<Fault>, probability: &Probability) -> String {
    let (subject, may, does) = match fault {
        Some(Fault::Assertion) => ("this assertion", "fail", "fails"),
        Some(Fault::IndexOutOfRange) => ("an index here", "be out of range", "goes out of range"),
        Some(Fault::DivisionByZero) => ("this", "divide by zero", "divides by zero"),
        Some(Fault::Overflow) => ("this", "overflow 64 bits", "overflows 64 bits"),
        Some(Fault::ShiftOutOfRange) => ("a shift here", "be out of range", "goes out of range"),
        Some(Fault::DrawOutOfRange) => {
            ("the bound of `random`", "be out of range", "goes out of range")
        }
        None => ("this statement", "fault", "faults"),
    };
    match probability.verdict() {
        Verdict::AlmostSurely => format!("{subject} almost surely {does}"),
        _ => format!("{subject} can {may}: {}", chance(probability)),
    }
}

pub(super) fn failed_claim(name: &str, claim: ClaimKind, answer: &Answer) -> String {
    let bound = match claim {
        ClaimKind::Compare(_, _, bound) if bound.digits >= 0 => Some(Digits::of_decimal(bound)),
        _ => None,
    };
    let is_bound = |shown: Option<Digits>| shown.is_some() && shown == bound;
    let with_probability = |probability: Probability| {
        // As many digits as it takes to differ from the bound.
        let differs = |&digits: &usize| !is_bound(wording::shown_probability(&probability, digits));
        let value = wording::probability_to(&probability, (4..12).find(differs).unwrap_or(4));
        if let Some(odds) = wording::odds(&probability) {
            return format!("with probability {value}, {odds}");
        }
        // Where the interval touches 0 or 1, it may be the verdict that refutes the claim.
        let Interval { lo, hi } = probability.interval;
        let parts = [
            (probability.is_zero == Some(false) && lo <= 0.0).then_some("above 0"),
            (!wording::is_unknown(&probability)).then_some(value.as_str()),
            (probability.is_one == Some(false) && hi >= 1.0).then_some("below 1"),
        ];
        let parts: Vec<&str> = parts.into_iter().flatten().collect();
        format!(
            "with probability {}",
            if parts.is_empty() { value.clone() } else { parts.join(" and ") }
        )
    };
    let repeat = answer.repeat.unwrap_or(Probability::UNKNOWN);
    let truth = match claims::question(claim) {
        _ if answer.reach.is_zero == Some(true) => "is unreachable".to_owned(),
        Question::Reach => match answer.reach.verdict() {
            Verdict::AlmostSurely => "is reached almost surely".to_owned(),
            Verdict::Unknown
                if answer.reach.is_one.is_none()
                    && answer.reach.is_zero == Some(false)
                    && wording::is_unknown(&answer.reach) =>
            {
                "is reachable".to_owned()
            }
            _ => format!("is reached {}", with_probability(answer.reach)),
        },
        Question::Repeat => match repeat.verdict() {
            Verdict::Never => "is almost surely visited only finitely often".to_owned(),
            Verdict::AlmostSurely => "is almost surely visited infinitely often".to_owned(),
            _ => format!("is visited infinitely often {}", with_probability(repeat)),
        },
        Question::Cost => {
            let cost = answer.cost.unwrap_or(Cost::Unreachable);
            let words = wording::cost(cost);
            match cost {
                Cost::Between(interval)
                    if wording::is_unknown_cost(cost)
                        || is_bound(wording::shown_cost(interval).map(|(value, _)| value)) =>
                {
                    format!("has an expected cost in {}", wording::bounds(interval, 12))
                }
                _ => format!("has an expected cost of {words}"),
            }
        }
    };
    format!("this claim is false: `{name}` {truth}")
}

pub(super) fn open_claim(name: &str, claim: ClaimKind, answer: &Answer, why: Shortfall) -> String {
    let quantity = match claims::question(claim) {
        Question::Reach => "reach",
        Question::Repeat => "repeat",
        Question::Cost => "cost",
    };
    let interval = claims::interval(claim, answer);
    let known = |digits| format!("{quantity}({name}) is in {}", wording::bounds(interval, digits));
    match (why, claim) {
        (Shortfall::Rounding, ClaimKind::Compare(_, _, bound)) => format!(
            "the bound {} lies inside the tightest interval that can be had: {}",
            claims::spell(bound),
            known(16)
        ),
        (Shortfall::OpenCase, _) => format!("{}, and here it is not: {}", why.cause(), known(9)),
        (Shortfall::Budget(_) | Shortfall::Range | Shortfall::Rounding, _) => {
            format!("this claim is not settled, and {}", known(4))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_claim_that_fails_before_its_digits_are_known_says_what_is_proved() {
        use ClaimKind::{Eventually, Finitely, Never};
        let no = Some(false);
        for (claim, is_zero, is_one, lo, hi, truth) in [
            (Never, no, None, 0.0, 1.0, "reachable"),
            (Never, no, no, 0.0, 1.0, "reached with probability above 0 and below 1"),
            (Never, no, no, 0.0, 0.25, "reached with probability above 0 and at most 0.25"),
            (Eventually, None, no, 0.0, 1.0, "reached with probability below 1"),
            (Eventually, no, no, 0.25, 1.0, "reached with probability at least 0.25 and below 1"),
            (Finitely, no, None, 0.0, 1.0, "visited infinitely often with probability above 0"),
        ] {
            let reach = Probability { is_zero, is_one, interval: Interval { lo, hi } };
            let answer = Answer { reach, repeat: Some(reach), cost: None, converged: false };
            let expected = format!("this claim is false: `t` is {truth}");
            assert_eq!(failed_claim("t", claim, &answer), expected);
        }
    }
}
