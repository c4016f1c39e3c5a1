//! Whatever a small budget or a loose precision gives is sound.

use std::time::Duration;

use ptso_engine::{
    Answer, Cancel, Exhausted, Interval, Options, Probability, Query, Verdict, analyze,
};

use crate::generate::{Loops, Shape, processes, program};
use crate::tally::Tally;
use crate::{analyze_all, compile, condition, cost, overlap, styled_seeds};

fn assert_contains(rough: &Answer, fine: &Answer, context: &str) {
    // The true value is only known to lie in the fine interval.
    let contains = |rough: Probability, fine: Probability| {
        let same = |a: Option<bool>, b: Option<bool>| a.is_none() || b.is_none() || a == b;
        same(rough.is_zero, fine.is_zero)
            && same(rough.is_one, fine.is_one)
            && overlap(rough.interval, fine.interval)
    };
    let costs_agree = match (cost(rough), cost(fine)) {
        (Some(rough), Some(fine)) => overlap(rough, fine),
        (Some(rough), None) => rough.hi.is_infinite(),
        (None, fine) => fine.is_none(),
    };
    assert!(
        contains(rough.reach, fine.reach)
            && contains(rough.repeat.unwrap(), fine.repeat.unwrap())
            && costs_agree,
        "{rough:?}\n{fine:?}\n{context}"
    );
}

#[test]
fn intervals_from_tiny_budgets_contain_the_values_from_large_ones() {
    let [mut wide, mut wide_costs] = <[Tally; 2]>::default();
    for (style, seed) in styled_seeds(30, 8) {
        let shape = Shape {
            style,
            loops: Loops::Any,
            pending: seed % 5 == 0,
            policies: seed % 2 == 0,
            extra: 2 * (3 - processes(seed, 4)),
            processes: processes(seed, 4),
        };
        let text = program(seed, shape);
        let program = compile(&text);
        let fine = analyze_all(&program, 1e-6, &Options::default());
        assert_eq!(fine.exhausted, None, "seed {seed}\n{text}");
        let tiny = [0, 20, 40, 80, 200].map(|kib| (1e-6, kib << 10));
        for (epsilon, memory_limit) in tiny.into_iter().chain([(0.5, usize::MAX)]) {
            let rough =
                analyze_all(&program, epsilon, &Options { memory_limit, ..Options::default() });
            for (rough, fine) in rough.answers.iter().zip(&fine.answers) {
                assert_contains(rough, fine, &format!("seed {seed}, {memory_limit} bytes\n{text}"));
                let is_informative =
                    |it: Interval| it.lo > 0.0 && it.hi.is_finite() && !it.is_within(1e-5);
                wide.note(style, is_informative(rough.reach.interval));
                wide_costs.note(style, cost(rough).is_some_and(is_informative));
            }
        }
    }
    wide.assert_at_least(20, 20);
    wide_costs.assert_at_least(20, 20);
}

#[test]
fn each_budget_is_named_when_it_runs_out() {
    let program = compile(include_str!("../../../../tests/cases/peterson.ptso"));
    let queries = [Query::everything(condition(&program, "clash"), 1e-6)];
    let cancel = Cancel::default();
    cancel.cancel();
    for (options, reason) in [
        (Options { time_limit: Duration::ZERO, ..Options::default() }, Exhausted::Time),
        (Options { memory_limit: 1000, ..Options::default() }, Exhausted::Memory),
        (Options { cancel, ..Options::default() }, Exhausted::Cancelled),
    ] {
        let analysis = analyze(&program, &queries, &options, &mut |_| {});
        assert_eq!(analysis.exhausted, Some(reason));
        assert_eq!(analysis.answers[0].reach.verdict(), Verdict::Unknown);
        assert!(!analysis.answers[0].converged);
    }
}

#[test]
fn progress_narrows_and_a_cancel_keeps_what_is_known() {
    let program = compile(include_str!("../../../../tests/endless.ptso"));
    let queries = [Query::everything(condition(&program, "common"), 1e-6)];
    let options =
        Options { time_limit: Duration::MAX, memory_limit: 64 << 20, ..Options::default() };
    let mut seen = Vec::new();
    let analysis = analyze(&program, &queries, &options, &mut |partial| {
        seen.push(cost(&partial.answers[0]).unwrap().lo);
        if seen.len() >= 4 && seen[0] < seen[seen.len() - 1] {
            options.cancel.cancel();
        }
    });
    assert_eq!(analysis.exhausted, Some(Exhausted::Cancelled));
    assert!(seen.is_sorted());
    assert_eq!(Some(cost(&analysis.answers[0]).unwrap().lo), seen.pop());
}
