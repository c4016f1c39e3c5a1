//! The options that several commands share.

use std::sync::LazyLock;
use std::time::Duration;

use clap::{Args, ValueEnum};
use ptso_engine::{Cancel, Model, Options};
use ptso_ide::Budget;

/// Longer limits are cut to this, a century, so that adding one to the clock cannot overflow.
const LONGEST_TIME: Duration = Duration::from_secs(100 * 365 * 24 * 60 * 60);
const MOST_THREADS: u64 = 1024;

/// Raised by Ctrl-C, which makes the engine return what it knows. A second one ends the process.
static INTERRUPT: LazyLock<Cancel> = LazyLock::new(|| {
    let cancel = Cancel::default();
    let raised = cancel.clone();
    // Without a handler Ctrl-C just ends the process, which is no reason to refuse to run.
    let _ = ctrlc::set_handler(move || {
        if raised.is_cancelled() {
            std::process::exit(130);
        }
        raised.cancel();
    });
    cancel
});

#[derive(Args)]
#[command(next_help_heading = "Budgets")]
pub struct Limits {
    /// Stop after this long in all, and print what is known
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = seconds)]
    time_limit: Duration,
    /// Stop at this much memory, and print what is known
    #[arg(long, value_name = "MIB", default_value = "2048", value_parser = positive_count)]
    memory_limit: u64,
    /// Answers do not depend on it [default: the number of cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..=MOST_THREADS))]
    threads: Option<u64>,
}

impl Limits {
    /// Starts the clock, and from now on makes Ctrl-C end the budget instead of the process.
    pub fn start(&self, model: Model) -> Budget {
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        let bytes = self.memory_limit.saturating_mul(1 << 20).min(isize::MAX as u64);
        Budget::new(Options {
            model,
            time_limit: self.time_limit,
            memory_limit: bytes as usize,
            threads: self.threads.map_or_else(cores, |threads| threads as usize),
            cancel: INTERRUPT.clone(),
            ..Options::default()
        })
    }
}

#[derive(Args)]
pub struct Precision {
    /// Narrow each interval until hi - lo <= E * lo
    #[arg(long, value_name = "E", default_value = "1e-4", value_parser = epsilon)]
    pub epsilon: f64,
}

#[derive(Args)]
pub struct Constants {
    /// Give a constant another value; may be repeated
    #[arg(long = "set", value_name = "NAME=VALUE", value_parser = assignment)]
    pub overrides: Vec<(String, i64)>,
}

#[derive(Args)]
pub struct ModelChoice {
    /// The memory model
    #[arg(long, value_enum, default_value = "tso")]
    model: ModelName,
}

#[derive(Clone, Copy, ValueEnum)]
enum ModelName {
    Tso,
    Sc,
}

impl ModelChoice {
    pub fn get(&self) -> Model {
        match self.model {
            ModelName::Tso => Model::Tso,
            ModelName::Sc => Model::Sc,
        }
    }
}

pub fn model_name(model: Model) -> &'static str {
    match model {
        Model::Tso => "tso",
        Model::Sc => "sc",
    }
}

/// Parses a finite number that passes `test`.
pub fn number(text: &str, test: impl Fn(f64) -> bool, expected: &str) -> Result<f64, String> {
    let value = text.parse().ok().filter(|value: &f64| value.is_finite() && test(*value));
    value.ok_or_else(|| format!("expected {expected}"))
}

pub fn epsilon(text: &str) -> Result<f64, String> {
    number(text, |value| value > 0.0, "a number above 0, such as 1e-6")
}

pub fn threshold(text: &str) -> Result<f64, String> {
    number(text, |value| (0.0..=1.0).contains(&value), "a probability from 0 to 1")
}

/// Takes `1000000` and `1e6`.
pub fn positive_count(text: &str) -> Result<u64, String> {
    let is_count = |value: f64| (1.0..=1e15).contains(&value) && value.fract() == 0.0;
    number(text, is_count, "a whole number from 1 to 1e15").map(|value| value as u64)
}

fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = number(text, |value| value > 0.0, "a number of seconds above 0")?;
    Ok(Duration::from_secs_f64(seconds.min(LONGEST_TIME.as_secs_f64())))
}

fn assignment(text: &str) -> Result<(String, i64), String> {
    let parts = text.split_once('=').filter(|(name, _)| !name.trim().is_empty());
    let (name, value) = parts.ok_or("expected NAME=VALUE, such as N=3")?;
    let value = match value.trim() {
        "true" => 1,
        "false" => 0,
        number => number.parse().map_err(|_| "expected a 64-bit integer after `=`")?,
    };
    Ok((name.trim().to_owned(), value))
}
