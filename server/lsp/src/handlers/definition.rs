//! `textDocument/definition`.

use ptso_ide::editing;
use tower_lsp_server::ls_types::{GotoDefinitionResponse, Location};

use crate::session::Snapshot;

pub fn handle(snapshot: &Snapshot, offset: usize) -> Option<GotoDefinitionResponse> {
    let document = &snapshot.document;
    let span = editing::definition(document.parse.as_ref()?, offset)?;
    Some(Location::new(document.uri.clone(), document.range(span)).into())
}
