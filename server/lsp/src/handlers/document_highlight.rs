//! `textDocument/documentHighlight`.

use ptso_ide::editing::{self, Reference, Role};
use tower_lsp_server::ls_types::{DocumentHighlight, DocumentHighlightKind};

use crate::session::Snapshot;

pub fn handle(snapshot: &Snapshot, offset: usize) -> Option<Vec<DocumentHighlight>> {
    let document = &snapshot.document;
    let highlight = |reference: Reference| DocumentHighlight {
        range: document.range(reference.span),
        kind: Some(match reference.role {
            Role::Declaration => DocumentHighlightKind::TEXT,
            Role::Read => DocumentHighlightKind::READ,
            Role::Write | Role::Update => DocumentHighlightKind::WRITE,
        }),
    };
    Some(editing::references(document.parse.as_ref()?, offset).into_iter().map(highlight).collect())
}
