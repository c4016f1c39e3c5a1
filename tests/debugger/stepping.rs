//! Threads, stacks, scopes, and the three ways to step.

use serde_json::json;

use crate::client::{Debugger, list, pairs, text};
use crate::{LOCK, in_repository};

#[test]
fn processes_come_first_and_a_step_flushes_nothing() {
    let mut debugger = Debugger::of_file("examples/peterson.ptso");
    let names: Vec<String> = debugger.threads().into_iter().map(|(_, name)| name).collect();
    assert_eq!(names, ["p[0]", "p[1]", "buffer of p[0]", "buffer of p[1]"]);
    let frame = debugger.frames("p[0]").remove(0);
    assert_eq!(frame["source"]["path"], in_repository("examples/peterson.ptso"));
    let scopes = debugger.ask("scopes", json!({ "frameId": frame["id"] }));
    let scopes = list(&scopes["scopes"], |it| text(&it["name"]));
    assert_eq!(scopes, ["Registers", "Store buffer", "Memory", "Chances"]);

    (0..3).for_each(|_| drop(debugger.go("next", "p[0]")));
    assert_eq!([debugger.stack("p[0]"), debugger.stack("p[1]")], ["p[0]:9", "p[1]:6"]);
    assert_eq!(debugger.scope("p[0]", "Store buffer"), "flag[0]=1 turn=1");
    assert_eq!(debugger.stack("buffer of p[0]"), "flag[0]=1:7 turn=1:8");
    assert_eq!(debugger.scope("p[1]", "Memory"), "flag[0]=0 flag[1]=0 turn=0");

    debugger.go("next", "buffer of p[0]");
    assert_eq!(debugger.scope("p[1]", "Memory"), "flag[0]=1 flag[1]=0 turn=0");
    debugger.go("ptso/flush", "p[0]");
    debugger.event("continued");
    assert_eq!([debugger.focus(), debugger.scope("p[0]", "Store buffer")], ["p[0]", ""]);
    assert_eq!(debugger.go("stepIn", "buffer of p[0]")["text"], "The buffer of p[0] is empty.");
}

#[test]
fn under_sc_there_are_no_buffers() {
    let program = in_repository("examples/store_buffering.ptso");
    let mut debugger = Debugger::with(json!({ "program": program, "model": "sc" }));
    assert_eq!(debugger.threads().len(), 2);
    debugger.step(&["left"]);
    assert_eq!(debugger.scope("right", "Memory"), "x=1 y=0");
}

#[test]
fn the_console_tells_each_move_with_its_marks() {
    let mut debugger = Debugger::of_text(
        "var x: 0..4\nfn put(v) { x := v }\nproc p { put(5) }\nproc q {\n reg r\n r := x\n x := 2\n}",
    );
    debugger.step(&["p", "p", "q", "q", "buffer of q", "buffer of p"]);
    insta::assert_snapshot!(debugger.console());
}

#[test]
fn next_steps_over_calls_and_step_in_and_out_cross_them() {
    let mut debugger = Debugger::of_text(LOCK);
    let commands = [
        "next", "next", "stepIn", "stepIn", "stepIn", "stepOut", "stepIn", "stepBack", "next",
        "next",
    ];
    let stacks = commands.map(|command| {
        debugger.go(command, "t[3]");
        format!(
            "{command}: {} with {}",
            debugger.stack("t[3]"),
            debugger.scope("t[3]", "Registers")
        )
    });
    insta::assert_snapshot!(stacks.join("\n"));
}

#[test]
fn step_in_shows_the_call_that_next_stopped_before() {
    let mut debugger = Debugger::of_text(LOCK);
    debugger.go("next", "t[3]");
    debugger.console();
    debugger.go("stepIn", "t[3]");
    assert_eq!([debugger.stack("t[3]"), debugger.console()], ["lock:5 t[3]:20", ""]);
    let outer = debugger.frames("t[3]").remove(1);
    assert_eq!(pairs(&debugger.variables(&outer, "Registers")), "i=3 r=7");
}

#[test]
fn next_takes_one_round_of_a_spin_loop_and_gives_up_on_a_call_that_spins() {
    let mut debugger = Debugger::of_text(LOCK);
    debugger.step(&["t[3]", "t[3]"]);
    debugger.go("next", "t[4]");
    assert_eq!(debugger.go("next", "t[4]")["description"], "spins");
    debugger.console();
    assert_eq!(debugger.go("next", "t[4]")["description"], json!(null));
    assert_eq!(debugger.console().lines().count(), 1);
}

