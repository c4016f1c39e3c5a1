//! Functions, draws and ranges, in diagnostics and traces.

use insta::assert_snapshot;
use serde_json::{Value, json};

use crate::diagnostics::check;
use crate::support::piped;

fn events(program: &str, target: &str) -> Vec<Value> {
    let json = piped(&format!("trace - --target {target} --json"), program).exits(0).json();
    json["trace"]["events"].as_array().unwrap().clone()
}

#[test]
fn a_step_names_its_calls_its_draw_and_its_wraps() {
    let program = "var x: 0..4\nfn roll() { x := 3 + random(3) }\nfn turn() { roll() }
proc p { turn(); if x == 1 { low: skip } }";
    let events = events(program, "p.low");
    assert_eq!(events[0]["draw"], 2);
    assert_eq!(
        events[0]["calls"],
        json!([{"function": "roll", "line": 3, "column": 13},
               {"function": "turn", "line": 4, "column": 10}])
    );
    assert_eq!(events[1]["wraps"], json!([{"into": "x", "value": "5", "stored": 1}]));
}

#[test]
fn a_wake_names_whom_it_woke() {
    let program = "var x\nproc p { futex_wait(x, 0) }\nproc q { futex_wake(x) }";
    let events = events(program, "p.end");
    assert_eq!(events[0]["sleeps"], true);
    assert_eq!((&events[1]["wake"], &events[1]["woken"]), (&json!("x"), &json!(["p"])));
}

#[test]
fn constants_outside_a_range_and_lost_updates_get_a_word() {
    assert_snapshot!(check("var x: 0..4\nproc p {\n  x := 7\n  if x == 9 { x++ }\n}"), @"
    3:8 information[out-of-range] 7 wraps to 3, since `x` holds 0 to 3
    4:11 information[out-of-range] `x` holds 0 to 3, so it is never 9
    4:15 hint[two-accesses] this reads `x` and then writes it, in two steps: another process can come between them, which an atomic would not allow
      fix: Split the read from the write, with a register
    ");
}

#[test]
fn a_claim_on_a_family_is_told_once() {
    assert_snapshot!(check("proc p[i in 0..3] { if i > 0 { cs: skip } }\nexpect never p.cs"), @"2:1 error[expect-failed] this claim is false: `p[1].cs` is reached almost surely");
}

#[test]
fn a_label_in_a_function_is_unreachable_only_if_no_caller_gets_there() {
    let program = "fn f(n) { if n { deep: skip } }\nproc p { f(0) }\nproc q { f(1) }";
    assert!(check(program).starts_with("1:18 hint[unreachable] `p.f.deep`"));
    assert!(check(&program.replace("f(1)", "f(0)")).starts_with("1:18 warning[unreachable]"));
}

#[test]
fn a_label_on_a_call_that_begins_with_term_is_reached() {
    let functions = "fn die() { term }\nfn quit() { die() }\nfn last() { term; return 1 }\n";
    for call in ["die()", "quit()", "if last() { skip }", "let r = last() + last()"] {
        let program = format!("proc p {{ if flip(0.5) {{ bad: {call} }} }}\nexpect never p.bad");
        let text = check(&format!("{functions}{program}"));
        assert!(text.contains("`p.bad` is reached with probability 0.5"), "{call}: {text}");
    }
}

#[test]
fn a_fence_that_keeps_a_label_off_a_term_is_not_called_unneeded() {
    let program = "fn die() { fence; term }\nproc p { cs: die() }\nexpect never p.cs && p.end";
    assert!(!check(program).contains("unneeded-fence"));
    assert!(check(&program.replace("fence; ", "")).contains("expect-failed"));
}
