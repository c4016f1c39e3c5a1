//! Times a full parse of a 2,000-line program against the work that one keystroke in it takes.
//! Run with `cargo bench -p ptso-program`.

use std::hint::black_box;
use std::time::{Duration, Instant};

use ptso_syntax::{Span, parse};

const LINES: usize = 2_000;
const SAMPLES: usize = 300;

/// `#` stands for the number of the round.
const ROUND: &str = "  flag[0] := 1
  turn := (k + 1) % 2
  wait#: while flag[1] && k < 2 {
    if turn != 0 then wait# // back off
    k := k + 1
  }
  cs#: flag[0] := 0
  fence
";

fn program(processes: usize) -> String {
    let rounds = LINES / processes / ROUND.lines().count();
    let body: String = (0..rounds).map(|round| ROUND.replace('#', &round.to_string())).collect();
    let process = |number: usize| format!("proc p{number} {{ reg k\n{body}}}\n");
    format!("var flag[2], turn\n{}", (0..processes).map(process).collect::<String>())
}

fn percentile_95<Output>(mut work: impl FnMut(usize) -> Output) -> Duration {
    let time = |sample: usize| {
        let start = Instant::now();
        black_box(work(sample));
        start.elapsed()
    };
    let mut times: Vec<Duration> = (0..SAMPLES).map(time).collect();
    times.sort();
    times[SAMPLES * 95 / 100]
}

fn main() {
    println!("processes  lines  full parse  reparse  ratio  reparse and lowering");
    for processes in [50, 25, 10, 1] {
        let text = program(processes);
        let parsed = parse(&text);
        let digits: Vec<usize> = text.match_indices(":= 1").map(|(at, _)| at + 3).collect();
        let keystroke =
            |sample: usize| parsed.edit(Span::empty(digits[sample % digits.len()]), "2");
        let full = percentile_95(|_| parse(&text));
        let incremental = percentile_95(keystroke);
        let lowered = percentile_95(|sample| {
            ptso_program::lower(&keystroke(sample), &[]).expect("the program compiles")
        });
        let (lines, ratio) = (text.lines().count(), full.div_duration_f64(incremental));
        println!(
            "{processes:9} {lines:6} {full:>11.1?} {incremental:>8.1?} {ratio:6.1} {lowered:>21.1?}"
        );
    }
}
