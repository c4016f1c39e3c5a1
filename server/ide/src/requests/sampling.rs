//! What to do about a reach probability that a budget leaves wide open: sample it.

use std::time::Duration;

use ptso_engine::{Options, Probability, Sampling, Simulation, simulate};
use ptso_program::{Program, TargetId};

/// Time ends it sooner in a large program.
pub const FALLBACK_SAMPLING: Sampling =
    Sampling { runs: 100_000, steps: 10_000, seed: 0, confidence: 0.95 };
/// Proving leaves it one part in this many of the time limit, and no more than `MOST_TIME`.
const TIME_SHARE: u32 = 10;
const MOST_TIME: Duration = Duration::from_secs(2);
/// That many runs cannot improve on an interval narrower than this.
const WIDE: f64 = 1e-3;

/// Splits a time limit between proving and the sampling that may follow.
pub fn split_for_sampling(options: Options) -> (Options, Options) {
    let sampling = MOST_TIME.min(options.time_limit / TIME_SHARE);
    let proving = Options { time_limit: options.time_limit - sampling, ..options.clone() };
    (proving, Options { time_limit: sampling, ..options })
}

/// Whether sampling would say more than what is proved.
pub fn is_wide(reach: &Probability) -> bool {
    let is_exact = reach.is_zero == Some(true) || reach.is_one == Some(true);
    !is_exact && reach.interval.hi - reach.interval.lo > WIDE
}

/// It takes no more than its own share of a large time limit, even if proving has left more.
pub fn sample_targets(program: &Program, targets: &[TargetId], options: &Options) -> Simulation {
    let conditions: Vec<_> =
        targets.iter().map(|&id| program.target(id).condition.clone()).collect();
    let options = Options { time_limit: options.time_limit.min(MOST_TIME), ..options.clone() };
    simulate(program, &conditions, &FALLBACK_SAMPLING, &options, &mut |_| {})
}
