//! How quickly the built binary answers, and in how much memory: `cargo bench --bench solver [TABLE…]`.
//!
//! The tables are `ladder`, `bugs`, `field`, `graphs`, `questions`, `scale`, `growth`, `simulate`
//! and `limits`; all run by default.
//! `litmus=FOLDER` also times a collection of litmus tests. Memory is read from `/proc`.

mod run;
mod verdicts;

use std::env;

use crate::run::{Run, heading};

const QUESTIONS: [(&str, &str); 5] = [
    // The lock with a switch for its fence, which has one step more than `examples/peterson.ptso`.
    ("Peterson, cost", "tests/cases/peterson.ptso --target clash --only cost"),
    ("Lamport's fast mutex, cost", "benches/programs/fast_mutex.ptso --target clash --only cost"),
    ("Burns for 2, cost", "benches/programs/burns.ptso --target clash --only cost --set N=2"),
    ("ring of 16, cost", "tests/cases/ring.ptso --target consumer.lap --only cost --set SIZE=16"),
    (
        "bakery for 2, 3 rounds, reach",
        "benches/programs/bakery.ptso --target clash --only reach --set N=2 --set ROUNDS=3",
    ),
];

const SCALE: [(&str, &str); 3] = [
    ("bakery for 3, reach to 4 digits", "benches/programs/bakery.ptso --only reach --epsilon 1e-4"),
    ("Burns for 3, cost to 1%", "benches/programs/burns.ptso --only cost --epsilon 1e-2"),
    ("filter for 3, cost to 1%", "benches/programs/filter.ptso --only cost --epsilon 1e-2"),
];

/// Pairs of runs, the second on about ten times the nodes of the first.
const GROWTH: [(&str, &str); 6] = [
    (
        "bakery for 2, 3 rounds",
        "benches/programs/bakery.ptso --target clash --only reach --set N=2 --set ROUNDS=3",
    ),
    (
        "bakery for 2, 8 rounds",
        "benches/programs/bakery.ptso --target clash --only reach --set N=2 --set ROUNDS=8",
    ),
    ("fast mutex for 2", "benches/programs/fast_mutex.ptso --target clash --only cost"),
    ("Burns for 3", "benches/programs/burns.ptso --target clash --only cost"),
    ("ring of 16", "tests/cases/ring.ptso --target consumer.lap --only cost --set SIZE=16"),
    ("ring of 40", "tests/cases/ring.ptso --target consumer.lap --only cost --set SIZE=40"),
];

fn main() {
    let wanted: Vec<String> = env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let tables: [(&str, fn()); 9] = [
        ("ladder", verdicts::ladder),
        ("bugs", verdicts::bugs),
        ("field", verdicts::field),
        ("graphs", verdicts::graphs),
        ("questions", questions),
        ("scale", scale),
        ("growth", growth),
        ("simulate", simulate),
        ("limits", limits),
    ];
    for (name, table) in tables {
        if wanted.is_empty() || wanted.iter().any(|word| word == name) {
            table();
        }
    }
    wanted.iter().filter_map(|word| word.strip_prefix("litmus=")).for_each(litmus);
}

fn questions() {
    heading(&["To six digits", "Time", "Memory", "Nodes", "Answer"]);
    for (name, arguments) in QUESTIONS {
        Run::best_of(3, &format!("analyze {arguments} --epsilon 1e-6")).print_answer(name);
    }
}

fn scale() {
    heading(&["Three processes", "Time", "Memory", "Nodes", "Answer"]);
    for (name, arguments) in SCALE {
        Run::best_of(1, &format!("analyze {arguments} --target clash")).print_answer(name);
    }
}

fn growth() {
    heading(&["To six digits", "Nodes", "Time a node", "Peak memory a node"]);
    for (name, arguments) in GROWTH {
        let run = Run::best_of(1, &format!("analyze {arguments} --epsilon 1e-6 --time-limit 300"));
        let nodes = run.number("states");
        let (micros, bytes) = (run.seconds * 1e6 / nodes, run.mebibytes * 1024.0 * 1024.0 / nodes);
        println!("| {name} | {nodes} | {micros:.1} µs | {bytes:.0} bytes |");
    }
}

fn simulate() {
    heading(&["Simulation", "Threads", "Million steps a second"]);
    for (name, program) in [
        ("Peterson", "tests/cases/peterson.ptso"),
        ("filter for 5", "benches/programs/filter.ptso --set N=5"),
    ] {
        for threads in [1, 2] {
            let run = Run::best_of(
                3,
                &format!("simulate {program} --runs 3000 --steps 10000 --threads {threads}"),
            );
            println!(
                "| {name} | {threads} | {:.1} |",
                run.number("total_steps") / run.seconds / 1e6
            );
        }
    }
}

fn limits() {
    heading(&["filter for 6", "Time", "Memory", "Exit status"]);
    for limits in [
        "--time-limit 1",
        "--time-limit 10",
        "--time-limit 20 --memory-limit 64",
        "--time-limit 20 --memory-limit 512",
        "--time-limit 60 --memory-limit 2048",
    ] {
        let command = format!("analyze benches/programs/filter.ptso --set N=6 {limits}");
        let Run { seconds, mebibytes, status, .. } = Run::new(command.split(' '));
        println!("| `{limits}` | {seconds:.1} s | {mebibytes:.0} MiB | {} |", status.unwrap());
    }
}

fn litmus(folder: &str) {
    heading(&["Litmus tests", "Time on one thread"]);
    let run = Run::new(["litmus", folder, "--threads", "1"]);
    println!("| {} | {:.2} s |", run.output.lines().count(), run.seconds);
}
