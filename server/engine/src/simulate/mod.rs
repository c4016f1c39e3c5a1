//! Estimates by sampling, for programs too large to solve.

mod tally;
mod walker;

use std::sync::Arc;
use std::time::{Duration, Instant};

use ptso_program::{Condition, Program};
use statrs::function::beta::beta_reg;

use self::tally::Tally;
pub(crate) use self::tally::{Probe, Sampler};
pub(crate) use self::walker::{Walker, stream};
use crate::analysis::ProvedGraph;
use crate::budget::RequestBudget;
use crate::context::Context;
use crate::workers::Workers;
use crate::{Analyser, Exhausted, Interval, Options};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sampling {
    pub runs: u64,
    /// The most steps in one run.
    pub steps: u64,
    pub seed: u64,
    /// Such as 0.95.
    pub confidence: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Estimate {
    pub hits: u64,
    /// Runs that stopped for good without a hit.
    pub misses: u64,
    /// Runs that met the step limit without a hit.
    pub undecided: u64,
    /// A Clopper–Pearson interval for the reach probability, not a proof. Undecided runs count as
    /// misses in `lo` and as hits in `hi`.
    pub interval: Interval,
    /// The mean cost up to the first hit, over the runs with one.
    pub mean_cost: Option<f64>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Simulation {
    /// One for each condition, in order.
    pub estimates: Vec<Estimate>,
    /// Fewer than asked for if a budget ran out.
    pub runs: u64,
    /// In all runs together.
    pub steps: u64,
    pub exhausted: Option<Exhausted>,
}

/// Samples runs. The same seed gives the same result for any number of threads.
///
/// A hang shows only on the graph of plain configurations, which gets up to half of the time.
pub fn simulate(
    program: &Program,
    conditions: &[Condition],
    sampling: &Sampling,
    options: &Options,
    progress: &mut dyn FnMut(&Simulation),
) -> Simulation {
    let budget = RequestBudget::new(options);
    let proving = Options { time_limit: options.time_limit / 2, ..options.clone() };
    let (context, hangs, unproved) = Analyser::of(program, &proving).for_sampling(conditions);
    let graph_bytes =
        hangs.iter().find_map(|(_, proved)| proved.as_ref()).map_or(0, |it| it.graph().bytes());
    let _lease = budget.reserve(graph_bytes);
    let workers = Workers::new(options.threads);
    let watched: Vec<&Condition> = conditions.iter().collect();
    let mut shares: Vec<Share> = (0..workers.count())
        .map(|_| Share { sampler: None, runs: 0..0, result: Ok(Tally::new(conditions.len())) })
        .collect();
    let mut total = Tally::new(conditions.len());
    let (mut batch, mut exhausted) = (1, None);
    while total.runs < sampling.runs && exhausted.is_none() {
        let started = Instant::now();
        let mut next = total.runs;
        for share in &mut shares {
            share.runs = next..next.saturating_add(batch).min(sampling.runs);
            next = share.runs.end;
        }
        workers.for_each(&mut shares, |share| {
            share.result = share.sample(&context, &watched, &hangs, sampling, &budget);
        });
        // A batch counts whole or not at all: keeping just the runs that ended would favour short ones.
        exhausted = shares.iter().find_map(|share| share.result.as_ref().err().copied());
        if exhausted.is_none() {
            shares.iter().flat_map(|share| &share.result).for_each(|tally| total.add(tally));
        }
        if started.elapsed() < BATCH_TIME {
            batch = batch.saturating_mul(2);
        } else {
            progress(&summary(&total, sampling, None));
        }
    }
    summary(&total, sampling, exhausted.or(unproved))
}

/// Batches grow until they take this long. Each run has its own seed, so their size changes nothing.
const BATCH_TIME: Duration = Duration::from_millis(25);

/// One thread's part of a batch.
struct Share<'c> {
    sampler: Option<Sampler<'c>>,
    runs: std::ops::Range<u64>,
    result: Result<Tally, Exhausted>,
}

impl<'c> Share<'c> {
    fn sample(
        &mut self,
        context: &'c Arc<Context>,
        conditions: &[&'c Condition],
        hangs: &'c [(usize, Option<ProvedGraph>)],
        sampling: &Sampling,
        budget: &'c RequestBudget,
    ) -> Result<Tally, Exhausted> {
        let mut tally = Tally::new(conditions.len());
        let mut meter = budget.meter();
        for run in self.runs.clone() {
            let sampler = match self.sampler.take().filter(|sampler| !sampler.is_bloated()) {
                Some(sampler) => sampler,
                None => Sampler::new(context, conditions, hangs, budget)?,
            };
            self.sampler.insert(sampler).run(
                sampling.seed,
                run,
                sampling.steps,
                &mut tally,
                &mut meter,
            )?;
        }
        Ok(tally)
    }
}

fn summary(total: &Tally, sampling: &Sampling, exhausted: Option<Exhausted>) -> Simulation {
    let tail = (1.0 - sampling.confidence) / 2.0;
    let estimates = total
        .counts
        .iter()
        .map(|count| Estimate {
            hits: count.hits,
            misses: count.misses,
            undecided: total.runs - count.hits - count.misses,
            interval: Interval {
                lo: least_rate(count.hits, total.runs, tail),
                hi: 1.0 - least_rate(count.misses, total.runs, tail),
            },
            mean_cost: (count.hits > 0).then(|| count.cost as f64 / count.hits as f64),
        })
        .collect();
    Simulation { estimates, runs: total.runs, steps: total.steps, exhausted }
}

/// The success rate at which `successes` or more in `trials` have probability `tail`.
fn least_rate(successes: u64, trials: u64, tail: f64) -> f64 {
    if successes == 0 {
        return 0.0;
    }
    let (mut low, mut high) = (0.0, successes as f64 / trials as f64);
    for _ in 0..64 {
        let rate = (low + high) / 2.0;
        if beta_reg(successes as f64, (trials - successes + 1) as f64, rate) < tail {
            low = rate;
        } else {
            high = rate;
        }
    }
    low
}

#[cfg(test)]
mod tests {
    use super::least_rate;

    #[test]
    fn bounds_match_closed_forms_and_the_normal_limit() {
        // With every trial a success, the tail is rateⁿ; with one, it is 1 − (1 − rate)ⁿ.
        assert!((least_rate(10, 10, 0.025) - 0.025_f64.powf(0.1)).abs() < 1e-10);
        assert!((least_rate(1, 1000, 0.025) - (1.0 - 0.975_f64.powf(0.001))).abs() < 1e-12);
        let standard_error = (0.3_f64 * 0.7 / 1e9).sqrt();
        let distance = (0.3 - least_rate(300_000_000, 1_000_000_000, 0.025)) / standard_error;
        assert!((distance - 1.96).abs() < 0.01, "{distance}");
    }
}
