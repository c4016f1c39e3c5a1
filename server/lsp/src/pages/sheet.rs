//! `ptso/showTrace` and `ptso/traceText`: a trace as text, for a client that has its own window for
//! one.

use ptso_ide::results::{OUT_OF_DATE, OUT_OF_DATE_PAGE};
use ptso_ide::trace::{Piece, Sheet, Tone};
use ptso_syntax::Span;
use serde::{Deserialize, Serialize};
use tower_lsp_server::ls_types::notification::Notification;
use tower_lsp_server::ls_types::{Range, TextDocumentIdentifier, Uri};

use super::OpenPage;
use crate::commands::heading;
use crate::document::Document;
use crate::uri::file_name;

/// No table gains from more columns than this, and each width is tried in turn.
const WIDEST_WINDOW: usize = 500;

/// Says that there is a new text to ask for.
#[derive(Serialize, Deserialize)]
pub struct ShowTrace {
    pub uri: Uri,
    /// The user has asked for this trace. Otherwise it is news of one that is open.
    pub reveal: bool,
}

impl Notification for ShowTrace {
    type Params = Self;
    const METHOD: &str = "ptso/showTrace";
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct TraceTextParams {
    pub text_document: TextDocumentIdentifier,
    pub width: usize,
}

#[derive(Serialize)]
pub struct TraceText {
    title: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    caution: Option<&'static str>,
    run: u64,
    lines: Vec<Line>,
    #[serde(skip_serializing_if = "Option::is_none")]
    statements: Option<Vec<Range>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    heads: Option<usize>,
    folds: Vec<Fold>,
    /// For the debugger. Absent if there is no run of the present text.
    #[serde(skip_serializing_if = "Option::is_none")]
    moves: Option<String>,
}

#[derive(Serialize)]
struct Line {
    pieces: Vec<(String, &'static str)>,
    #[serde(skip_serializing_if = "Option::is_none")]
    statement: Option<usize>,
}

#[derive(Serialize)]
struct Fold {
    first: usize,
    last: usize,
    summary: Vec<(String, &'static str)>,
}

impl TraceText {
    /// `None` if the page is a report.
    pub(super) fn of(page: &OpenPage, document: &Document, width: usize) -> Option<Self> {
        let run = page.content.layout()?;
        let notice = page.is_out_of_date.then_some(OUT_OF_DATE_PAGE);
        let sheet =
            Sheet::new(run.as_ref().map_err(String::as_str), notice, width.min(WIDEST_WINDOW));
        let mut spans: Vec<Span> = sheet.lines.iter().filter_map(|line| line.statement).collect();
        spans.sort_unstable();
        spans.dedup();
        let lines = sheet.lines.into_iter().map(|line| Line {
            pieces: pieces(line.pieces),
            statement: line.statement.and_then(|span| spans.binary_search(&span).ok()),
        });
        let folds = sheet.folds.into_iter().map(|fold| Fold {
            first: fold.lines.start,
            last: fold.lines.end - 1,
            summary: pieces(fold.summary),
        });
        let ranges = || spans.iter().map(|&span| document.range(span)).collect();
        Some(Self {
            title: heading(page.content.title(&file_name(&document.uri))),
            caution: page.is_out_of_date.then_some(OUT_OF_DATE),
            run: page.renewals,
            lines: lines.collect(),
            statements: (!page.is_out_of_date).then(ranges),
            heads: sheet.heads,
            folds: folds.collect(),
            moves: run.ok().filter(|_| !page.is_out_of_date).map(|layout| layout.moves),
        })
    }
}

fn pieces(pieces: Vec<Piece>) -> Vec<(String, &'static str)> {
    let name = |tone| match tone {
        Tone::Plain => "plain",
        Tone::Heading => "heading",
        Tone::Faint => "faint",
        Tone::Buffer => "buffer",
        Tone::Memory => "memory",
        Tone::Alert => "alert",
    };
    pieces.into_iter().map(|piece| (piece.text, name(piece.tone))).collect()
}
