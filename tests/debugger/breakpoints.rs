//! Breakpoints on lines and on targets, forward and backward.

use serde_json::{Value, json};

use crate::client::{Debugger, text};
use crate::{LOCK, in_repository};

const COUNTER: &str =
    "var x\nproc p {\n  for k in 0..9 {\n    x := k\n  }\n}\ntarget done = p.end\n";

#[test]
fn a_condition_picks_the_round_in_both_directions() {
    let mut debugger = Debugger::of_text(COUNTER);
    let id = debugger.break_at(json!([{ "line": 4, "condition": "k % 3 == 1" }]))[0]["id"].clone();
    for (command, round) in
        [("continue", "1"), ("continue", "4"), ("continue", "7"), ("reverseContinue", "4")]
    {
        let stop = debugger.press(command);
        assert_eq!([&stop["reason"], &stop["hitBreakpointIds"][0]], [&json!("breakpoint"), &id]);
        assert_eq!([debugger.stack("p"), debugger.watch("p", "k")], ["p:4", round]);
    }
    debugger.press("reverseContinue");
    assert_eq!(debugger.press("reverseContinue")["reason"], "entry");
    debugger.break_at(json!([]));
    assert_eq!(debugger.press("continue")["description"], "end of the run");
}

#[test]
fn a_line_without_a_step_moves_or_is_refused() {
    let mut debugger = Debugger::of_text(LOCK);
    let asked = json!([
        { "line": 22 }, { "line": 8 }, { "line": 20 }, { "line": 27 }, { "line": 1 }, { "line": 0 },
        { "line": 999 }, { "line": 10, "condition": "olde" }, { "line": 10, "condition": "slots" },
    ]);
    let describe = |it: Value| match it["verified"] == true {
        true => it["line"].to_string(),
        false => text(&it["message"]),
    };
    let answers: Vec<String> = debugger.break_at(asked).into_iter().map(describe).collect();
    let no_step = "no process has a step on this line";
    let array = "an array is not a number; give it an index";
    assert_eq!(
        answers,
        ["23", "9", "20", "27", no_step, no_step, no_step, "there is no `olde` here", array]
    );
    let elsewhere = json!({ "source": { "path": "other.ptso" }, "breakpoints": [{ "line": 20 }] });
    assert_eq!(debugger.ask("setBreakpoints", elsewhere)["breakpoints"][0]["verified"], false);
}

#[test]
fn a_call_is_hit_once_however_long_it_spins() {
    let mut debugger = Debugger::of_text(LOCK);
    debugger.break_at(json!([{ "line": 20 }]));
    let mut hit = Vec::new();
    while debugger.press("continue")["reason"] == "breakpoint" {
        hit.push(debugger.focus());
    }
    hit.sort();
    assert_eq!(hit, ["t[3]", "t[4]"]);
}

#[test]
fn next_stops_at_a_breakpoint_inside_a_call() {
    let mut debugger = Debugger::of_text(LOCK);
    debugger.break_at(json!([{ "line": 10 }]));
    let reasons = [(); 3].map(|()| text(&debugger.go("next", "t[3]")["reason"]));
    assert_eq!(reasons, ["step", "step", "breakpoint"]);
    assert_eq!(debugger.stack("t[3]"), "add:10 work:14 t[3]:21");
}

#[test]
fn a_condition_that_faults_stops_the_run_and_says_so() {
    let mut debugger = Debugger::of_text(COUNTER);
    debugger.break_at(json!([{ "line": 4, "condition": "9 / (k - 2) > 99" }]));
    let stop = debugger.press("continue");
    assert_eq!(stop["text"], "The breakpoint's condition has no value: division by zero.");
    assert_eq!(debugger.watch("p", "k"), "2");
}

#[test]
fn a_random_run_stops_where_a_target_begins_to_hold() {
    let mut debugger = Debugger::of_file("tests/cases/flags_loop.ptso");
    let answers = debugger.break_on(json!([{ "name": "clash" }, { "name": "clsh" }]));
    assert_eq!(answers[1]["message"], "there is no target `clsh`; did you mean `clash`?");
    let stop = debugger.press("continue");
    assert_eq!([&stop["reason"], &stop["description"]], ["function breakpoint", "clash holds"]);
    assert_eq!(debugger.watch("p[0]", "clash"), "1");
    let first = debugger.picture();
    debugger.press("continue");
    debugger.press("reverseContinue");
    assert_eq!(debugger.picture(), first);
    assert_eq!(debugger.press("reverseContinue")["reason"], "entry");
}

#[test]
fn the_line_of_a_target_stands_for_the_target() {
    let mut debugger = Debugger::of_text(COUNTER);
    debugger.break_at(json!([{ "line": 7 }]));
    assert_eq!(debugger.press("continue")["description"], "done holds");
}

#[test]
fn a_hang_is_a_target_too() {
    let mut debugger = Debugger::of_file("examples/lost_wakeup.ptso");
    debugger.break_on(json!([{ "name": "hang" }]));
    debugger.step(&["worker", "worker", "boss", "boss"]);
    assert_eq!(debugger.press("continue")["description"], "hang holds");
    assert_eq!(debugger.scope("worker", "Memory"), "work=1 sleeping=1 wake=0");
}

#[test]
fn a_hang_that_cannot_be_found_withdraws_its_breakpoint() {
    let program = in_repository("tests/endless.ptso");
    let mut debugger = Debugger::with(json!({ "program": program, "timeLimit": 0.01 }));
    debugger.break_on(json!([{ "name": "hang" }]));
    let breakpoint = debugger.event("breakpoint")["breakpoint"].take();
    assert_eq!(breakpoint["verified"], false);
    assert!(text(&breakpoint["message"]).contains("`timeLimit`"), "{breakpoint}");
}

#[test]
fn breakpoints_from_before_the_launch_count_from_the_first_statement() {
    let mut debugger = Debugger::spawn();
    let from_zero =
        json!({ "adapterID": "ptso", "linesStartAt1": false, "columnsStartAt1": false });
    debugger.ask("initialize", from_zero);
    let asked = json!({ "source": { "path": "a.ptso" }, "breakpoints": [{ "line": 1 }] });
    assert_eq!(debugger.ask("setBreakpoints", asked)["breakpoints"][0]["verified"], false);
    debugger.ask("configurationDone", json!({}));
    let text = "proc p {\n/* 😀 */ skip\n}";
    debugger.ask("launch", json!({ "program": "a.ptso", "text": text }));
    assert_eq!(debugger.event("breakpoint")["breakpoint"]["verified"], true);
    assert_eq!(debugger.stopped()["reason"], "breakpoint");
    let frame = debugger.frames("p").remove(0);
    assert_eq!([&frame["line"], &frame["column"]], [1, 9]);
}
