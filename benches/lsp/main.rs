//! How quickly the built server answers, as an editor sees it: `cargo bench --bench lsp [ROW…]`.
//!
//! The rows are `keystroke`, `reparse`, `open`, `busy`, `cancel` and `memory`; all run by default.

#[path = "../../tests/protocol/connection.rs"]
mod connection;
mod editor;

use std::fmt::Write as _;
use std::hint::black_box;
use std::thread::sleep;
use std::time::{Duration, Instant};
use std::{env, fs};

use ptso_syntax::{Span, parse};
use serde_json::json;

use editor::{Editor, URI};

const CASES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cases");
/// Typed a letter at a time, so that some of the texts on the way compile and some do not.
const TYPED: &str = "; seen := (seen + 12) % 7";
/// Several times faster than a person, but long enough for an analysis to get going.
const TYPING_PAUSE: Duration = Duration::from_millis(20);

fn main() {
    // `cargo test --all-targets` runs this too, without the flag and without optimisation.
    if !env::args().any(|word| word == "--bench") {
        return;
    }
    let wanted: Vec<String> = env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let rows: [(&str, fn()); 6] = [
        ("keystroke", keystroke),
        ("reparse", reparse),
        ("open", open),
        ("busy", busy),
        ("cancel", cancel),
        ("memory", memory),
    ];
    println!("| What | Median | 95th percentile | Aim |\n|---|---|---|---|");
    for (name, row) in rows {
        if wanted.is_empty() || wanted.iter().any(|word| word == name) {
            row();
        }
    }
}

fn time(work: impl FnOnce()) -> Duration {
    let start = Instant::now();
    work();
    start.elapsed()
}

/// The median and the 95th percentile, in milliseconds.
fn percentiles(mut samples: Vec<Duration>) -> [f64; 2] {
    samples.sort_unstable();
    [50, 95].map(|percent| samples[(samples.len() * percent).div_ceil(100) - 1].as_secs_f64() * 1e3)
}

fn report(what: &str, samples: Vec<Duration>, aim: &str) {
    let [median, high] = percentiles(samples);
    println!("| {what} | {median:.2} ms | {high:.2} ms | {aim} |");
}

/// 2,000 lines in this many processes, made of blocks of ten.
fn long_program(processes: usize) -> String {
    let mut text = String::new();
    let blocks = 200 / processes;
    for process in 0..processes {
        let _ = writeln!(text, "var flag{process}, turn{process}\nproc p{process} {{\n  reg seen");
        for block in 0..blocks {
            let _ = write!(
                text,
                "  retry{block}: flag{process} := 1 // announce
  seen := turn{process}
  if seen == {block} && flag0 != 0 {{
    flag{process} := 0
    goto retry{block}
  }}
"
            );
            if block > 0 {
                let _ = writeln!(text, "  while seen < 3 {{\n    seen := seen + 1\n  }}\n  fence");
            }
        }
        text += "}\n";
    }
    assert_eq!(text.lines().count(), 2000);
    text
}

/// Twenty line ends, spread over the text, after which [`TYPED`] can stand. The last comes first.
fn typing_places(text: &str) -> Vec<usize> {
    let places: Vec<usize> = text.match_indices("\n  if seen").map(|(at, _)| at).collect();
    places.into_iter().rev().step_by(10).collect()
}

fn keystroke() {
    for (processes, shape) in [(50, "50 processes"), (1, "one process")] {
        let text = long_program(processes);
        let mut editor = Editor::open(&text, json!({}));
        editor.wait_until_idle();
        let mut samples = Vec::new();
        for place in typing_places(&text) {
            for (typed, letter) in TYPED.char_indices() {
                let change = editor.change(place + typed..place + typed, &letter.to_string());
                samples.push(time(|| editor.send_and_await_diagnostics(change)));
                sleep(TYPING_PAUSE);
            }
        }
        report(&format!("keystroke to diagnostics, 2,000 lines in {shape}"), samples, "10 ms");
    }
}

