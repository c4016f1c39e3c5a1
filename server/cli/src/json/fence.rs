//! The JSON of `ptso fence`.

use ptso_engine::Site;
use ptso_ide::Source;
use ptso_ide::fences::{self, PricedSet};
use ptso_syntax::LineIndex;
use serde::Serialize;

use super::common::{CostJson, ExhaustedJson, IntervalJson, PositionJson};
use super::trace::TraceJson;

#[derive(Serialize)]
pub struct FenceSearchJson<'a> {
    pub file: String,
    pub target: Option<&'a str>,
    pub solutions: Vec<FenceSetJson<'a>>,
    pub complete: bool,
    pub exhausted: Option<ExhaustedJson>,
    pub written: bool,
    #[serde(flatten)]
    pub ranking: Option<RankingJson<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sc_trace: Option<TraceJson<'a>>,
}

#[derive(Serialize)]
pub struct RankingJson<'a> {
    pub rank_by: &'a str,
    pub unfenced_cost: CostJson,
}

#[derive(Serialize)]
pub struct FenceSetJson<'a> {
    after_lines: Vec<usize>,
    fences: Vec<FenceJson<'a>>,
    /// Left out if it is proved false, and null if it is not settled.
    #[serde(skip_serializing_if = "is_false")]
    brings_hang: Option<bool>,
    #[serde(flatten)]
    price: Option<PriceJson>,
}

#[derive(Serialize)]
struct FenceJson<'a> {
    process: &'a str,
    #[serde(flatten)]
    position: PositionJson,
}

#[derive(Serialize)]
struct PriceJson {
    cost: CostJson,
    cost_ratio: Option<IntervalJson>,
}

impl<'a> FenceSetJson<'a> {
    pub fn new(
        source: &'a Source,
        lines: &LineIndex,
        writes: &[Site],
        priced: Option<&PricedSet>,
        brings_hang: Option<bool>,
    ) -> Self {
        let fence = |&write: &Site| FenceJson {
            process: &source.map.family(write.family).name,
            position: PositionJson::new(lines, source.statement(write).span.start),
        };
        let price = |priced: &PricedSet| PriceJson {
            cost: priced.cost.into(),
            cost_ratio: priced.ratio.map(Into::into),
        };
        Self {
            after_lines: fences::lines(source, writes),
            fences: writes.iter().map(fence).collect(),
            brings_hang,
            price: priced.map(price),
        }
    }
}

fn is_false(answer: &Option<bool>) -> bool {
    *answer == Some(false)
}
