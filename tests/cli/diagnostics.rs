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

fn check(program: &str) -> String {
    check_with("", program)
}

#[test]
fn unreachable_labels_are_reported_and_an_unreachable_end_is_not() {
    assert_snapshot!(check("var x\nproc p { while true { if x { dead: skip } } }"), @"");
}

#[test]
fn a_label_that_only_some_members_miss_gets_a_hint() {
    assert_snapshot!(check("proc p[i in 0..3] { if i == 1 { some: skip }; if i == 7 { none: skip } }"), @"");
}

#[test]
fn almost_never_gives_the_odds_and_follows_the_threshold() {
    assert_snapshot!(check(RARE), @"");
    assert_eq!(check_with("--threshold 1e-4", RARE), "");
}

#[test]
fn almost_never_repeated_needs_a_loop_with_no_way_out() {
    let starving =
        "var lock\nproc p { while true { while lock {}; cs: skip } }\nproc q { lock := 1 }";
    assert_snapshot!(check(starving), @"");
    assert_eq!(check(&starving.replace("cs: skip", "cs: if lock { break }")), "");
    assert_eq!(check(LIVELOCK), "");
}

#[test]
fn weak_only_offers_fences() {
    assert_snapshot!(check(DEKKER), @"");
    assert_snapshot!(check(STORE_BUFFERING_LITMUS), @"");
    assert_eq!(check_with("--model sc", STORE_BUFFERING), "");
}

#[test]
fn a_program_with_pending_writes_is_not_compared_with_sc() {
    assert!(!check(include_str!("../cases/pending_writes.ptso")).contains("weak-only"));
}

#[test]
fn a_fault_stands_at_its_statement_with_its_probability() {
    assert_snapshot!(check(include_str!("../cases/faults.ptso")), @"");
    assert_snapshot!(check("proc p[i in 0..2] {\n  assert true\n  assert 1 / i\n}"), @"");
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
    assert_snapshot!(check(&format!("{LIVELOCK}{claims}")), @"");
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
    assert_eq!(check(&format!("{LIVELOCK}{claims}")), "");
}

#[test]
fn a_failed_never_claim_offers_fences() {
    assert_snapshot!(check(&format!("{STORE_BUFFERING}expect never both_zero\nexpect never both_one")), @"");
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
    assert_snapshot!(check(&extra), @"");
    assert_eq!(check(&extra.replace("expect never clash", "")), "");
}
