//! One time limit for a job that calls the engine several times.

use std::time::{Duration, Instant};

use ptso_engine::Options;

/// The engine counts time from the start of each call; this counts it from the start of the job.
#[derive(Clone, Debug)]
pub struct Budget {
    options: Options,
    started: Instant,
}

impl Budget {
    /// Starts the clock.
    pub fn new(options: Options) -> Self {
        Self { options, started: Instant::now() }
    }

    /// The options as given, with the whole time limit.
    pub fn whole(&self) -> &Options {
        &self.options
    }

    /// The options for a call that may use all the time that is left.
    pub fn rest(&self) -> Options {
        self.at_most(Duration::MAX)
    }

    /// The options for a call that must leave time for others. `fraction` is of what is left.
    pub fn share(&self, fraction: f64) -> Options {
        self.at_most(self.left().mul_f64(fraction))
    }

    /// The options for a call that is not worth more than `time`.
    pub fn at_most(&self, time: Duration) -> Options {
        Options { time_limit: self.left().min(time), ..self.options.clone() }
    }

    /// Whether time is up, or the job was cancelled.
    pub fn is_spent(&self) -> bool {
        self.left().is_zero() || self.options.cancel.is_cancelled()
    }

    fn left(&self) -> Duration {
        self.options.time_limit.saturating_sub(self.started.elapsed())
    }
}
