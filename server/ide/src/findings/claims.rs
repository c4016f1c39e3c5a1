//! What an `expect` claim asks of the engine, and whether an answer bears it out.

use std::cmp::Ordering;

use ptso_engine::{Answer, Cost, Demand, Exhausted, Interval, Probability, Query};
use ptso_program::{ClaimKind, Comparison, Decimal, Question};

use crate::digits::Digits;
use crate::shortfall::{Shortfall, interval_of};

/// Adds to `query` what it takes to settle the claim.
pub(super) fn demand(claim: ClaimKind, query: &mut Query) {
    let demand = demand_of(question(claim), query);
    match claim {
        ClaimKind::Never | ClaimKind::Finitely => {}
        ClaimKind::Eventually | ClaimKind::Repeatedly => demand.verdict = true,
        ClaimKind::Compare(Question::Cost, _, bound) => demand.thresholds.push(nearest(bound)),
        // No interval can tell 0 or 1 from a value next to it, but the verdicts do.
        ClaimKind::Compare(_, _, bound) if bound.digits <= 0 => {}
        ClaimKind::Compare(_, _, bound) if compare(1.0, bound).is_eq() => demand.verdict = true,
        ClaimKind::Compare(_, _, bound) => {
            demand.verdict |= nearest(bound) == 1.0;
            demand.thresholds.push(nearest(bound));
        }
    }
}

/// The demand on this question, which is asked from now on.
pub(super) fn demand_of(question: Question, query: &mut Query) -> &mut Demand {
    match question {
        Question::Reach => query.reach.get_or_insert_default(),
        Question::Repeat => query.repeat.get_or_insert_default(),
        Question::Cost => query.cost.get_or_insert_default(),
    }
}

pub(super) fn question(claim: ClaimKind) -> Question {
    match claim {
        ClaimKind::Never | ClaimKind::Eventually => Question::Reach,
        ClaimKind::Repeatedly | ClaimKind::Finitely => Question::Repeat,
        ClaimKind::Compare(question, ..) => question,
    }
}

/// Whether the claim is true, if the answer settles that.
pub(super) fn holds(claim: ClaimKind, answer: &Answer) -> Option<bool> {
    match claim {
        ClaimKind::Never => answer.reach.is_zero,
        ClaimKind::Eventually => is_one(&answer.reach),
        ClaimKind::Repeatedly => is_one(&answer.repeat?),
        ClaimKind::Finitely => answer.repeat?.is_zero,
        ClaimKind::Compare(Question::Reach, comparison, bound) => {
            decide(comparison, probability_against(&answer.reach, bound))
        }
        ClaimKind::Compare(Question::Repeat, comparison, bound) => {
            decide(comparison, probability_against(&answer.repeat?, bound))
        }
        ClaimKind::Compare(Question::Cost, comparison, bound) => match answer.cost? {
            Cost::Unreachable => Some(false),
            // The claim fails for an unreachable target too, so only its truth needs a run.
            Cost::Between(interval) => decide(comparison, interval_against(interval, bound))
                .filter(|&holds| !holds || answer.reach.is_zero == Some(false)),
        },
    }
}

/// Why the answer does not settle the claim.
pub(super) fn shortfall(
    claim: ClaimKind,
    answer: &Answer,
    exhausted: Option<Exhausted>,
) -> Shortfall {
    let asks_for_certainty = match claim {
        ClaimKind::Eventually => true,
        ClaimKind::Compare(Question::Reach, _, bound) => compare(1.0, bound).is_eq(),
        ClaimKind::Never | ClaimKind::Repeatedly | ClaimKind::Finitely | ClaimKind::Compare(..) => {
            false
        }
    };
    match exhausted {
        None if asks_for_certainty => Shortfall::OpenCase,
        _ => Shortfall::of_interval(interval(claim, answer), exhausted),
    }
}

/// What is known of the number that the claim is about.
pub(super) fn interval(claim: ClaimKind, answer: &Answer) -> Interval {
    let hi = if question(claim) == Question::Cost { f64::INFINITY } else { 1.0 };
    interval_of(answer, question(claim)).unwrap_or(Interval { lo: 0.0, hi })
}

/// The bound as a program would spell it.
pub(super) fn spell(bound: Decimal) -> String {
    format!("{}{}", if bound.digits < 0 { "-" } else { "" }, Digits::of_decimal(bound).plain())
}

fn is_one(probability: &Probability) -> Option<bool> {
    probability.is_one.or((probability.is_zero == Some(true)).then_some(false))
}

