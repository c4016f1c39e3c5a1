//! Each diagnostic: a few lines of program, and what `ptso check` says about them.

use insta::assert_snapshot;

use crate::support::{STORE_BUFFERING, STORE_BUFFERING_LITMUS, piped};

const DEKKER: &str = include_str!("../cases/dekker.ptso");
const LIVELOCK: &str = include_str!("../cases/livelock.ptso");

/// `p` wins a race against `q` with probability 2⁻¹¹.
const RARE: &str = "var x
proc p {
  skip; skip; skip; skip; skip; skip; skip; skip; skip; skip
  if x == 0 { rare: skip }
}
proc q { xchg(x, 1) }
";

fn check_with(options: &str, program: &str) -> String {
    let json = piped(&format!("check - --json {options}"), program).json();
    let mut lines = Vec::new();
    for found in json["files"][0]["diagnostics"].as_array().unwrap() {
        let [severity, code, message] =
            ["severity", "code", "message"].map(|key| found[key].as_str().unwrap());
        lines.push(format!("{}:{} {severity}[{code}] {message}", found["line"], found["column"]));
        let fixes = found["fixes"].as_array().unwrap().iter();
        lines.extend(fixes.map(|fix| format!("  fix: {}", fix["title"].as_str().unwrap())));
    }
    lines.join("\n")
}

pub fn check(program: &str) -> String {
    check_with("", program)
}

