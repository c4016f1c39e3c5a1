//! `textDocument/references`.

use ptso_ide::editing::{self, Role};
use tower_lsp_server::ls_types::{Location, ReferenceContext};

use crate::session::Snapshot;

pub fn handle(
    snapshot: &Snapshot,
    offset: usize,
    context: ReferenceContext,
) -> Option<Vec<Location>> {
    let document = &snapshot.document;
    let mut references = editing::references(document.parse.as_ref()?, offset);
    references.retain(|it| context.include_declaration || it.role != Role::Declaration);
    let locate = |span| Location::new(document.uri.clone(), document.range(span));
    Some(references.iter().map(|reference| locate(reference.span)).collect())
}
