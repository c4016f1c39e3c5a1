//! `textDocument/foldingRange`.

use ptso_ide::editing::{self, Fold, FoldKind};
use tower_lsp_server::ls_types::{FoldingRange, FoldingRangeKind};

use crate::session::Snapshot;

/// Whole lines, which every client can fold. A closing brace stays in sight: an `else` may follow.
pub fn handle(snapshot: &Snapshot) -> Option<Vec<FoldingRange>> {
    let document = &snapshot.document;
    let convert = |fold: Fold| {
        let range = document.range(fold.span);
        let (end_line, kind) = match fold.kind {
            FoldKind::Block => (range.end.line.saturating_sub(1), None),
            FoldKind::Comment => (range.end.line, Some(FoldingRangeKind::Comment)),
        };
        let start_line = range.start.line;
        (start_line < end_line).then(|| FoldingRange {
            start_line,
            end_line,
            kind,
            ..Default::default()
        })
    };
    let folds = editing::folds(document.parse.as_ref()?).into_iter().filter_map(convert);
    Some(folds.take(snapshot.supports().folding_limit.unwrap_or(usize::MAX)).collect())
}
