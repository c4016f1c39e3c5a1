//! Watches and hovers.

use serde_json::json;

use crate::LOCK;
use crate::client::Debugger;

#[test]
fn each_process_sees_its_own_buffer() {
    let mut debugger = Debugger::of_file("examples/peterson.ptso");
    debugger.step(&["p[0]", "p[0]"]);
    for (expression, values) in
        [("flag[0]", ["1", "0"]), ("flag", ["[1, 0]", "[0, 0]"]), ("i", ["0", "1"])]
    {
        assert_eq!(["p[0]", "p[1]"].map(|it| debugger.watch(it, expression)), values);
    }
    assert_eq!(debugger.evaluate("p[0]", "hover", "flag[i]").unwrap(), "1");
}

#[test]
fn a_frame_sees_its_locals_and_what_its_var_parameters_stand_for() {
    let mut debugger =
        Debugger::with(json!({ "program": "lock.ptso", "text": LOCK, "set": { "STEP": 9 } }));
    debugger.step(&["t[4]"; 6]);
    debugger.go("stepBack", "t[4]");
    assert_eq!(debugger.stack("t[4]"), "add:10 work:14 t[4]:21");
    let expressions = [
        "old + by * STEP",
        "cell",
        "r",
        "i",
        "n",
        "slots[1]",
        "slots[r][0]",
        "slots + 1",
        "word[0]",
        "r[0]",
        "t[3].r",
        "t[i].cs",
        "cs",
        "count(t.cs)",
        "both",
        "t[3].lock.spin",
        "t.cz",
        "t[r].cs",
        "exists j in 3..5: t[j].cs && j == 4",
        "forall j in 0..1000000000: j",
        "final(1)",
        "word ? -0x10 >> 1 : 1 / 0",
        "1 / 0",
        "0.5",
        "xchg(word, 0)",
        "hang",
        "1 +",
        "",
        "1\nvar y",
    ];
    let values = expressions.map(|it| format!("{it:?} → {}", debugger.watch("t[4]", it)));
    insta::assert_snapshot!(values.join("\n"));
    debugger.go("stepIn", "t[4]");
    assert_eq!(debugger.watch("t[4]", "slots"), "[0, 0, 0, 9]");
}

#[test]
fn each_call_of_a_function_has_its_own_parameters() {
    let mut debugger = Debugger::of_text(
        "fn f(a, b) { return a + b }\nproc p {\n reg r\n r := f(1, f(20, 30))\n}",
    );
    let mut seen = Vec::new();
    while debugger.go("stepIn", "p")["description"] != "ended" {
        seen.extend(
            debugger.stack("p").starts_with("f:").then(|| debugger.scope("p", "Registers")),
        );
    }
    assert_eq!(seen, ["a=20 b=30", "a=1 b=50"]);
}

#[test]
fn a_counter_is_shown_while_its_loop_runs() {
    let mut debugger = Debugger::of_text("proc p {\n for k in 5..7 {\n  skip\n }\n skip\n}");
    let mut seen = vec![debugger.scope("p", "Registers")];
    for _ in 0..5 {
        debugger.go("next", "p");
        seen.push(format!("{} {}", debugger.stack("p"), debugger.scope("p", "Registers")));
    }
    assert_eq!(seen, ["", "p:3 k=5", "p:2 k=5", "p:3 k=6", "p:2 k=6", "p:5 "]);
}

#[test]
fn a_litmus_test_has_its_registers_and_locations() {
    let mut debugger = Debugger::of_file("tests/editors/programs/SB.litmus");
    debugger.step(&["P0", "buffer of P0", "P1", "P1"]);
    let values = ["EAX", "eax + x + y", "P0.eax"].map(|it| debugger.watch("P1", it));
    assert_eq!(values, ["1", "3", "0"]);
}
