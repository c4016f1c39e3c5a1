//! The shapes that the JSON of several commands shares.

use std::path::Path;

use ptso_engine::{Cost, Exhausted, Interval, Probability, Verdict};
use ptso_syntax::{LineIndex, Span};
use serde_json::{Value, json};

use crate::output;
use crate::status::Outcome;

/// Prints an object on one line, with the format's version first.
pub fn print(fields: Value) -> Outcome<()> {
    Ok(output::print_raw(format!("{}\n", merged(json!({"version": 1}), fields)).as_bytes())?)
}

/// The fields of two objects in one.
pub fn merged(mut first: Value, second: Value) -> Value {
    if let (Value::Object(first), Value::Object(second)) = (&mut first, second) {
        first.extend(second);
    }
    first
}

/// Stands for a file that has no result.
pub fn failed(path: &Path, code: &str, message: &str) -> Value {
    json!({"file": path.to_string_lossy(), "error": {"code": code, "message": message}})
}

pub fn unreadable(path: &Path) -> Value {
    failed(path, "unreadable", "the file cannot be read")
}

/// An infinite `hi` becomes null.
pub fn interval(interval: Interval) -> Value {
    json!({"lo": interval.lo, "hi": interval.hi})
}

pub fn probability(probability: &Probability) -> Value {
    let verdict = match probability.verdict() {
        Verdict::Never => "never",
        Verdict::Sometimes => "sometimes",
        Verdict::AlmostSurely => "almost-surely",
        Verdict::Unknown => "unknown",
    };
    merged(json!({"verdict": verdict}), interval(probability.interval))
}

pub fn cost(cost: Cost) -> Value {
    match cost {
        Cost::Unreachable => Value::Null,
        Cost::Between(bounds) => interval(bounds),
    }
}

pub fn exhausted(exhausted: Option<Exhausted>) -> Value {
    json!(exhausted.map(|budget| match budget {
        Exhausted::Time => "time",
        Exhausted::Memory => "memory",
        Exhausted::Cancelled => "interrupted",
    }))
}

pub fn span(lines: &LineIndex, span: Span) -> Value {
    let ((line, column), (end_line, end_column)) =
        (lines.position(span.start), lines.position(span.end));
    json!({"line": line, "column": column, "end_line": end_line, "end_column": end_column})
}