fn reparse() {
    let text = long_program(50);
    let mut tree = parse(&text);
    let (mut incremental, mut full) = (Vec::new(), Vec::new());
    for place in typing_places(&text) {
        for (typed, letter) in TYPED.char_indices() {
            let (at, letter) = (Span::empty(place + typed), letter.to_string());
            incremental.push(time(|| tree = tree.edit(at, &letter)));
            full.push(time(|| drop(black_box(parse(tree.text())))));
        }
    }
    let (slow, fast) = (percentiles(full.clone()), percentiles(incremental.clone()));
    report("full parse of the file with 50 processes", full, "");
    report("incremental reparse of it", incremental, "");
    let [median, high] = [0, 1].map(|which| slow[which] / fast[which]);
    println!(
        "| incremental against full | {median:.0} times faster | {high:.0} times faster | 10 times |"
    );
}

/// A new server for each sample, so that nothing comes from the cache.
fn open() {
    let mut paths: Vec<_> =
        fs::read_dir(CASES).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "ptso"));
    paths.sort();
    for path in paths {
        let text = fs::read_to_string(&path).unwrap();
        let mut is_settled = true;
        let sample = |_| {
            let mut editor = Editor::start(json!({}));
            time(|| {
                editor.show(&text);
                editor.wait_until_idle();
                for lens in editor.request("textDocument/codeLens", json!({})).as_array().unwrap() {
                    let hover = editor
                        .request("textDocument/hover", json!({"position": lens["range"]["start"]}));
                    is_settled &= !hover.to_string().contains("bounds");
                }
            })
        };
        let samples = (0..20).map(sample).collect();
        let (name, note) =
            (path.file_name().unwrap().display(), if is_settled { "" } else { " (not settled)" });
        report(&format!("open to all diagnostics and hovers, `{name}`{note}"), samples, "200 ms");
    }
}

/// A program that no budget solves, with budgets that keep its analysis running.
fn endless() -> Editor {
    let text = include_str!("../../tests/endless.ptso");
    let budget = json!({"timeLimit": 3600, "memoryLimit": 4096});
    Editor::open(text, json!({"background": budget, "full": budget}))
}

/// The background analysis and a lens together want every core.
fn busy() {
    let mut editor = endless();
    let cost = json!({"command": "ptso.cost", "arguments": [{"uri": URI, "target": "rare"}]});
    editor.ask("workspace/executeCommand", cost);
    for (method, place) in [("hover", "late:"), ("completion", "lucky\n")] {
        let params = json!({"position": editor.position(editor.text.find(place).unwrap())});
        let sample = |_| {
            sleep(TYPING_PAUSE);
            time(|| {
                assert!(
                    !editor.request(&format!("textDocument/{method}"), params.clone()).is_null()
                )
            })
        };
        report(
            &format!("{method} while two large analyses run"),
            (0..200).map(sample).collect(),
            "20 ms",
        );
    }
    assert_eq!(editor.running, 2);
}

/// A job leaves the status only when its thread has returned from the engine.
fn cancel() {
    let sample = |round: u64| {
        let mut editor = endless();
        sleep(Duration::from_millis(50 * (round + 1)));
        // The new program is tiny, so the time is that of stopping the old one.
        let switch = editor.text.find("RUNNING = 1").unwrap() + "RUNNING = ".len();
        let change = editor.change(switch..switch + 1, "0");
        time(|| {
            editor.send_and_await_diagnostics(change);
            editor.wait_until_idle();
        })
    };
    report(
        "edit to the end of obsolete work, 0.05 to 2 s into it",
        (0..40).map(sample).collect(),
        "50 ms",
    );
}

/// Each edit makes a program that the server has not seen, and each is analysed to the end.
fn memory() {
    let dekker = fs::read_to_string(format!("{CASES}/dekker.ptso")).unwrap();
    let cost = |edit: u32| format!("cost fence = {edit:5}\n");
    let mut editor = Editor::open(&(cost(1) + &dekker), json!({}));
    let mut sizes = Vec::new();
    for edit in 1..=10_000 {
        let change = editor.change(0..cost(edit).len(), &cost(edit + 1));
        editor.send_and_await_diagnostics(change);
        editor.wait_until_idle();
        if [1, 1_000, 5_000, 10_000].contains(&edit) {
            sizes.push(format!("{:.1}", editor.resident_mebibytes()));
        }
    }
    let sizes = sizes.join(", ");
    println!(
        "| memory after 1, 1,000, 5,000 and 10,000 edits | {sizes} MiB | | at most 96 MiB more |"
    );
}
