//! Running on, pausing, and going back.

use serde_json::json;

use crate::client::Debugger;
use crate::{LOCK, in_repository};

#[test]
fn step_back_undoes_every_kind_of_move_in_turn() {
    let mut debugger = Debugger::of_text(LOCK);
    let mut pictures = Vec::new();
    let threads = ["t[3]"; 6].into_iter().chain(["t[4]", "buffer of t[3]", "t[4]"]);
    for thread in threads {
        pictures.push((thread, debugger.picture()));
        debugger.go("stepIn", thread);
    }
    for (thread, picture) in pictures.into_iter().rev() {
        debugger.go("stepBack", "t[3]");
        assert_eq!([debugger.focus(), debugger.picture()], [thread.to_owned(), picture]);
    }
    assert_eq!(debugger.press("stepBack")["text"], "This is the start of the run.");
}

#[test]
fn a_seed_fixes_the_random_run_and_breakpoints_do_not_change_it() {
    let run = |seed: u64, breakpoints| {
        let mut debugger =
            Debugger::with(json!({ "program": "a.ptso", "text": LOCK, "seed": seed }));
        debugger.break_at(breakpoints);
        while debugger.press("continue")["reason"] == "breakpoint" {}
        debugger.console()
    };
    assert_eq!(run(5, json!([])), run(5, json!([{ "line": 5 }, { "line": 23 }])));
    assert_ne!(run(5, json!([])), run(6, json!([])));
}

#[test]
fn a_long_run_is_told_in_part_and_searched_in_whole() {
    let mut debugger =
        Debugger::of_text("var x\nproc p {\n for k in 0..3000 {\n  x := k & 1\n }\n}");
    assert_eq!(debugger.press("continue")["description"], "end of the run");
    let console = debugger.console();
    assert_eq!(console.lines().count(), 200 + 1 + 20 + 1, "{console}");
    assert!(
        console.contains(" moves not shown\n") && console.contains("\n9002 p: for k"),
        "{console}"
    );
    debugger.break_at(json!([{ "line": 4, "condition": "k == 3 || k == 2000" }]));
    for round in ["2000", "3"] {
        debugger.press("reverseContinue");
        assert_eq!(debugger.watch("p", "k"), round);
    }
}

#[test]
fn an_endless_run_can_be_paused_and_taken_back() {
    let mut debugger = Debugger::of_file("examples/peterson_fenced.ptso");
    let start = debugger.picture();
    debugger.ask("continue", json!({ "threadId": 1 }));
    let refusal = debugger.try_ask("next", json!({ "threadId": 1 })).unwrap_err();
    assert_eq!(refusal, "the run is moving; pause it first");
    assert_eq!(debugger.go("pause", "p[1]")["reason"], "pause");
    assert_eq!(debugger.focus(), "p[1]");
    debugger.press("stepBack");
    assert_eq!(debugger.press("reverseContinue")["reason"], "entry");
    assert_eq!(debugger.picture(), start);
}

#[test]
fn a_buffer_that_never_drains_stops_the_run() {
    let text = "var x\nupdate lazy 0.999999999999 below 1000000\nproc p { loop { x := 1 } }";
    let mut debugger = Debugger::of_text(text);
    assert_eq!(debugger.press("continue")["description"], "too many pending writes");
}

#[test]
fn a_run_stops_at_a_fault_and_at_its_end_and_then_exits() {
    let text = "var x, y\nproc p { x := 1 / x }\nproc q { futex_wait(y, 0) }";
    let mut debugger = Debugger::launched(json!({ "program": "a.ptso", "text": text }));
    debugger.ask("configurationDone", json!({}));
    let stop = debugger.stopped();
    assert_eq!([&stop["reason"], &stop["text"]], ["exception", "p faults: division by zero."]);
    debugger.press("reverseContinue");
    debugger.step(&["p"]);
    assert_eq!(debugger.press("continue")["text"], "The run is over, with q asleep for ever.");
    debugger.ask("continue", json!({ "threadId": 1 }));
    assert_eq!(debugger.event("exited")["exitCode"], 1);
    debugger.event("terminated");
}

#[test]
fn without_debugging_a_run_goes_to_its_end() {
    let program = in_repository("examples/store_buffering.ptso");
    let mut debugger =
        Debugger::launched(json!({ "program": program, "noDebug": true, "stopOnEntry": true }));
    debugger.ask("configurationDone", json!({}));
    assert_eq!(debugger.event("exited")["exitCode"], 0);
    assert!(debugger.console().ends_with("The run is over.\n"));
}
