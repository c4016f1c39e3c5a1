//! The shapes that the JSON of several commands shares.

use ptso_engine::{Cost, Exhausted, Interval};
use ptso_syntax::{LineIndex, Span};
use serde::Serialize;

/// An infinite `hi` prints as null.
#[derive(Serialize)]
pub struct IntervalJson {
    lo: f64,
    hi: f64,
}

#[derive(Serialize)]
#[serde(untagged)]
pub enum CostJson {
    /// Prints as null.
    Unreachable,
    Between(IntervalJson),
}

#[derive(Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum ExhaustedJson {
    Time,
    Memory,
    Interrupted,
}

#[derive(Serialize)]
pub struct PositionJson {
    line: usize,
    column: usize,
}

#[derive(Serialize)]
pub struct SpanJson {
    #[serde(flatten)]
    start: PositionJson,
    end_line: usize,
    end_column: usize,
}

/// Why a file has no result.
#[derive(Serialize)]
pub struct FileErrorJson {
    pub code: &'static str,
    pub message: String,
    #[serde(flatten)]
    pub span: Option<SpanJson>,
}

impl From<Interval> for IntervalJson {
    fn from(Interval { lo, hi }: Interval) -> Self {
        Self { lo, hi }
    }
}

impl From<Cost> for CostJson {
    fn from(cost: Cost) -> Self {
        match cost {
            Cost::Unreachable => Self::Unreachable,
            Cost::Between(interval) => Self::Between(interval.into()),
        }
    }
}

impl From<Exhausted> for ExhaustedJson {
    fn from(exhausted: Exhausted) -> Self {
        match exhausted {
            Exhausted::Time => Self::Time,
            Exhausted::Memory => Self::Memory,
            Exhausted::Cancelled => Self::Interrupted,
        }
    }
}

impl PositionJson {
    pub fn new(lines: &LineIndex, offset: usize) -> Self {
        let (line, column) = lines.position(offset);
        Self { line, column }
    }
}

impl SpanJson {
    pub fn new(lines: &LineIndex, span: Span) -> Self {
        let (end_line, end_column) = lines.position(span.end);
        Self { start: PositionJson::new(lines, span.start), end_line, end_column }
    }
}

impl FileErrorJson {
    pub fn of_whole_file(code: &'static str, message: impl Into<String>) -> Self {
        Self { code, message: message.into(), span: None }
    }

    pub fn unreadable() -> Self {
        Self::of_whole_file("unreadable", "the file cannot be read")
    }
}
