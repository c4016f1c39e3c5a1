//! `textDocument/inlayHint`.

use ptso_ide::results::{self, Hint};
use tower_lsp_server::ls_types::{InlayHint, Range};

use crate::session::Snapshot;

pub fn handle(snapshot: &Snapshot, range: Range) -> Option<Vec<InlayHint>> {
    let Snapshot { document, settings, .. } = snapshot;
    let Some(shown) = snapshot.shown() else { return Some(Vec::new()) };
    let convert = |hint: Hint| {
        let anchor = shown.name(hint.anchor)?;
        let position = document.text.position(document.text.line_end(anchor.end));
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
    let is_wanted =
        |hint: &Hint| if hint.is_label { settings.label_hints } else { settings.target_hints };
    // On the line of a claimed condition, the claim's own verdict comes first.
    let claims = if settings.claim_hints { results::claim_hints(&shown.view) } else { Vec::new() };
    let reach = results::hints(&shown.view).into_iter().filter(is_wanted);
    let mut hints: Vec<InlayHint> = claims.into_iter().chain(reach).filter_map(convert).collect();
    hints.sort_by_key(|hint| hint.position);
    Some(hints)
}
