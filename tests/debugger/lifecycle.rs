//! Bad programs, bad arguments, bad messages, and the end of the adapter.

use serde_json::{Value, json};

use crate::client::Debugger;
use crate::{LOCK, in_repository};

#[test]
fn a_launch_that_fails_says_why_and_another_can_follow() {
    let mut debugger = Debugger::initialized();
    let of = |text: &str, mut more: Value| {
        (more["program"], more["text"]) = ("a.ptso".into(), text.into());
        more
    };
    let launches = [
        json!(null),
        json!({ "program": 7 }),
        json!({ "program": in_repository("examples") }),
        of("proc p {\n  x := 1\n  y := 2\n}", json!({})),
        of(LOCK, json!({ "stopOnEntry": "yes" })),
        of(LOCK, json!({ "model": "arm" })),
        of(LOCK, json!({ "seed": -1 })),
        of(LOCK, json!({ "set": { "STEP": 1.5 } })),
        of(LOCK, json!({ "set": { "STEPS": 1 } })),
        of(LOCK, json!({ "timeLimit": 0 })),
        of(LOCK, json!({ "miss": true })),
        of(LOCK, json!({ "target": "cs" })),
        of(LOCK, json!({ "target": "both" })),
        of(LOCK, json!({ "target": "t.cs", "moves": "0" })),
        of(LOCK, json!({ "moves": "0 1 0f" })),
        of(LOCK, json!({ "moves": "2" })),
        of(LOCK, json!({ "moves": "0:1" })),
        of("var x\nproc p { pending x = 1 }", json!({ "model": "sc" })),
        json!({ "program": in_repository("tests/endless.ptso"), "target": "rare", "timeLimit": 0.01 }),
    ];
    let problems = launches.map(|it| debugger.try_ask("launch", it).unwrap_err());
    insta::assert_snapshot!(problems.join("\n"));
    let missing = debugger.try_ask("launch", json!({ "program": "missing.ptso" })).unwrap_err();
    assert!(missing.starts_with("cannot read missing.ptso: "), "{missing}");
    debugger.ask("launch", of(LOCK, json!({ "set": [] })));
    assert_eq!(
        debugger.try_ask("launch", of(LOCK, json!({}))).unwrap_err(),
        "a run is under way already"
    );
}

#[test]
fn a_malformed_message_gets_an_error_and_the_adapter_reads_on() {
    for mut debugger in [Debugger::initialized(), Debugger::of_text(LOCK)] {
        debugger.connection.send_bytes(b"Content-Length: many\r\n\r\n");
        for body in [&b"{"[..], b"\xff", b"[]", b"7", b"null", b"{\"seq\": \"1\"}"] {
            debugger.connection.send_body(body);
        }
        debugger.connection.send_body(b"{\"seq\": 99, \"type\": \"request\"}");
        assert!(debugger.response(99).unwrap_err().starts_with("a message is malformed"));
        assert_eq!(debugger.console().matches("error: a message is malformed").count(), 7);
        debugger.ask("threads", Value::Null);
    }
}

#[test]
fn no_argument_of_any_request_brings_the_adapter_down() {
    let commands = [
        "initialize",
        "attach",
        "setBreakpoints",
        "setFunctionBreakpoints",
        "stackTrace",
        "scopes",
        "variables",
        "evaluate",
        "stepInTargets",
        "next",
        "stepIn",
        "stepOut",
        "stepBack",
        "ptso/flush",
        "reverseContinue",
        "pause",
        "source",
        "disassemble",
    ];
    let values = [
        json!(null),
        json!(0),
        json!(2),
        json!(127),
        json!(-1),
        json!(u32::MAX),
        json!(u64::MAX),
        json!("é"),
        json!([]),
    ];
    for mut debugger in [Debugger::initialized(), Debugger::of_text(LOCK)] {
        let mut refusals = 0;
        for (command, it) in
            commands.iter().flat_map(|command| values.iter().map(move |it| (command, it)))
        {
            let everywhere = json!({
                "threadId": it, "frameId": it, "variablesReference": it, "targetId": it, "start": it,
                "count": it, "startFrame": it, "levels": it, "expression": it.to_string(),
                "source": { "path": "test.ptso" }, "breakpoints": [{ "line": it, "name": it }],
            });
            for arguments in [it.clone(), everywhere] {
                refusals += usize::from(debugger.try_ask(command, arguments).is_err());
            }
        }
        assert!(refusals > 200, "{refusals}");
        debugger.ask("disconnect", Value::Null);
        assert!(debugger.exits());
    }
}

#[test]
fn the_deepest_expression_is_evaluated_and_a_deeper_one_refused() {
    let mut debugger = Debugger::of_text("var a[1]\nproc p { skip }");
    let nested = |depth: usize| format!("{}0{}", "a[".repeat(depth), "]".repeat(depth));
    assert_eq!(debugger.watch("p", &nested(256)), "0");
    assert!(debugger.watch("p", &nested(5000)).contains("limit"));
}

#[test]
fn the_adapter_ends_with_its_client_whatever_it_is_doing() {
    let program = in_repository("tests/endless.ptso");
    let searching = || {
        let mut debugger = Debugger::initialized();
        let endless = json!({ "program": program, "target": "rare", "timeLimit": 1e6, "memoryLimit": 1 << 20 });
        debugger.send("launch", endless);
        debugger
    };
    let running = || {
        let mut debugger = Debugger::of_file("examples/peterson.ptso");
        debugger.ask("continue", json!({ "threadId": 1 }));
        debugger
    };
    for start in [&Debugger::spawn as &dyn Fn() -> Debugger, &searching, &running] {
        let mut debugger = start();
        debugger.ask("disconnect", json!({}));
        assert!(debugger.exits());
        let mut debugger = start();
        debugger.connection.server.stdin.take();
        assert!(debugger.exits());
    }
}
