//! The sentences of the diagnostics.

use ptso_engine::{Answer, Cost, Interval, Probability, Verdict};
use ptso_program::{ClaimKind, Fault, Program, Question, TargetId};

use super::claims;
use crate::{targets, wording};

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

pub(super) fn risk(fault: Fault) -> &'static str {
    match fault {
        Fault::Assertion => "this assertion can fail",
        Fault::IndexOutOfRange => "an index here can be out of range",
        Fault::DivisionByZero => "this can divide by zero",
        Fault::Overflow => "this can overflow 64 bits",
    }
}

pub(super) fn failed_claim(name: &str, claim: ClaimKind, answer: &Answer) -> String {
    let bound = match claim {
        ClaimKind::Compare(_, _, bound) => claims::spell(bound),
        _ => String::new(),
    };
    let with_probability = |probability: Probability| {
        // As many digits as it takes to differ from the bound.
        let mut values = (4..12).map(|digits| wording::probability_to(&probability, digits));
        let value = values.find(|value| *value != bound).unwrap_or_else(|| bound.clone());
        match wording::odds(&probability) {
            Some(odds) => format!("with probability {value}, {odds}"),
            None if value == "unknown" => format!("({})", wording::known_verdict(&probability)),
            None => format!("with probability {value}"),
        }
    };
    let repeat = answer.repeat.unwrap_or(Probability::UNKNOWN);
    let truth = match claims::question(claim) {
        _ if answer.reach.is_zero == Some(true) => "is unreachable".to_owned(),
        Question::Reach => match answer.reach.verdict() {
            Verdict::AlmostSurely => "is reached almost surely".to_owned(),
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
                    if words.replace(',', "").trim_start_matches("about ") == bound =>
                {
                    format!("has an expected cost in {}", wording::bounds(interval, 12))
                }
                _ => format!("has an expected cost of {words}"),
            }
        }
    };
    format!("this claim is false: `{name}` {truth}")
}

pub(super) fn open_claim(name: &str, claim: ClaimKind, answer: &Answer, ran_out: bool) -> String {
    let (quantity, interval) = match claims::question(claim) {
        Question::Reach => ("reach", answer.reach.interval),
        Question::Repeat => ("repeat", answer.repeat.unwrap_or(Probability::UNKNOWN).interval),
        Question::Cost => match answer.cost {
            Some(Cost::Between(interval)) => ("cost", interval),
            _ => ("cost", Interval { lo: 0.0, hi: f64::INFINITY }),
        },
    };
    let known = |digits| format!("{quantity}({name}) is in {}", wording::bounds(interval, digits));
    match claim {
        _ if ran_out => format!("this claim is not settled, and {}", known(4)),
        ClaimKind::Compare(_, _, bound)
            if !(quantity == "reach" && claims::spell(bound) == "1") =>
        {
            let bound = claims::spell(bound);
            format!(
                "the bound {bound} lies inside the tightest interval that can be had: {}",
                known(16)
            )
        }
        _ => format!(
            "whether a condition on several processes is reached almost surely cannot always be \
             decided, and here it is not: {}",
            known(9)
        ),
    }
}
