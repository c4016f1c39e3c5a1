//! What is printed when a program is far too large.

use crate::support::{ENDLESS, ONLY_MEMORY, ONLY_TIME, piped, ptso};

#[test]
fn analyze_keeps_an_estimate_apart_from_the_proved_bounds() {
    let run = ptso(&format!("analyze {ENDLESS} --target common --json {ONLY_MEMORY}")).exits(3);
    assert!(run.stderr.contains("--memory-limit"), "{}", run.stderr);
    let json = run.json();
    assert_eq!(json["exhausted"], "memory");
    let target = &json["targets"][0];
    assert_eq!(target["converged"], false);
    assert!(target["cost"]["hi"].is_null());
    assert!(target["reach"]["lo"].as_f64().unwrap() > 0.0, "{target}");
    let estimate = &target["estimate"];
    assert!(estimate["hits"].as_u64().unwrap() > 0, "{estimate}");
    assert!(estimate["lo"].as_f64() > target["reach"]["lo"].as_f64(), "{target}");
}

#[test]
fn the_table_marks_an_estimate_as_one() {
    let run = ptso(&format!("analyze {ENDLESS} --target common {ONLY_MEMORY}")).exits(3);
    assert!(run.stdout.contains("Estimates, not proofs"), "{}", run.stdout);
}

#[test]
fn every_command_ends_with_status_3_when_time_runs_out() {
    for command in
        ["analyze", "check", "trace --target rare", "fence --forbid rare", "simulate --runs 1e12"]
    {
        let run = ptso(&format!("{command} {ENDLESS} {ONLY_TIME}")).exits(3);
        let advice = "the time limit ran out; raise it with --time-limit";
        assert!((run.stdout + &run.stderr).contains(advice), "{command}");
    }
}

#[test]
fn check_names_what_is_undecided_and_why() {
    let mut lines = include_str!("../endless.ptso").lines();
    let rare = lines.position(|line| line.starts_with("target rare")).unwrap() + 1;
    for (limits, advice) in [(ONLY_TIME, "--time-limit"), (ONLY_MEMORY, "--memory-limit")] {
        let json = ptso(&format!("check {ENDLESS} --json {limits}")).exits(3).json();
        let diagnostics = json["files"][0]["diagnostics"].as_array().unwrap();
        assert!(diagnostics.iter().any(|diagnostic| diagnostic["line"] == rare), "{json}");
        for diagnostic in diagnostics {
            assert_eq!(
                [&diagnostic["code"], &diagnostic["severity"]],
                ["undecided", "information"]
            );
            let message = diagnostic["message"].as_str().unwrap();
            assert!(message.ends_with(&format!("raise it with {advice}")), "{message}");
        }
    }
}

#[cfg(target_os = "linux")]
#[test]
fn an_interrupt_prints_what_is_known() {
    use crate::support::{Run, command};

    let line = format!("analyze {ENDLESS} --target rare --json --time-limit 1e9");
    let child = command(&line).spawn().unwrap();
    let catches_interrupts = || {
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
        assert!(!status.contains("zombie"));
        let mask = status.lines().find_map(|line| line.strip_prefix("SigCgt:")).unwrap();
        u64::from_str_radix(mask.trim(), 16).unwrap() & 0b10 != 0
    };
    while !catches_interrupts() {
        std::thread::sleep(std::time::Duration::from_millis(20));
    }
    let signal = format!("kill -INT {}", child.id());
    assert!(std::process::Command::new("sh").args(["-c", &signal]).status().unwrap().success());
    let json = Run::from(child.wait_with_output().unwrap()).exits(3).json();
    assert_eq!(json["exhausted"], "interrupted");
    assert_eq!(json["targets"][0]["reach"]["verdict"], "unknown");
}

/// Its graph has billions of nodes, and only that shows its labels to be unreachable.
const COUNTERS: &str = "var a: 0..50, b: 0..40, c: 0..60, d: 0..30, idle, data, ready
proc p[i in 0..5] {
  reg seen
  loop {
    seen := a; a := seen + b + 1; b := c + i; c := d + a; d := d + seen
    idle := idle + 1; data := 1; ready := 1
    if a + b + c + d > 9 && ready && !data { one: skip; two: skip; three: skip }
  }
}";

#[test]
fn a_program_that_is_too_large_is_told_why_once() {
    let json = piped(&format!("check - --json {ONLY_MEMORY}"), COUNTERS).exits(3).json();
    let diagnostics = json["files"][0]["diagnostics"].as_array().unwrap();
    let open: Vec<_> = diagnostics.iter().filter(|it| it["code"] == "undecided").collect();
    let [only] = open[..] else { panic!("{json}") };
    assert_eq!(only["related"].as_array().unwrap().len(), 2, "{only}");
    let note = only["notes"][0].as_str().unwrap();
    assert!(note.starts_with("`c` (60 values), `a` ("), "{note}");
    assert!(note.contains("`p` (5 members)") && !note.contains("idle"), "{note}");
    let stderr = piped(&format!("analyze - {ONLY_MEMORY}"), COUNTERS).exits(3).stderr;
    assert_eq!(stderr.matches("`c` (60 values)").count(), 1, "{stderr}");
}

#[test]
fn more_time_is_not_advised_for_a_graph_that_would_not_fit() {
    for command in ["check -", "analyze -", "fence - --forbid p.one"] {
        let run = piped(&format!("{command} --time-limit 0.001 --memory-limit 64"), COUNTERS);
        let text = run.stdout + &run.stderr;
        assert!(text.contains("too large") && !text.contains("--time-limit"), "{text}");
    }
}

#[test]
fn a_process_without_loops_ends_whatever_the_others_do() {
    let text = format!("domain 256\n{}", include_str!("../faults/plain_end.ptso"));
    let json = piped("analyze - --target q.end --only reach --json", &text).exits(0).json();
    assert_eq!(json["targets"][0]["reach"]["verdict"], "almost-surely");
}
