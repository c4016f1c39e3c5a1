//! What is printed when a program is far too large.

use crate::support::ptso;

const LARGE: &str = "benches/programs/filter.ptso --set N=6";

#[test]
fn analyze_keeps_an_estimate_apart_from_the_proved_bounds() {
    let run =
        ptso(&format!("analyze {LARGE} --target p[0].cs --target clash --json --memory-limit 4"))
            .exits(3);
    assert!(run.stderr.contains("--memory-limit"), "{}", run.stderr);
    let json = run.json();
    assert_eq!(json["exhausted"], "memory");
    let target = &json["targets"][0];
    assert_eq!(target["converged"], false);
    assert!(target["cost"]["hi"].is_null());
    let estimate = &target["estimate"];
    assert!(estimate["hits"].as_u64().unwrap() > 0, "{estimate}");
    assert!(estimate["lo"].as_f64() > target["reach"]["lo"].as_f64(), "{target}");
}

#[test]
fn the_table_marks_an_estimate_as_one() {
    let run = ptso(&format!("analyze {LARGE} --target clash --memory-limit 4")).exits(3);
    assert!(run.stdout.contains("Estimates, not proofs"), "{}", run.stdout);
}

#[test]
fn every_command_ends_with_status_3_when_time_runs_out() {
    for command in
        ["analyze", "check", "trace --target clash", "fence --forbid clash", "simulate --runs 1e12"]
    {
        let run = ptso(&format!("{command} {LARGE} --time-limit 0.3")).exits(3);
        let advice = "the time limit ran out; raise it with --time-limit";
        assert!((run.stdout + &run.stderr).contains(advice), "{command}");
    }
}

#[test]
fn check_names_what_is_undecided_and_why() {
    let json = ptso(&format!("check {LARGE} --json --time-limit 0.3")).exits(3).json();
    let diagnostics = json["files"][0]["diagnostics"].as_array().unwrap();
    assert!(diagnostics.iter().any(|diagnostic| diagnostic["line"] == 26), "{json}");
    for diagnostic in diagnostics {
        assert_eq!([&diagnostic["code"], &diagnostic["severity"]], ["undecided", "information"]);
        assert!(diagnostic["message"].as_str().unwrap().ends_with("raise it with --time-limit"));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn an_interrupt_prints_what_is_known() {
    use crate::support::{Run, command};

    let child = command(&format!("analyze {LARGE} --target clash --json")).spawn().unwrap();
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