#[test]
fn a_process_that_cannot_move_says_why() {
    let mut debugger = Debugger::of_text(
        "var x, y\nproc fenced { x := 1; fence }\nproc sleeper { futex_wait(y, 0) }\n\
         proc done { skip }\nproc broken { assert y }",
    );
    debugger.step(&["fenced", "sleeper", "done", "broken"]);
    assert_eq!(debugger.stop["reason"], "exception");
    let before = debugger.picture();
    let reasons =
        ["fenced", "sleeper", "done", "broken"].map(|it| text(&debugger.go("next", it)["text"]));
    assert_eq!(
        reasons,
        [
            "fenced cannot move: its next step needs an empty buffer. Flush x=1 first.",
            "sleeper cannot move: it sleeps on y until another process wakes it.",
            "done cannot move: it has ended.",
            "broken cannot move: it has faulted (assertion fails).",
        ]
    );
    assert!(debugger.console().ends_with(&(reasons.join("\n") + "\n")));
    assert_eq!(debugger.picture(), before);
}

#[test]
fn the_outcome_of_a_draw_or_a_wake_can_be_picked() {
    let mut debugger = Debugger::of_text(
        "var x\nproc s[i in 0..2] { futex_wait(x, 0) }\n\
         proc p {\n reg a, b: u16\n a := flip(0.25)\n b := random(1000)\n futex_wake(x)\n}",
    );
    let labels = |debugger: &mut Debugger| {
        let frame = debugger.frames("p").remove(0);
        let targets = debugger.ask("stepInTargets", json!({ "frameId": frame["id"] }));
        list(&targets["targets"], |it| text(&it["label"]))
    };
    let pick = |debugger: &mut Debugger, id: u64| {
        let thread = debugger.thread("p");
        debugger.try_ask("stepIn", json!({ "threadId": thread, "targetId": id }))?;
        Ok::<_, String>(debugger.stopped())
    };
    assert_eq!(
        labels(&mut debugger),
        ["draws 0, sets a=0 (chance 0.75)", "draws 1, sets a=1 (chance 0.25)"]
    );
    assert_eq!(pick(&mut debugger, 3).unwrap_err(), "this step has no outcome 3");
    pick(&mut debugger, 2).unwrap();
    let refusal = debugger.evaluate("p", "repl", "draw 1000").unwrap_err();
    assert_eq!(refusal, "the next step of p draws from 0 to 999");
    debugger.evaluate("p", "repl", "draw 987").unwrap();
    debugger.stopped();
    assert_eq!(debugger.scope("p", "Registers"), "a=1 b=987");

    debugger.step(&["s[0]", "s[1]"]);
    assert_eq!(labels(&mut debugger), ["wakes s[0] (chance 0.5)", "wakes s[1] (chance 0.5)"]);
    pick(&mut debugger, 2).unwrap();
    assert_eq!(debugger.go("stepIn", "s[0]")["description"], "asleep");
    assert_eq!(labels(&mut debugger), [""; 0]);
}

#[test]
fn the_console_steps_and_flushes_by_name() {
    let mut debugger = Debugger::of_text("var x, flush = 5\nproc p { skip }\nproc q { x := 1 }");
    for command in ["step q", "flush q"] {
        debugger.evaluate("p", "repl", command).unwrap();
        debugger.stopped();
    }
    assert_eq!(debugger.scope("p", "Memory"), "x=1 flush=5");
    assert_eq!(debugger.evaluate("p", "repl", "flush").unwrap(), "5");
    assert!(
        debugger
            .evaluate("p", "repl", "step qq")
            .unwrap_err()
            .starts_with("there is no process `qq`")
    );
    assert_eq!(debugger.watch("p", "step"), "! there is no `step` here");
}

#[test]
fn a_long_array_opens_a_page_at_a_time() {
    let mut debugger = Debugger::of_text("var big[300] = 2\nproc p { skip }");
    let frame = debugger.frames("p").remove(0);
    let array = debugger.variables(&frame, "Memory").remove(0);
    assert_eq!(array["indexedVariables"], 300);
    let reference = &array["variablesReference"];
    let page =
        json!({ "variablesReference": reference, "filter": "indexed", "start": 298, "count": 9 });
    let cells = debugger.ask("variables", page);
    assert_eq!(pairs(cells["variables"].as_array().unwrap()), "big[298]=2 big[299]=2");
}

#[test]
fn a_pending_write_is_flushed_first_only_if_no_process_can_step() {
    let waiting = "var x\nproc p { pending x = 1; fence }";
    let mut debugger = Debugger::of_text(&format!("{waiting}\nproc q {{ skip }}"));
    let refusal = debugger.go("stepIn", "buffer of p");
    assert_eq!(refusal["text"], "A run begins with a step. Take one, and then flush.");
    debugger.step(&["q", "buffer of p"]);
    assert_eq!(debugger.scope("p", "Memory"), "x=1");

    let mut debugger = Debugger::of_text(waiting);
    debugger.step(&["buffer of p"]);
    assert_eq!(debugger.scope("p", "Memory"), "x=1");
}
