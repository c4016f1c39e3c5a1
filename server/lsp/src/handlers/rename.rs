//! `textDocument/rename` and `textDocument/prepareRename`.

use ptso_ide::editing::{self, RenameError};
use tower_lsp_server::jsonrpc::{Error, Result};
use tower_lsp_server::ls_types::{PrepareRenameResponse, WorkspaceEdit};

use super::convert::workspace_edit;
use crate::session::Snapshot;

pub fn prepare(snapshot: &Snapshot, offset: usize) -> Option<Result<PrepareRenameResponse>> {
    let document = &snapshot.document;
    let span = editing::prepare_rename(document.parse.as_ref()?, offset);
    Some(span.map(|span| PrepareRenameResponse::Range(document.range(span))).map_err(refusal))
}

pub fn handle(snapshot: &Snapshot, offset: usize, name: &str) -> Option<Result<WorkspaceEdit>> {
    let document = &snapshot.document;
    let edits = editing::rename(document.parse.as_ref()?, offset, name);
    Some(edits.map(|edits| workspace_edit(document, &edits, snapshot.supports())).map_err(refusal))
}

fn refusal(error: RenameError) -> Error {
    Error::invalid_params(error.to_string())
}
