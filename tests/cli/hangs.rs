//! Hangs, in every command.

use insta::assert_snapshot;
use serde_json::json;

use crate::diagnostics::check;
use crate::support::{ENDLESS, Folder, ONLY_TIME, assert_holds, each, piped, ptso};

const SILENT: &str = include_str!("../faults/silent_hang.ptso");
const SILENT_CHANCE: f64 = 0.052_283_950_62;
const DEADLOCK: &str = include_str!("../faults/deadlock.ptso");
const WEAK_EXIT: &str = include_str!("../real/weak_exit.ptso");

fn sets(options: &str, program: &str) -> serde_json::Value {
    let json = piped(&format!("fence - --json {options}"), program).exits(0).json();
    assert_eq!(json["complete"], true, "{json}");
    each(&json["solutions"], "after_lines")
}

#[test]
fn a_hang_that_only_tso_has_is_a_warning_unasked() {
    assert_snapshot!(check(SILENT), @"
    7:13 warning[weak-only] `worker` can wait here for ever, under TSO but not under SC: probability 0.052, about 1 run in 19
      fix: Insert fences after lines 5 and 13
      fix: Add `expect never hang`
    ");
    piped("check -", SILENT).exits(0);
    piped("check - --deny-warnings", SILENT).exits(1);
    assert!(!piped("check - --model sc", SILENT).exits(0).stdout.contains("for ever"));
}

#[test]
fn a_claim_about_the_hang_or_its_process_makes_it_a_note() {
    for claim in ["expect reach(hang) < 0.1", "expect reach(worker.asleep) > 0"] {
        let text = format!("{SILENT}{claim}");
        assert!(check(&text).starts_with("7:13 information[hang]"), "{claim}");
        piped("check - --deny-warnings", &text).exits(0);
    }
    assert!(check(&format!("{SILENT}expect eventually boss.end")).contains("warning[weak-only]"));
}

#[test]
fn a_forbidden_hang_is_one_error() {
    assert_snapshot!(check(&format!("{SILENT}expect never hang")), @"
    18:1 error[expect-failed] this claim is false: `hang` is reached with probability 0.05228, about 1 run in 19
      fix: Insert fences after lines 5 and 13
    ");
}

#[test]
fn a_family_hangs_once_at_its_innermost_wait() {
    let nested = "var x, y\nproc p[i in 0..3] {\n  while !y {\n    await x\n  }\n}";
    assert_snapshot!(check(nested), @"
    4:5 information[hang] a member of `p` almost surely ends up waiting here for ever, after an expected cost of 1
      fix: Add `expect never hang`
    ");
}

#[test]
fn a_loop_with_no_way_out_is_no_wait() {
    assert_eq!(check("var x\nproc p { while true { x := 1; x := 0 } }"), "");
}

#[test]
fn a_search_that_is_cut_short_is_told_and_fails_nothing() {
    let text = "domain 2305843009213693951\nvar x\nproc p[i in 0..2] {\n  while x != 7 { let v = x; x := 3 * v + i + 8 }\n}";
    let run = piped(&format!("check - {ONLY_TIME}"), text).exits(0);
    assert_eq!(run.stdout, "<stdin>: ok, the search for hangs was cut short\n");
    let json = piped(&format!("check - --json {ONLY_TIME}"), text).exits(0).json();
    assert_eq!(json["files"][0]["hang_search_cut_short"], true);
    ptso(&format!("analyze {ENDLESS} --target hang {ONLY_TIME}")).exits(3);
}

#[test]
fn analyze_and_simulate_have_a_row_for_it_only_when_asked() {
    assert!(!piped("analyze -", SILENT).exits(0).stdout.contains("hang"));
    let json = piped("analyze - --target hang --target boss.hang --json", SILENT).exits(0).json();
    assert_holds(&json["targets"][0]["reach"], SILENT_CHANCE);
    assert_eq!(json["targets"][1]["reach"]["verdict"], "never");
    let json = piped("simulate - --target hang --confidence 0.9999 --json", SILENT).exits(0).json();
    assert_holds(&json["targets"][0], SILENT_CHANCE);
    assert_eq!(json["targets"][0]["undecided"], 0);
}

#[test]
fn a_trace_leads_with_the_chance_and_ends_with_everybody_in_their_wait() {
    assert_snapshot!(piped("trace - --target hang", DEADLOCK).exits(0).stdout);
    let json = piped("trace - --target worker.hang --json", SILENT).exits(0).json();
    assert_holds(&json["hang_probability"], SILENT_CHANCE);
    assert_eq!(
        json["trace"]["stuck"],
        json!([{"process": "worker", "line": 7, "column": 13, "text": "while !wake",
                "asleep": false, "cells": [{"cell": "wake", "value": 0}]}])
    );
}

#[test]
fn fences_repair_a_hang() {
    assert_eq!(sets("--forbid hang", SILENT), json!([[5, 13]]));
    let folder = Folder::with("a.ptso", format!("{SILENT}expect eventually worker.end\n"));
    let json = folder.ptso("fence a.ptso --json --write").exits(0).json();
    assert_eq!((&json["target"], &json["written"]), (&json!(null), &json!(true)));
    assert_eq!(folder.ptso("check a.ptso").exits(0).stdout, "a.ptso: ok, 1 claim proved\n");
}

#[test]
fn with_no_claim_against_a_hang_fence_says_how_to_ask() {
    assert_eq!(sets("", SILENT), json!([[]]));
    assert!(piped("fence -", SILENT).stdout.contains("--forbid hang"));
    assert!(!piped("fence -", "proc p { skip }").stdout.contains("--forbid hang"));
}

#[test]
fn it_is_a_complete_answer_that_no_set_helps() {
    assert_eq!(sets("", DEADLOCK), json!([]));
    assert_eq!(sets("--forbid hang", DEADLOCK), json!([]));
}

#[test]
fn a_fence_that_brings_a_hang_is_noted_and_is_no_repair() {
    let text = WEAK_EXIT.replace("expect never hang", "expect never t[0].end");
    let json = piped("fence - --forbid t[0].end --json", &text).exits(0).json();
    assert_eq!(each(&json["solutions"], "brings_hang"), json!([true]));
    assert_eq!(sets("", &text), json!([]));
}

#[test]
fn a_fence_that_only_prevents_a_hang_is_needed() {
    let fenced = SILENT.replace(" := 1\n  if", " := 1\n  fence\n  if") + "expect never boss.fault";
    assert_eq!(check(&fenced), "");
    let spare = fenced.replace("sleeping := 0", "sleeping := 0; fence");
    assert_eq!(check(&spare).matches("unneeded-fence").count(), 1);
}

#[test]
fn a_call_that_hangs_under_sc_too_does_not_hide_a_weak_one() {
    let shared = SILENT.replace("while !wake {}", "park(wake)")
        + "var never\nfn park(var flag) { await flag }\nproc idler { park(never) }";
    assert!(check(&shared).contains("warning[weak-only] `worker`"), "{}", check(&shared));
}

#[test]
fn a_claim_on_a_family_forbids_the_hang_of_each_member() {
    let text = check(&format!("{DEADLOCK}expect never p.hang"));
    assert!(text.contains("`p[0].hang` is reached") && !text.contains("[hang]"), "{text}");
}

#[test]
fn a_weak_deadlock_is_a_warning_while_one_of_its_processes_has_no_claim() {
    let deadlock = "var x, y, a_go, b_go
proc a { x := 1; if y { b_go := 1 } else { await a_go; b_go := 1 } }
proc b { y := 1; if x { a_go := 1 } else { await b_go; a_go := 1 } }\n";
    for claimed in ["a", "b"] {
        let text = check(&format!("{deadlock}expect reach({claimed}.end) > 0"));
        assert!(text.contains("warning[weak-only]"), "{text}");
    }
}

#[test]
fn the_search_goes_on_when_the_exact_graph_overtakes_the_superset() {
    let program = "const K = 8\nvar x, w, done, other
proc p { for k in 1..K { x := k; if w { break } }; done := 1 }
proc q { reg a; w := 1; a := x; await done; if x < a { bad: skip }
  if a == 0 && x == K - 1 { await other } }";
    for count in (50..70).step_by(2) {
        let line = format!("trace - --target hang --json --set K={count}");
        assert!(piped(&line, program).exits(0).json()["trace"].is_object(), "{count}");
    }
}

/// `b` and `d` each hang on a pair of their own, in the same function.
const TWO_PAIRS: &str = "var x, y, u, v, first, second, go
fn wait(var m) { await m }
proc c { u := 1; if v { second := 1 } }
proc d { v := 1; if u { second := 1 }; wait(second) }
";

#[test]
fn a_hang_is_not_hidden_by_another_whose_run_has_a_copy_of_its_wait() {
    let text = check(&format!(
        "{TWO_PAIRS}proc a {{ x := 1; if y {{ first := 1 }}; await first; go := 1 }}
        proc b {{ y := 1; if x {{ first := 1 }}; wait(go) }}"
    ));
    assert!(text.contains("[weak-only] `d`") || text.contains("or `d`"), "{text}");
}

#[test]
fn a_claim_on_one_caller_leaves_the_warning_of_another() {
    let text = check(&format!(
        "{TWO_PAIRS}proc a {{ x := 1; if y {{ first := 1 }} }}
        proc b {{ s: y := 1; if x {{ first := 1 }}; wait(first) }}\nexpect eventually b.s"
    ));
    assert!(text.contains("[weak-only] `d`") && text.contains("[hang] `b`"), "{text}");
}

#[test]
fn a_weak_hang_does_not_hide_one_that_sc_has_too() {
    let text = check(
        "var x, y, done, go
        proc a { x := 1; if y { done := 1 }; await done; if flip(0.5) { go := 1 } }
        proc b { y := 1; if x { done := 1 }; await go }",
    );
    assert!(text.contains("[weak-only] `a`") && text.contains("[hang] `b`"), "{text}");
}

#[test]
fn a_rare_hang_does_not_stand_for_a_common_one() {
    let members = "var f[2], done[2]
        proc t[i in 0..3] {
          if i < 2 { f[i] := 1; if f[1 - i] { done[0] := 1 } } else if flip(0.9) { done[1] := 1 }
          await done[i / 2]
        }";
    let nested = "var x, y\nproc a { while !x { await y } }
        proc b { if flip(0.999) { y := 1 }; if flip(0.5) { x := 1 } }";
    let companion = "var x, y\nproc a { await x }\nproc b { await y }
        proc c { if flip(0.001) { term }; x := 1; if flip(0.5) { y := 1 } }";
    for (program, chance) in [(members, "0.1,"), (nested, "0.5"), (companion, "0.5")] {
        let text = check(program);
        assert_eq!(text.matches("for ever").count(), 2, "{text}");
        assert!(text.contains(&format!("for ever: probability {chance}")), "{text}");
    }
}

#[test]
fn a_forbidden_hang_is_not_told_again_with_another_caller() {
    let text = check(
        "var x\nfn wait() { await x }\nproc a { if flip(0.1) { wait() } }
        proc b { if flip(0.5) { wait() } }\nexpect never a.hang",
    );
    assert!(text.contains("[hang] `b` can") && !text.contains("`a` or"), "{text}");
}
