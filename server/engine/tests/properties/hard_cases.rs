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

#[test]
fn a_value_stored_only_by_the_first_step_can_be_read() {
    let text = "var x, a, b, z\nproc w { pending z = 1 }\n\
        proc p { reg s, u = 1; s := cas(x, 0, 1); if s { a := 1; if x == 1 { u := b } } }\n\
        proc q { reg s, u = 1; s := cas(x, 0, 2); if s { x := 3 } else { b := 1; if x == 1 { u := a } } }\n\
        target t = final(p.u == 0 && q.u == 0)";
    assert_eq!(answer(text, "t").reach.verdict(), Verdict::Sometimes);
}

#[test]
fn a_stale_read_can_leave_a_condition_that_no_arc_leaves() {
    let text = "var y\nproc p { reg r; a: r := y }\nproc q { y := 1 }\ntarget t = q.end && (p.a || p.r == 1)";
    let Answer { reach, repeat, .. } = answer(text, "t");
    assert_near(reach.interval, 0.5);
    assert_near(repeat.unwrap().interval, 0.25);
}

#[test]
fn flushes_alone_cost_nothing() {
    let found = answer("var x\nproc p { pending x = 1 }\ntarget t = final(x == 1)", "t");
    assert_eq!((cost(&found), found.converged), (Some(Interval::exactly(0.0)), true));
}

#[test]
fn register_ranges_prove_indexes_safe_with_no_exploration() {
    let program = compile(include_str!("../../../../benches/programs/filter.ptso"));
    let queries = [Query::reachable(condition(&program, "p[1].fault"))];
    let analysis = analyze(&program, &queries, &Options::default(), &mut |_| {});
    assert_eq!((analysis.answers[0].reach.verdict(), analysis.states), (Verdict::Never, 0));
    let off_by_one = "var a[3]\nproc p { reg k; while k <= 3 { a[k] := 1; k := k + 1 } }";
    assert_eq!(answer(off_by_one, "p.fault").reach.verdict(), Verdict::AlmostSurely);
    let wrapping = "domain 4\nvar a[3]\nproc p { reg k = 2; while k != 3 { a[k] := 1; k := k - 1 }; out: a[k] := 1 }";
    assert_eq!(answer(wrapping, "p.out").reach.verdict(), Verdict::AlmostSurely);
}

#[test]
fn a_long_random_walk_is_eliminated_although_products_underflow() {
    let text = "var x = 128\nproc up { top: fadd(x, 1); goto top }\n\
        proc down { reg r; top: r := fadd(x, -1); if r != 0 then top; hit: skip }";
    let steps = cost(&answer(text, "down.hit")).unwrap();
    // The counter has to drift by 128, which takes a small multiple of 128² steps.
    assert!(steps.is_within(1e-6) && (32_000.0..70_000.0).contains(&steps.lo), "{steps:?}");
}

#[test]
fn a_counter_that_nothing_tests_changes_no_cost() {
    let lock = |count: &str| {
        format!(
            "domain 64\nvar flag[2]\nproc p[i in 0..2] {{ reg n\n\
            top: flag[i] := 1; if flag[1 - i] == 0 {{ cs: {count} }}; flag[i] := 0; goto top }}\n\
            target clash = count(p.cs) > 1"
        )
    };
    let plain = cost(&answer(&lock("skip"), "clash")).unwrap();
    let counted = cost(&answer(&lock("n := n + 1 - i"), "clash")).unwrap();
    assert!(crate::overlap(plain, counted) && counted.is_within(1e-6), "{plain:?} and {counted:?}");
}

#[test]
fn a_wake_picks_each_sleeper_alike() {
    // The sleepers are so heavy that all are asleep before the wake.
    let text = "var gate\nproc w { futex_wake(gate) }\n\
        proc s[i in 0..3] weight 1_000_000_000_000_000 >> i { futex_wait(gate, 0); up: skip }";
    assert_near(answer(text, "s[0].up").reach.interval, 1.0 / 3.0);
}

#[test]
fn a_stale_read_sees_all_of_a_block_or_none() {
    let text = "var x, a, b\nproc p { reg r = 1; atomic { a := 2; a := 1; b := 1 }; r := x }\n\
        proc q { reg s, t; x := 1; s := a; t := b }\n\
        target before = final(p.r == 0 && q.s == 0 && q.t == 0)\n\
        target across = final(p.r == 0 && q.s == 0 && q.t == 1)\n\
        target torn = final(q.s == 1 && q.t == 0) || q.s == 2";
    let verdicts = ["before", "across", "torn"].map(|name| answer(text, name).reach.verdict());
    assert_eq!(verdicts, [Verdict::Sometimes, Verdict::Sometimes, Verdict::Never]);
}

#[test]
fn no_read_goes_back_past_the_wake_before_it() {
    let text = "var x, y, gate\nproc p { x := 1; futex_wake(gate) }\n\
        proc q { futex_wait(gate, 0); loop { y := 1; if x == 0 { stale: skip } } }";
    assert_eq!(answer(text, "q.stale").reach.verdict(), Verdict::Never);
}

#[test]
fn each_outcome_of_the_first_step_starts_a_run() {
    let text = "var x, z\nproc w { pending z = 1 }\n\
        proc p { reg r; atomic { x := random(3) + z }; loop { r := x; z := r } }\n\
        target last = p.r == 2\ntarget flushed = p.r == 3";
    assert_near(answer(text, "last").reach.interval, 1.0 / 3.0);
    assert_eq!(answer(text, "flushed").reach.verdict(), Verdict::Never);
}

#[test]
fn a_draw_that_rounds_to_certain_keeps_its_other_outcome() {
    let text = "proc p { while flip(0.999999999999999999) {} }\n\
        proc q { if !flip(0.999999999999999999) { rare: skip } }";
    assert_near(answer(text, "q.rare").reach.interval, 1e-18);
    assert_near(cost(&answer(text, "p.end")).unwrap(), 1e18);
}
