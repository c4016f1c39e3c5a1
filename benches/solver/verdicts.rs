//! The tables on verdicts for several processes.

use crate::run::{Run, heading};

const LADDER: &str = "benches/programs/ladder";

pub fn ladder() {
    heading(&["`check`", "Time", "Memory", "Exit status"]);
    for (lock, size) in [
        ("filter", 4),
        ("bakery", 4),
        ("burns", 5),
        ("szymanski", 5),
        ("mcs", 6),
        ("ticket", 8),
        ("ttas", 16),
        ("rwlock", 6),
        ("filter", 5),
    ] {
        let command = format!("check {LADDER}/{lock}.ptso --set N={size}");
        let Run { seconds, mebibytes, status, .. } = Run::new(command.split(' '));
        println!(
            "| {lock} for {size} | {seconds:.1} s | {mebibytes:.0} MiB | {} |",
            status.unwrap()
        );
    }
}

/// The least time limit, of a few, within which `check` refutes mutual exclusion with a run.
pub fn bugs() {
    heading(&["Without fences", "3 processes", "4", "5"]);
    for lock in ["filter", "bakery", "burns", "szymanski"] {
        let least_limit = |size: u32| {
            let is_refuted = |limit: &f64| {
                let command = format!(
                    "check {LADDER}/{lock}.ptso --set N={size} --set FENCED=0 --time-limit {limit}"
                );
                let json = Run::new(command.split(' ')).json();
                let diagnostics = json["files"][0]["diagnostics"].as_array().unwrap();
                diagnostics
                    .iter()
                    .any(|it| it["code"] == "expect-failed" && it["related"][0].is_object())
            };
            let limit = [0.1, 0.25, 0.5, 1.0, 2.0].into_iter().find(is_refuted);
            limit.map_or("over 2 s".to_owned(), |limit| format!("{limit} s"))
        };
        println!("| {lock} | {} |", [3, 4, 5].map(least_limit).join(" | "));
    }
}

/// The whole check, and whether every claim is settled within the editor's two seconds.
pub fn field() {
    heading(&["Model", "With the bug", "Fixed", "Settled in 2 s"]);
    for model in [
        "aba",
        "deque",
        "epoch",
        "futex_mutex",
        "guarded_counter",
        "hazard",
        "mcs",
        "parker",
        "polled_ring",
    ] {
        let check = |fix: u32, limit: u32| {
            let file = format!("benches/programs/field/{model}.ptso");
            Run::new(format!("check {file} --set FIX={fix} --time-limit {limit}").split(' '))
        };
        let [buggy, fixed] = [0, 1].map(|fix| check(fix, 60).seconds);
        let settled = [0, 1].map(|fix| !check(fix, 2).output.contains("\"undecided\""));
        println!("| {model} | {buggy:.2} s | {fixed:.2} s | {settled:?} |");
    }
}

pub fn graphs() {
    heading(&[
        "`clash` is never reached",
        "Nodes",
        "Time a node",
        "On two threads",
        "Memory a node",
    ]);
    for (lock, size) in [
        ("ticket", 7),
        ("ticket", 8),
        ("ticket", 9),
        ("mcs", 5),
        ("mcs", 6),
        ("bakery", 4),
        ("ttas", 16),
    ] {
        let [one, two] = [1, 2].map(|threads| {
            let question = "--target clash --only reach --memory-limit 4096";
            let command = format!(
                "analyze {LADDER}/{lock}.ptso --set N={size} {question} --threads {threads}"
            );
            Run::best_of(2, &command)
        });
        let nodes = one.number("states");
        let [alone, shared] = [&one, &two].map(|run| run.seconds * 1e6 / nodes);
        let bytes = one.mebibytes * 1024.0 * 1024.0 / nodes;
        println!(
            "| {lock} for {size} | {nodes} | {alone:.2} µs | {shared:.2} µs | {bytes:.0} bytes |"
        );
    }
}