#[test]
fn unreachable_labels_are_reported_and_an_unreachable_end_is_not() {
    assert_snapshot!(check("var x\nproc p { while true { if x { dead: skip } } }"), @"
    2:30 warning[unreachable] `p.dead` is unreachable
      fix: Add `expect never p.dead`
    ");
}

#[test]
fn a_label_that_only_some_members_miss_gets_a_hint() {
    assert_snapshot!(check("proc p[i in 0..3] { if i == 1 { some: skip }; if i == 7 { none: skip } }"), @"
    1:33 hint[unreachable] `p[0].some` and `p[2].some` are unreachable
      fix: Add `expect never p[0].some` and the same for the other members
    1:59 warning[unreachable] `p.none` is unreachable
      fix: Add `expect never p[0].none` and the same for the other members
    ");
}

#[test]
fn almost_never_gives_the_odds_and_follows_the_threshold() {
    assert_snapshot!(check(RARE), @"
    4:15 warning[almost-never] `p.rare` is almost never reached: probability 4.9e-4, about 1 run in 2,000
      fix: Add `expect reach(p.rare) < 1e-3`
    ");
    assert_eq!(check_with("--threshold 1e-4", RARE), "");
}

#[test]
fn almost_never_repeated_needs_a_loop_with_no_way_out() {
    let starving =
        "var lock\nproc p { while true { while lock {}; cs: skip } }\nproc q { lock := 1 }";
    assert_snapshot!(check(starving), @"
    2:23 information[hang] `p` almost surely ends up waiting here for ever, after an expected cost of 3.898
      fix: Add `expect never hang`
    2:38 warning[almost-never-repeated] `p.cs` is in a loop with no way out, yet almost surely visited only finitely often: its process can hang
      fix: Add `expect finitely p.cs`
    ");
    for can_leave in [&starving.replace("cs: skip", "cs: if lock { break }"), LIVELOCK] {
        assert!(!check(can_leave).contains("almost-never-repeated"), "{can_leave}");
    }
    let skipping = "var x\nproc p { while true { if !x { cs: skip } } }\nproc q { x := 1 }";
    assert!(check(skipping).contains("only finitely often: look for starvation or deadlock"));
}

#[test]
fn weak_only_offers_fences() {
    assert_snapshot!(check(DEKKER), @"
    9:7 hint[unreachable] `p[0].wait` is unreachable
      fix: Add `expect never p[0].wait`
    17:8 warning[weak-only] `clash` is reachable under TSO but not under SC: probability 0.0225, about 1 run in 44
      fix: Insert a fence after line 5
      fix: Add `expect reach(clash) > 0`
    ");
    assert_snapshot!(check(STORE_BUFFERING_LITMUS), @"
    6:1 warning[weak-only] `condition` is reachable under TSO but not under SC: probability 0.07, about 1 run in 14
      fix: Insert fences after the writes on line 4
    ");
    assert_eq!(check_with("--model sc", STORE_BUFFERING), "");
}

#[test]
fn a_program_with_pending_writes_is_not_compared_with_sc() {
    assert!(!check(include_str!("../cases/pending_writes.ptso")).contains("weak-only"));
}

#[test]
fn a_fault_stands_at_its_statement_with_its_probability() {
    assert_snapshot!(check(include_str!("../cases/faults.ptso")), @"
    10:3 error[fault] this assertion can fail: probability 0.24, about 24 runs in 100
    16:3 error[fault] an index here can be out of range: probability 0.14, about 1 run in 7
    21:3 error[fault] this can divide by zero: probability 0.61, about 3 runs in 5
    ");
    assert_snapshot!(check("proc p[i in 0..2] {\n  assert true\n  assert 1 / i\n}"), @"3:3 error[fault] this almost surely divides by zero");
    assert_snapshot!(check("proc p { assert false }"), @"1:10 error[fault] this assertion almost surely fails");
}

#[test]
fn a_false_claim_gives_the_truth() {
    let claims = "expect never p[0].cs
expect eventually p[0].cs
expect repeatedly p[0].spin
expect finitely p[0].spin
expect reach(p[0].spin) < 1
expect repeat(p[0].cs) > 0
expect cost(p[0].cs) <= 5
expect cost(clash) <= 5";
    assert_snapshot!(check(&format!("{LIVELOCK}{claims}")), @"
    7:9 information[hang] a member of `p` can wait here for ever: probability 0.625, about 5 runs in 8
      fix: Add `expect never hang`
    12:1 error[expect-failed] this claim is false: `p[0].cs` is reached with probability 0.375, about 3 runs in 8
    13:1 error[expect-failed] this claim is false: `p[0].cs` is reached with probability 0.375, about 3 runs in 8
    14:1 error[expect-failed] this claim is false: `p[0].spin` is visited infinitely often with probability 0.625, about 5 runs in 8
    15:1 error[expect-failed] this claim is false: `p[0].spin` is visited infinitely often with probability 0.625, about 5 runs in 8
    16:1 error[expect-failed] this claim is false: `p[0].spin` is reached almost surely
    17:1 error[expect-failed] this claim is false: `p[0].cs` is almost surely visited only finitely often
    18:1 error[expect-failed] this claim is false: `p[0].cs` has an expected cost of 5.65625
    19:1 error[expect-failed] this claim is false: `clash` is unreachable
    ");
}

#[test]
fn true_claims_are_quiet_however_close() {
    let claims = "expect never clash
expect eventually p[0].spin
expect finitely p[0].cs
expect reach(p[0].spin) >= 1
expect reach(clash) <= 0
expect reach(p[0].cs) > 0.3749999999
expect repeat(p[0].spin) < 0.6250000001
expect cost(p[0].cs) < 5.6562501";
    assert_snapshot!(check(&format!("{LIVELOCK}{claims}")), @"
    7:9 information[hang] a member of `p` can wait here for ever: probability 0.625, about 5 runs in 8
      fix: Add `expect never hang`
    ");
}

#[test]
fn a_failed_never_claim_offers_fences() {
    assert_snapshot!(check(&format!("{STORE_BUFFERING}expect never both_zero\nexpect never both_one")), @"
    18:1 error[expect-failed] this claim is false: `both_zero` is reached with probability 0.07, about 1 run in 14
      fix: Insert fences after lines 6 and 12
    19:1 error[expect-failed] this claim is false: `both_one` is reached with probability 0.28125, about 2 runs in 7
    ");
}

#[test]
fn a_bound_inside_the_tightest_interval_is_undecided() {
    let program = format!("{DEKKER}expect reach(clash) <= 0.0225");
    let expected = "information[undecided] the bound 0.0225 lies inside the tightest interval";
    assert!(check(&program).contains(expected), "{}", check(&program));
    piped("check -", &program).exits(0);
}

#[test]
fn claims_and_comments_silence_warnings() {
    let dead = "proc p {\n  term\n  dead: skip\n}\n";
    assert!(check(dead).contains("[unreachable]"));
    assert_eq!(check(&format!("{dead}expect never p.dead")), "");
    assert_eq!(check(&format!("{dead}target bad = p.dead\nexpect never bad")), "");
    assert_eq!(check(&dead.replace("skip", "skip // ptso: allow(unreachable)")), "");
    assert_eq!(check(&dead.replace("  dead", "  // ptso: allow(unreachable)\n  dead")), "");
    assert_ne!(check(&dead.replace("skip", "skip // ptso: allow(weak-only)")), "");
    assert_eq!(check(&format!("{RARE}expect reach(p.rare) > 0")), "");
}

#[test]
fn each_offered_claim_is_true_and_silences_its_warning() {
    for program in [RARE, STORE_BUFFERING, "proc p { term; dead: skip }"] {
        let json = piped("check - --json", program).json();
        let fixes = json["files"][0]["diagnostics"][0]["fixes"].as_array().unwrap();
        let claim = fixes.last().unwrap()["edits"][0]["text"].as_str().unwrap();
        assert_eq!(check(&format!("{program}{claim}")), "");
    }
}

#[test]
fn a_fence_that_no_claim_needs_gets_a_hint() {
    let peterson = include_str!("../../examples/peterson_fenced.ptso");
    assert_eq!(check(peterson), "");
    let extra = peterson.replace("    turn :=", "    fence\n    turn :=");
    assert_snapshot!(check(&extra), @"8:5 hint[unneeded-fence] no claim or assertion needs this fence, as long as the others stay");
    assert_eq!(check(&extra.replace("expect never clash", "")), "");
}

#[test]
fn a_value_next_to_its_bound_gets_the_digits_that_tell_them_apart() {
    let found = check(&format!(
        "{DEKKER}expect reach(p[1].wait) <= 0.3871\nexpect cost(p[1].wait) <= 7.7854"
    ));
    assert!(
        found.contains("probability 0.38715,") && found.contains("cost in [7.78543"),
        "{found}"
    );
}

#[test]
fn a_fence_that_any_claim_or_assertion_needs_gets_no_hint() {
    let guards_claim = include_str!("../faults/fence_guards_claim.ptso");
    for claim in ["eventually worker.end", "repeatedly worker.end", "reach(worker.end) >= 1"] {
        assert_eq!(check(&guards_claim.replace("eventually worker.end", claim)), "", "{claim}");
    }
    assert_eq!(check(include_str!("../faults/fence_guards_assert.ptso")), "");
}

#[test]
fn a_fence_is_judged_as_deleted_and_not_as_a_skip() {
    // With a step in the fence's place, `p.end` would still cost 2.
    let program = "proc p { fence; skip; term; dead: skip }\nexpect never p.dead\n";
    assert!(check(&format!("{program}expect cost(p.end) > 0.5")).contains("[unneeded-fence]"));
    assert_eq!(check(&format!("{program}expect cost(p.end) > 1.5")), "");
    // The label would move to the `term`.
    assert_eq!(check("proc p { a: fence }\ntarget t = p.a && p.end\nexpect never t"), "");
}

#[test]
fn the_fences_of_a_litmus_test_get_no_hint() {
    let test = "X86 T\n{ x=0; }\nP0;\nINC [x];\nMFENCE;\nexists x=1";
    assert_eq!(check(test), "");
}

#[test]
fn claims_about_a_long_counter_are_settled() {
    let program = include_str!("../faults/spin_count.ptso");
    piped("check -", program).exits(1);
    assert_snapshot!(check(program), @r"
    12:1 error[expect-failed] this claim is false: `three` is reached with probability 0.07422, about 1 run in 13
    14:1 error[expect-failed] this claim is false: `three` has an expected cost of 8
    ");
    let rare = check(include_str!("../faults/rare_count.ptso"));
    assert!(rare.contains("[almost-never] `p.rare` is almost never reached: probability 5e-23"));
}

#[test]
fn a_wide_interval_is_not_called_tight_and_does_not_pass() {
    // The target has a probability of 1e-600, so its cost of 40 has no upper bound.
    let program = format!(
        "proc slow {{ {}won: skip }}\nproc quick weight 1000000000000000 {{ first: skip }}\n\
         target t = slow.won && quick.first\nexpect cost(t) < 5",
        "skip; ".repeat(40)
    );
    assert_snapshot!(check(&program), @"4:1 information[undecided] this claim is not settled, and cost(t) is in [0, ∞): the numbers are too small or too large for floating point");
    piped("check -", &program).exits(3);
    let table = piped("analyze - --target t", &program).exits(0).stdout;
    assert!(table.contains("Not converged for t: the numbers are too small"), "{table}");
    assert!(piped("report - -o -", &program).stdout.contains("Not converged for t"));
}
