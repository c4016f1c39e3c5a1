//! Programs that are hard in one way each, most with answers known in closed form.

use ptso_engine::{Answer, Demand, Interval, Options, Query, Verdict, analyze, reach_curve};

use crate::{compile, condition, cost};

fn answer(text: &str, name: &str) -> Answer {
    let program = compile(text);
    let queries = [Query::everything(condition(&program, name), 1e-6)];
    let analysis = analyze(&program, &queries, &Options::default(), &mut |_| {});
    assert_eq!(analysis.exhausted, None);
    analysis.answers[0].clone()
}

fn assert_near(found: Interval, value: f64) {
    assert!(
        found.lo <= value * (1.0 + 1e-12) && value * (1.0 - 1e-12) <= found.hi,
        "{found:?} misses {value}"
    );
    assert!(found.is_within(1e-6), "{found:?}");
}

/// `slow` must take `steps` steps before `quick`, a million times heavier, takes its first.
fn race(steps: u32) -> String {
    format!(
        "proc slow {{ {} won: skip }}\nproc quick weight 999999 {{ first: skip }}\ntarget t = slow.won && quick.first",
        "skip; ".repeat(steps as usize)
    )
}

#[test]
fn a_value_too_small_for_a_double_is_still_sometimes() {
    assert_near(answer(&race(49), "t").reach.interval, 1e-294);
    for steps in [60, 200] {
        let reach = answer(&race(steps), "t").reach;
        assert_eq!(reach.verdict(), Verdict::Sometimes);
        assert!(0.0 < reach.interval.hi && reach.interval.hi < 1e-300);
    }
    assert_near(cost(&answer(&race(60), "t")).unwrap(), 60.0);
}

#[test]
fn a_value_that_rounds_to_one_is_not_almost_sure() {
    let text = race(10).replace("slow.won && quick.first", "quick.end && !slow.won && !slow.end");
    let reach = answer(&text, "t").reach;
    assert_eq!(reach.verdict(), Verdict::Sometimes);
    assert!(reach.interval.lo < 1.0);
}

#[test]
fn a_chain_too_slow_for_a_residual_keeps_its_digits() {
    // `up` must take some 80 steps while `down`, nine times heavier, takes hardly any.
    let text = "domain 200\nvar x\n\
        proc up { reg r; top: r := fadd(x, 1); if r < 40 then top; done: skip }\n\
        proc down weight 9 { top: xchg(x, 0); goto top }";
    let slow = answer(text, "up.done");
    assert_eq!(slow.reach.verdict(), Verdict::AlmostSurely);
    let steps = cost(&slow).unwrap();
    assert!(steps.lo > 1e50 && steps.is_within(1e-6), "{steps:?}");
}

#[test]
fn no_flush_comes_before_the_first_step() {
    // Only `reader` is enabled at first, so it cannot see the pending write.
    let text = "var x\nproc writer { pending x = 1; fence }\nproc reader { if x { saw: skip } }";
    assert_eq!(answer(text, "reader.saw").reach.verdict(), Verdict::Never);
}

#[test]
fn a_condition_can_hold_only_before_the_last_flush() {
    let text = "var x\nproc p { x := 1 }\ntarget t = p.end && !final(1)";
    let unflushed = answer(text, "t");
    assert_near(unflushed.reach.interval, 0.5);
    assert_eq!(unflushed.repeat.unwrap().verdict(), Verdict::Never);
    let fenced = text.replace("x := 1", "x := 1; fence");
    assert_eq!(answer(&fenced, "t").reach.verdict(), Verdict::Never);
}

#[test]
fn a_threshold_is_cleared_or_found_to_be_the_value() {
    let program = compile(include_str!("../../../../tests/cases/race_then_loop.ptso"));
    let dekker = compile(include_str!("../../../../tests/cases/dekker.ptso"));
    for (program, name, threshold, can_clear) in
        [(&program, "watcher.lost", 0.474039756, true), (&dekker, "clash", 0.0225, false)]
    {
        let demand = Demand { thresholds: vec![threshold], ..Demand::default() };
        let queries = [Query { reach: Some(demand), ..Query::reachable(condition(program, name)) }];
        let analysis = analyze(program, &queries, &Options::default(), &mut |_| {});
        let Answer { reach, converged, .. } = analysis.answers[0];
        assert_eq!((converged, analysis.exhausted), (can_clear, None));
        assert_eq!(reach.interval.contains(threshold), !can_clear);
        assert!(can_clear || reach.interval.is_within(1e-11));
    }
}

#[test]
fn a_slow_curve_is_extrapolated_within_tight_bounds() {
    // After n steps, `slow` has had its one step with probability 1 − (1 − 1e-6)ⁿ.
    let program = compile("proc slow { skip }\nproc busy weight 999999 { top: goto top }");
    let curve = reach_curve(&program, &condition(&program, "slow.end"), &Options::default());
    assert!(curve.last().unwrap().0 > 5_000_000 && curve.len() <= 400);
    for (steps, chance) in curve.into_iter().skip(1) {
        let exact = -(steps as f64 * (-1e-6_f64).ln_1p()).exp_m1();
        assert!(
            chance.contains(exact) && chance.is_within(0.01),
            "{steps}: {chance:?} and {exact}"
        );
    }
}