/// An interval without this double lies strictly on one side of the bound itself, as no other
/// double is between the two.
fn nearest(bound: Decimal) -> f64 {
    format!("{}e{}", bound.digits, bound.exponent).parse().unwrap_or(f64::MAX).min(f64::MAX)
}

/// Compares exactly. `value` is not negative.
fn compare(value: f64, bound: Decimal) -> Ordering {
    if bound.digits < 0 || value.is_infinite() {
        Ordering::Greater
    } else {
        Digits::of(value).cmp(&Digits::of_decimal(bound))
    }
}

/// How the least and the greatest possible value compare with the bound.
fn interval_against(interval: Interval, bound: Decimal) -> [Ordering; 2] {
    [compare(interval.lo, bound), compare(interval.hi, bound)]
}

fn probability_against(probability: &Probability, bound: Decimal) -> [Ordering; 2] {
    match (probability.is_zero, probability.is_one) {
        (Some(true), _) => [compare(0.0, bound); 2],
        (_, Some(true)) => [compare(1.0, bound); 2],
        (Some(false), _) if bound.digits == 0 => [Ordering::Greater; 2],
        (_, Some(false)) if compare(1.0, bound).is_eq() => [Ordering::Less; 2],
        _ => interval_against(probability.interval, bound),
    }
}

/// Each comparison holds on a half-line, so it holds on an interval if it does at both ends.
fn decide(comparison: Comparison, ends: [Ordering; 2]) -> Option<bool> {
    let [low, high] = ends.map(|ordering| match comparison {
        Comparison::Less => ordering.is_lt(),
        Comparison::LessOrEqual => ordering.is_le(),
        Comparison::Greater => ordering.is_gt(),
        Comparison::GreaterOrEqual => ordering.is_ge(),
    });
    (low == high).then_some(low)
}

#[cfg(test)]
mod tests {
    use Comparison::{Greater, GreaterOrEqual, Less, LessOrEqual};

    use super::*;

    fn answer(is_zero: Option<bool>, lo: f64, hi: f64) -> Answer {
        let interval = Interval { lo, hi };
        let reach = Probability { is_zero, is_one: Some(false), interval };
        Answer { reach, repeat: None, cost: Some(Cost::Between(interval)), converged: true }
    }

    fn claim(question: Question, comparison: Comparison, digits: i64, exponent: i32) -> ClaimKind {
        ClaimKind::Compare(question, comparison, Decimal { digits, exponent })
    }

    #[test]
    fn a_bound_is_compared_as_written_and_not_as_a_double() {
        // The double nearest to 0.1 is a little above it.
        let up_to_the_double = answer(Some(false), 0.05, 0.1);
        assert_eq!(holds(claim(Question::Reach, LessOrEqual, 1, -1), &up_to_the_double), None);
        let from_the_double = answer(Some(false), 0.1, 0.2);
        assert_eq!(holds(claim(Question::Reach, Greater, 1, -1), &from_the_double), Some(true));
        let half = answer(Some(false), 0.5, 0.5);
        assert_eq!(holds(claim(Question::Reach, GreaterOrEqual, 50, -2), &half), Some(true));
        assert_eq!(holds(claim(Question::Reach, Greater, 5, -1), &half), Some(false));
    }

    #[test]
    fn verdicts_settle_bounds_of_zero_and_one() {
        let wide = answer(Some(false), 0.0, 1.0);
        assert_eq!(holds(claim(Question::Reach, Greater, 0, 0), &wide), Some(true));
        assert_eq!(holds(claim(Question::Reach, LessOrEqual, 0, 0), &wide), Some(false));
        assert_eq!(holds(claim(Question::Reach, Less, 10, -1), &wide), Some(true));
        assert_eq!(holds(claim(Question::Reach, GreaterOrEqual, 1, 0), &wide), Some(false));
        assert_eq!(holds(claim(Question::Reach, Greater, 1, -400), &wide), None);
    }

    #[test]
    fn a_cost_claim_holds_only_of_a_reachable_target() {
        let unproved = answer(None, 30.0, f64::INFINITY);
        assert_eq!(holds(claim(Question::Cost, Greater, 20, 0), &unproved), None);
        assert_eq!(holds(claim(Question::Cost, Less, 20, 0), &unproved), Some(false));
        assert_eq!(holds(claim(Question::Cost, Less, 1, 400), &unproved), None);
        let unreachable = Answer { cost: Some(Cost::Unreachable), ..answer(Some(true), 0.0, 0.0) };
        assert_eq!(holds(claim(Question::Cost, Less, 20, 0), &unreachable), Some(false));
    }
}
