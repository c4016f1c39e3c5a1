//! The JSON of `ptso simulate`.

use ptso_engine::{Estimate, Sampling, Simulation};
use serde::Serialize;

use super::common::{ExhaustedJson, IntervalJson};

#[derive(Serialize)]
pub struct SimulationJson<'a> {
    pub file: String,
    pub model: &'static str,
    #[serde(flatten)]
    pub sampling: SamplingJson,
    pub total_steps: u64,
    pub exhausted: Option<ExhaustedJson>,
    pub targets: Vec<NamedEstimateJson<'a>>,
}

#[derive(Serialize)]
pub struct NamedEstimateJson<'a> {
    pub name: &'a str,
    #[serde(flatten)]
    pub estimate: EstimateJson,
}

#[derive(Serialize)]
pub struct SamplingJson {
    /// The runs that were made, which a budget may keep below those asked for.
    runs: u64,
    steps: u64,
    seed: u64,
    confidence: f64,
}

#[derive(Serialize)]
pub struct EstimateJson {
    hits: u64,
    misses: u64,
    undecided: u64,
    #[serde(flatten)]
    interval: IntervalJson,
    mean_cost: Option<f64>,
}

impl SamplingJson {
    pub fn new(simulation: &Simulation, sampling: &Sampling) -> Self {
        let Sampling { steps, seed, confidence, .. } = *sampling;
        Self { runs: simulation.runs, steps, seed, confidence }
    }
}

impl From<&Estimate> for EstimateJson {
    fn from(estimate: &Estimate) -> Self {
        let Estimate { hits, misses, undecided, interval, mean_cost } = *estimate;
        Self { hits, misses, undecided, interval: interval.into(), mean_cost }
    }
}
