//! `textDocument/didChange`.

use std::sync::Arc;

use tower_lsp_server::ls_types::DidChangeTextDocumentParams;

use crate::analyses;
use crate::session::Session;
use crate::uri::DocumentKey;

pub fn handle(session: &Arc<Session>, params: &DidChangeTextDocumentParams) {
    let key = DocumentKey::of(&params.text_document.uri);
    let Some(mut entry) = session.documents.get_mut(&key) else { return };
    let document = Arc::make_mut(&mut entry);
    let record = document.current.as_ref().map(|current| Arc::clone(&current.record));
    document.version = params.text_document.version;
    document.edit(&params.content_changes, &session.records);
    // Work on the same program goes on through changes of comments and spacing.
    if record.is_none_or(|record| document.current_for(&record).is_none()) {
        session.jobs.cancel_document(&key);
    }
    session.publish(document);
    analyses::ensure(session, document);
}
