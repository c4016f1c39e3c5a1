//! The scope Chances. The engine's tests hold its numbers against exact rationals.

use std::process::Command;

use serde_json::{Value, json};

use crate::client::{Debugger, pairs, text};
use crate::in_repository;

/// The rows, once the adapter has said that nothing is left to work out.
fn chances(debugger: &mut Debugger) -> Vec<Value> {
    let thread = debugger.focus();
    let frame = debugger.frames(&thread).remove(0);
    loop {
        let rows = debugger.variables(&frame, "Chances");
        if !pairs(&rows).contains("working") {
            return rows;
        }
        assert_eq!(debugger.event("invalidated")["areas"], json!(["variables"]));
    }
}

fn bounds(row: &Value) -> [f64; 2] {
    serde_json::from_str(text(&row["type"]).strip_prefix("in ").unwrap()).unwrap()
}

#[test]
fn at_the_start_they_are_those_of_analyze() {
    for file in
        ["examples/dekker.ptso", "examples/lost_wakeup.ptso", "tests/cases/pending_writes.ptso"]
    {
        for row in chances(&mut Debugger::of_file(file)) {
            let arguments =
                ["analyze", &in_repository(file), "--json", "--only", "reach", "--target"];
            let mut command = Command::new(env!("CARGO_BIN_EXE_ptso"));
            let output = command.args(arguments).arg(text(&row["name"])).output().unwrap();
            let answer: Value = serde_json::from_slice(&output.stdout).unwrap();
            let reach = |end: &str| answer["targets"][0]["reach"][end].as_f64().unwrap();
            let [lo, hi] = bounds(&row);
            assert!(
                lo <= reach("hi") && reach("lo") <= hi && hi - lo <= 1e-4 * lo,
                "{row} {answer}"
            );
        }
    }
}

#[test]
fn they_follow_the_run_there_and_back() {
    let mut debugger = Debugger::of_file("examples/store_buffering.ptso");
    let mut seen = vec![pairs(&chances(&mut debugger))];
    for thread in ["left", "right", "left", "right", "buffer of left", "buffer of right"] {
        debugger.go("stepIn", thread);
        seen.push(pairs(&chances(&mut debugger)));
    }
    insta::assert_snapshot!(seen.join("\n"));
    (0..4).for_each(|_| drop(debugger.press("stepBack")));
    assert_eq!(pairs(&chances(&mut debugger)), seen[2]);
    assert!(debugger.evaluate("left", "repl", "chances").unwrap().starts_with("both_zero: 0."));
}

#[test]
fn a_half_done_statement_and_the_target_of_the_trace_count() {
    let text = "var n\nproc p[i in 0..2] { n += 1 }\ntarget lost = final(n == 1)";
    let mut debugger =
        Debugger::with(json!({ "program": "a.ptso", "text": text, "target": "p[0].end" }));
    debugger.step(&["p[0]", "p[1]"]);
    let expected = "lost=1, almost surely p[0].end=1, almost surely hang=0, never";
    assert_eq!(pairs(&chances(&mut debugger)), expected);
}

#[test]
fn they_hold_up_no_step_and_say_when_a_budget_runs_out() {
    let program = in_repository("tests/endless.ptso");
    let mut debugger =
        Debugger::with(json!({ "program": program, "timeLimit": 1e6, "memoryLimit": 1 << 20 }));
    let frame = debugger.frames("judge").remove(0);
    let reference = debugger.reference(&frame, "Chances");
    let asked = debugger.send("variables", json!({ "variablesReference": reference }));
    let step = debugger.send("stepIn", json!({ "threadId": 1 }));
    let rows = debugger.response(asked).unwrap();
    assert!(text(&rows["variables"][1]["value"]).ends_with(" (working…)"), "{rows}");
    debugger.response(step).unwrap();
    debugger.stopped();
    drop(debugger);

    let mut debugger = Debugger::with(json!({ "program": program, "timeLimit": 0.05 }));
    let rare = chances(&mut debugger).remove(1);
    assert!(text(&rare["value"]).ends_with(" (out of time)") && bounds(&rare)[0] == 0.0, "{rare}");
}
