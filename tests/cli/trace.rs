use serde_json::json;

use crate::support::{STORE_BUFFERING, each, piped, ptso};

#[test]
fn lays_a_run_out_by_process_and_marks_the_missed_writes() {
    let text = piped("trace - --target both_zero", STORE_BUFFERING).exits(0).stdout;
    let header = text.lines().find(|line| line.starts_with("step")).unwrap();
    assert_eq!(
        header.split('│').map(str::trim).collect::<Vec<_>>(),
        ["step", "left", "right", "memory"]
    );
    for part in [" 6 x := 1", "buffer: y=1", "reads y=0", "! misses ", "flushes x=1", "at end"] {
        assert!(text.contains(part), "no `{part}` in\n{text}");
    }
}

#[test]
fn a_run_with_no_rival_is_shown_in_full() {
    let program = "var x\nproc p {\n  reg r\n  r := fadd(x, 2)\n  r := 4 / r\n}";
    insta::assert_snapshot!(piped("trace - --target p.fault", program).exits(0).stdout, @"
    The most likely run to p.fault
    2 steps at a cost of 2, with probability at least 0.999999999

    step  │ p                          │ memory
    ──────┼────────────────────────────┼───────
    start │ at line 4                  │ x=0
    ──────┼────────────────────────────┼───────
       1  │ 4 r := fadd(x, 2)          │ x=2
          │   reads x=0, sets r=0      │
       2  │ 5 r := 4 / r               │
          │   faults: division by zero │
    ──────┼────────────────────────────┼───────
    then  │ at fault                   │ x=2
    ");
}

#[test]
fn json_lists_the_events() {
    let json = ptso("trace tests/cases/dekker.ptso --target clash --json").exits(0).json();
    let events = &json["trace"]["events"];
    let steps: Vec<_> =
        events.as_array().unwrap().iter().filter(|event| event["kind"] == "step").collect();
    assert_eq!(steps.len(), 4);
    assert!(
        steps.iter().any(|step| step["line"] == 6 && step["missed"][0]["value"] == 1),
        "{events}"
    );
    let probability = json["trace"]["probability"]["hi"].as_f64().unwrap();
    assert!(0.0 < probability && probability < 0.0225);
}

#[test]
fn miss_shows_the_loops_that_the_processes_are_stuck_in() {
    let line = "trace tests/cases/livelock.ptso --target p[0].cs --miss";
    let text = ptso(line).exits(0).stdout;
    assert_eq!(text.matches("for ever in:\n   7 while flag[1 - i]\n").count(), 2, "{text}");
    let json = ptso(&format!("{line} --json")).json();
    assert_eq!(each(&json["trace"]["loops"], "process"), json!(["p[0]", "p[1]"]));
}

#[test]
fn miss_explains_starvation_after_a_first_visit() {
    let starving =
        "var lock\nproc p { while true { cs: skip; while lock {} } }\nproc q { lock := 1 }";
    let json = piped("trace - --target p.cs --miss --json", starving).exits(0).json();
    assert_eq!(json["goal"], "lose");
    assert_eq!(each(&json["trace"]["loops"][0]["statements"], "text"), json!(["while lock"]));
}

#[test]
fn says_so_when_there_is_no_such_run() {
    let unreachable = ptso("trace tests/cases/dekker.ptso --target clash --model sc").exits(0);
    assert_eq!(unreachable.stdout, "There is no run to clash: it is unreachable.\n");
    let certain = ptso("trace tests/cases/dekker.ptso --target p[0].end --miss --json").exits(0);
    assert!(certain.json()["trace"].is_null());
}

#[test]
fn marks_a_write_that_lands_on_a_newer_one() {
    // No read misses a write in this run, and yet it is the bug.
    let text = ptso("trace examples/peterson.ptso --target clash").exits(0).stdout;
    assert!(
        text.contains("! overtakes its own turn=") && text.contains("! overwrites turn="),
        "{text}"
    );
    assert!(
        !ptso("trace examples/peterson.ptso --target p[0].cs --model sc").stdout.contains("! ")
    );
}

#[test]
fn a_far_run_can_miss_a_target_by_flushing_at_once() {
    let program = "var x\nproc p { for k in 0..20000 { skip }; x := 1 }
target late = p.end && !final(true)";
    let json = piped("trace - --target late --miss --json", program).exits(0).json();
    assert_eq!(json["goal"], "miss");
    assert_eq!(json["trace"]["events"].as_array().unwrap().last().unwrap()["kind"], "flush");
}
