//! What the user can set, as `docs/protocol.md` lists it.

use std::thread;
use std::time::Duration;

use ptso_engine::{Cancel, Options};
use ptso_ide::findings::BudgetNames;
use serde_json::Value;

pub const BACKGROUND_BUDGET: BudgetNames = BudgetNames {
    time: "the setting ptso.background.timeLimit",
    memory: "the setting ptso.background.memoryLimit",
};
pub const FULL_BUDGET: BudgetNames = BudgetNames {
    time: "the setting ptso.full.timeLimit",
    memory: "the setting ptso.full.memoryLimit",
};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Settings {
    pub threshold: f64,
    pub precision: f64,
    pub background: Limits,
    pub full: Limits,
    /// Go on with the full budget when the background analysis leaves a claim open.
    pub goes_on: bool,
    pub reach_lens: bool,
    pub cost_lens: bool,
    pub trace_lens: bool,
    pub fence_lens: bool,
    pub label_hints: bool,
    pub target_hints: bool,
    pub claim_hints: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Limits {
    seconds: f64,
    mebibytes: f64,
}

#[derive(Default)]
pub struct Layers {
    /// The defaults, under the options of `initialize`.
    pub initial: Settings,
    /// Those, under the client's latest settings.
    pub current: Settings,
    /// Counts the client's changes, so that a slow answer to an old question can be told apart.
    pub generation: u64,
    /// Told already, and not to be told again.
    pub complaints: Vec<String>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            threshold: 1e-3,
            precision: 1e-4,
            background: Limits { seconds: 2.0, mebibytes: 512.0 },
            full: Limits { seconds: 60.0, mebibytes: 2048.0 },
            goes_on: true,
            reach_lens: true,
            cost_lens: true,
            trace_lens: true,
            fence_lens: true,
            label_hints: true,
            target_hints: true,
            claim_hints: true,
        }
    }
}

impl Limits {
    /// Whether either limit is larger.
    pub fn exceeds(self, other: Self) -> bool {
        self.seconds > other.seconds || self.mebibytes > other.mebibytes
    }

    fn options(self, threads: usize, cancel: Cancel) -> Options {
        // Larger limits are never met, and would overflow a deadline.
        const YEAR: f64 = 365.0 * 24.0 * 3600.0;
        Options {
            time_limit: Duration::from_secs_f64(self.seconds.min(YEAR)),
            memory_limit: (self.mebibytes * f64::from(1 << 20)) as usize,
            threads,
            cancel,
            ..Options::default()
        }
    }
}

impl Settings {
    /// One thread, so that the editor keeps a core.
    pub fn background_options(&self, cancel: Cancel) -> Options {
        self.background.options(1, cancel)
    }

    pub fn full_options(&self, cancel: Cancel) -> Options {
        self.full.options(thread::available_parallelism().map_or(1, usize::from), cancel)
    }

    /// Lays the client's settings over these, and gives a complaint for each that it cannot use.
    pub fn apply(&mut self, settings: &Value) -> Vec<String> {
        let mut complaints = Vec::new();
        if let Some(fields) = settings.get("ptso").unwrap_or(settings).as_object() {
            for (name, value) in fields {
                self.apply_one(name.strip_prefix("ptso.").unwrap_or(name), value, &mut complaints);
            }
        }
        complaints
    }

    /// Other names pass without comment: plugins keep settings of their own in the same section.
    fn apply_one(&mut self, name: &str, value: &Value, complaints: &mut Vec<String>) {
        let number = |place: &mut f64, is_valid: fn(f64) -> bool, wanted| {
            value.as_f64().filter(|&number| is_valid(number)).map(|new| *place = new).ok_or(wanted)
        };
        let positive = |place| number(place, |limit| limit > 0.0, "a positive number");
        let switch =
            |place: &mut bool| value.as_bool().map(|new| *place = new).ok_or("true or false");
        let outcome = match name {
            _ if value.is_null() => Ok(()),
            "threshold" => {
                number(&mut self.threshold, |x| (0.0..=1.0).contains(&x), "a number from 0 to 1")
            }
            "precision" => {
                number(&mut self.precision, |x| x > 0.0 && x <= 1.0, "above 0 and at most 1")
            }
            "background.timeLimit" => positive(&mut self.background.seconds),
            "background.memoryLimit" => positive(&mut self.background.mebibytes),
            "full.timeLimit" => positive(&mut self.full.seconds),
            "full.memoryLimit" => positive(&mut self.full.mebibytes),
            "full.automatic" => switch(&mut self.goes_on),
            "lenses.reach" => switch(&mut self.reach_lens),
            "lenses.cost" => switch(&mut self.cost_lens),
            "lenses.trace" => switch(&mut self.trace_lens),
            "lenses.fence" => switch(&mut self.fence_lens),
            "inlayHints.labels" => switch(&mut self.label_hints),
            "inlayHints.targets" => switch(&mut self.target_hints),
            "inlayHints.claims" => switch(&mut self.claim_hints),
            "background" | "full" | "lenses" | "inlayHints" => match value {
                Value::Object(fields) => {
                    for (field, value) in fields {
                        self.apply_one(&format!("{name}.{field}"), value, complaints);
                    }
                    Ok(())
                }
                // Lua has one empty table, and it arrives as an array.
                Value::Array(items) if items.is_empty() => Ok(()),
                _ => Err("an object"),
            },
            _ => Ok(()),
        };
        if let Err(wanted) = outcome {
            complaints.push(format!("The setting ptso.{name} must be {wanted}, so it is ignored."));
        }
    }
}
