//! The JSON of `ptso check`.

use std::path::Path;

use ptso_ide::findings::{Finding, Fix, HangSearch};
use ptso_syntax::{LineIndex, Span, TextEdit};
use serde::Serialize;

use super::common::{FileErrorJson, SpanJson};
use crate::input::Input;

#[derive(Serialize)]
pub struct CheckJson {
    pub files: Vec<CheckedFileJson>,
}

#[derive(Serialize)]
pub struct CheckedFileJson {
    file: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<FileErrorJson>,
    /// A file with an error has this field too, so that a script can walk all files alike.
    diagnostics: Vec<DiagnosticJson>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    hang_search_cut_short: bool,
}

#[derive(Serialize)]
struct DiagnosticJson {
    code: &'static str,
    severity: &'static str,
    message: String,
    #[serde(flatten)]
    span: SpanJson,
    notes: Vec<String>,
    related: Vec<RelatedJson>,
    fixes: Vec<FixJson>,
}

#[derive(Serialize)]
struct RelatedJson {
    message: String,
    #[serde(flatten)]
    span: SpanJson,
}

#[derive(Serialize)]
struct FixJson {
    title: String,
    edits: Vec<EditJson>,
}

#[derive(Serialize)]
struct EditJson {
    text: String,
    #[serde(flatten)]
    span: SpanJson,
}

impl CheckedFileJson {
    pub fn new(input: &Input, findings: Vec<Finding>, hang_search: &HangSearch) -> Self {
        let lines = LineIndex::new(&input.text);
        let diagnostics = findings.into_iter().map(|finding| DiagnosticJson::new(&lines, finding));
        Self {
            file: input.name(),
            error: None,
            diagnostics: diagnostics.collect(),
            hang_search_cut_short: matches!(hang_search, HangSearch::CutShort(_)),
        }
    }

    pub fn unreadable(path: &Path) -> Self {
        Self::failed(path, FileErrorJson::unreadable())
    }

    pub fn unsupported(path: &Path) -> Self {
        let message = "the program has no meaning under this model";
        Self::failed(path, FileErrorJson::of_whole_file("unsupported", message))
    }

    fn failed(path: &Path, error: FileErrorJson) -> Self {
        let file = path.to_string_lossy().into_owned();
        Self { file, error: Some(error), diagnostics: Vec::new(), hang_search_cut_short: false }
    }
}

impl DiagnosticJson {
    fn new(lines: &LineIndex, finding: Finding) -> Self {
        let related = |(span, message): (Span, String)| RelatedJson {
            message,
            span: SpanJson::new(lines, span),
        };
        let edit =
            |edit: TextEdit| EditJson { text: edit.text, span: SpanJson::new(lines, edit.span) };
        let fix = |fix: Fix| FixJson {
            title: fix.title,
            edits: fix.edits.into_iter().map(edit).collect(),
        };
        Self {
            code: finding.code.as_str(),
            severity: finding.severity.as_str(),
            message: finding.message,
            span: SpanJson::new(lines, finding.span),
            notes: finding.notes,
            related: finding.related.into_iter().map(related).collect(),
            fixes: finding.fixes.into_iter().map(fix).collect(),
        }
    }
}
