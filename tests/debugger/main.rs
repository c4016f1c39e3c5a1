//! Drives the built `ptso dap` as an editor would.

mod breakpoints;
mod chances;
mod client;
#[path = "../protocol/connection.rs"]
#[expect(dead_code, reason = "the adapter is started in another way, and speaks no JSON-RPC")]
mod connection;
mod expressions;
mod history;
mod lifecycle;
mod stepping;
mod traces;

fn in_repository(path: &str) -> String {
    format!("{}/{path}", env!("CARGO_MANIFEST_DIR"))
}

/// Calls with and without arguments, a spin loop and a sleep.
const LOCK: &str = "\
var word, count, slots[2][2]
const STEP = 1

fn lock(var m) {
  spin: while xchg(m, 1) {}
}

fn add(var cell, by) {
  let old = cell
  cell := old + by
}

fn work(var row, n) {
  add(row[n], STEP)
}

proc t[i in 3..5] {
  reg r = 7
  skip
  lock(word)
  cs: work(slots[i - 3], 1)
  // The count is not atomic.
  count += 1
  word := 0
}

target both = count(t.cs) > 1
";
