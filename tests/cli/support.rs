use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use serde_json::Value;
use tempfile::TempDir;

pub const STORE_BUFFERING: &str = include_str!("../cases/store_buffering.ptso");

/// A program that no budget solves.
pub const ENDLESS: &str = "tests/endless.ptso";

// Each of these leaves one limit out of reach, so the machine's speed cannot decide which runs out.
pub const ONLY_TIME: &str = "--time-limit 0.3 --memory-limit 1e15";
pub const ONLY_MEMORY: &str = "--time-limit 1e9 --memory-limit 16";

pub const STORE_BUFFERING_LITMUS: &str = "\
X86 SB
{ x=0; y=0; }
 P0          | P1          ;
 MOV [x],$1  | MOV [y],$1  ;
 MOV EAX,[y] | MOV EAX,[x] ;
exists (0:EAX=0 /\\ 1:EAX=0)
";

pub struct Run {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, status, "{}{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        let json: Value = serde_json::from_str(&self.stdout).expect(&self.stderr);
        assert_eq!(json["version"], 1);
        json
    }
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        let status = output.status.code().expect("killed by a signal");
        Self { status, stdout: text(output.stdout), stderr: text(output.stderr) }
    }
}

/// The binary, in the project's root. `line` is split as a shell would split it.
pub fn command(line: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_ptso"));
    command.args(shlex::split(line).unwrap()).current_dir(env!("CARGO_MANIFEST_DIR"));
    command.env_remove("CLICOLOR_FORCE").env_remove("PTSO_LOG");
    command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

pub fn ptso(line: &str) -> Run {
    command(line).output().unwrap().into()
}

/// Runs with `input` on standard input.
pub fn piped(line: &str, input: &str) -> Run {
    let mut child = command(line).stdin(Stdio::piped()).spawn().unwrap();
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    child.wait_with_output().unwrap().into()
}

/// A scratch folder in which commands run.
pub struct Folder(TempDir);

impl Folder {
    pub fn with(name: &str, contents: impl AsRef<[u8]>) -> Self {
        Self(TempDir::new().unwrap()).and(name, contents)
    }

    pub fn and(self, name: &str, contents: impl AsRef<[u8]>) -> Self {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
        self
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn text(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn ptso(&self, line: &str) -> Run {
        command(line).current_dir(&self.0).output().unwrap().into()
    }
}

/// One field of each object in an array.
pub fn each(array: &Value, field: &str) -> Value {
    array.as_array().unwrap().iter().map(|item| item[field].clone()).collect()
}

/// The interval holds a value that is known to ten digits.
#[track_caller]
pub fn assert_holds(interval: &Value, value: f64) {
    let (lo, hi) = (interval["lo"].as_f64().unwrap(), interval["hi"].as_f64().unwrap());
    assert!(
        lo <= value * (1.0 + 1e-9) && value * (1.0 - 1e-9) <= hi,
        "{value} is not in {interval}"
    );
}
