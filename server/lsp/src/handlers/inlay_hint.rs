//! `textDocument/inlayHint`.

use ptso_ide::results::{self, Hint};
use tower_lsp_server::ls_types::{InlayHint, Range};

use crate::session::Snapshot;

pub fn handle(snapshot: &Snapshot, range: Range) -> Option<Vec<InlayHint>> {
    let Snapshot { document, settings, .. } = snapshot;
    let Some(shown) = snapshot.shown() else { return Some(Vec::new()) };
    let convert = |hint: Hint| {
        let is_wanted = if hint.is_label { settings.label_hints } else { settings.target_hints };
        let anchor = shown.name(hint.anchor).filter(|_| is_wanted)?;
        let position = document.text.position(document.text.line_end(anchor.start));
        (range.start..=range.end).contains(&position).then(|| InlayHint {
            position,
            label: hint.text.into(),
            kind: None,
            text_edits: None,
            tooltip: None,
            padding_left: Some(true),
            padding_right: None,
            data: None,
        })
    };
    Some(results::hints(&shown.view).into_iter().filter_map(convert).collect())
}
