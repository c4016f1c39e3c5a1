//! The JSON of `ptso analyze`.

use ptso_engine::{Probability, Verdict};
use serde::Serialize;

use super::common::{CostJson, ExhaustedJson, IntervalJson};
use super::simulate::{EstimateJson, SamplingJson};

#[derive(Serialize)]
pub struct AnalysisJson<'a> {
    pub file: String,
    pub model: &'static str,
    pub states: usize,
    pub exhausted: Option<ExhaustedJson>,
    pub targets: Vec<AnswerJson<'a>>,
}

/// A question that was not asked has no field.
#[derive(Serialize)]
pub struct AnswerJson<'a> {
    pub name: &'a str,
    pub converged: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reach: Option<ProbabilityJson>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub repeat: Option<ProbabilityJson>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cost: Option<CostJson>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub estimate: Option<SampledAnswerJson>,
}

#[derive(Serialize)]
pub struct SampledAnswerJson {
    #[serde(flatten)]
    pub sampling: SamplingJson,
    #[serde(flatten)]
    pub estimate: EstimateJson,
}

#[derive(Serialize)]
pub struct ProbabilityJson {
    verdict: VerdictJson,
    #[serde(flatten)]
    interval: IntervalJson,
}

#[derive(Serialize)]
#[serde(rename_all = "kebab-case")]
enum VerdictJson {
    Never,
    Sometimes,
    AlmostSurely,
    Unknown,
}

impl From<Probability> for ProbabilityJson {
    fn from(probability: Probability) -> Self {
        let verdict = match probability.verdict() {
            Verdict::Never => VerdictJson::Never,
            Verdict::Sometimes => VerdictJson::Sometimes,
            Verdict::AlmostSurely => VerdictJson::AlmostSurely,
            Verdict::Unknown => VerdictJson::Unknown,
        };
        Self { verdict, interval: probability.interval.into() }
    }
}
