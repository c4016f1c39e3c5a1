//! One timed run of the built binary.

use std::io::{Read, Seek};
use std::process::Command;
use std::time::{Duration, Instant};
use std::{fs, thread};

use serde_json::Value;

pub struct Run {
    pub seconds: f64,
    pub mebibytes: f64,
    pub status: Option<i32>,
    pub output: String,
}

impl Run {
    pub fn new<'a>(arguments: impl IntoIterator<Item = &'a str>) -> Self {
        let mut file = tempfile::tempfile().unwrap();
        let started = Instant::now();
        let mut child = Command::new(env!("CARGO_BIN_EXE_ptso"))
            .current_dir(env!("CARGO_MANIFEST_DIR"))
            .args(arguments)
            .arg("--json")
            .stdout(file.try_clone().unwrap())
            .spawn()
            .unwrap();
        let mut mebibytes = f64::NAN;
        while child.try_wait().unwrap().is_none() {
            mebibytes = peak_mebibytes(child.id()).unwrap_or(mebibytes);
            thread::sleep(
                (started.elapsed() / 200)
                    .clamp(Duration::from_micros(200), Duration::from_millis(5)),
            );
        }
        let seconds = started.elapsed().as_secs_f64();
        let mut output = String::new();
        file.rewind().and_then(|()| file.read_to_string(&mut output)).unwrap();
        Self { seconds, mebibytes, status: child.wait().unwrap().code(), output }
    }

    /// The quickest of several runs, each of which must get its answer.
    pub fn best_of(times: usize, command: &str) -> Self {
        let runs = (0..times).map(|_| Self::new(command.split(' ')));
        let runs = runs.inspect(|run| assert_eq!(run.status, Some(0), "ptso {command}"));
        runs.min_by(|a, b| a.seconds.total_cmp(&b.seconds)).unwrap()
    }

    pub fn json(&self) -> Value {
        serde_json::from_str(&self.output).unwrap()
    }

    pub fn number(&self, field: &str) -> f64 {
        self.json()[field].as_f64().unwrap()
    }

    pub fn print_answer(&self, name: &str) {
        let target = &self.json()["targets"][0];
        let interval = target.get("cost").unwrap_or(&target["reach"]);
        let [lo, hi] = ["lo", "hi"].map(|side| interval[side].as_f64().unwrap());
        let Self { seconds, mebibytes, .. } = self;
        let nodes = self.number("states");
        println!(
            "| {name} | {seconds:.3} s | {mebibytes:.0} MiB | {nodes} | [{lo:.7e}, {hi:.7e}] |"
        );
    }
}

fn peak_mebibytes(process: u32) -> Option<f64> {
    let status = fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(line.trim().trim_end_matches(" kB").parse::<f64>().ok()? / 1024.0)
}

pub fn heading(columns: &[&str]) {
    println!("\n| {} |\n|{}", columns.join(" | "), "---|".repeat(columns.len()));
}
