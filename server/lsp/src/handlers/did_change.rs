//! `textDocument/didChange`.

use std::sync::Arc;

use tower_lsp_server::ls_types::DidChangeTextDocumentParams;

use crate::analyses;
use crate::document::Document;
use crate::session::Session;
use crate::uri::DocumentKey;

pub fn handle(session: &Arc<Session>, params: &DidChangeTextDocumentParams) {
    let key = DocumentKey::of(&params.text_document.uri);
    let Some(mut entry) = session.documents.get_mut(&key) else { return };
    let document = Arc::make_mut(&mut entry);
    let record = document.record.clone();
    document.version = params.text_document.version;
    document.edit(&params.content_changes, &session.records);
    // Work goes on through changes of comments and spacing, and through the broken texts on the
    // way to them, such as the one with the first `/` of a comment.
    if record.is_some_and(|record| !document.is_about(&record)) {
        session.jobs.cancel_document(&key);
    }
    take_in(session, document);
}

/// The analysis starts before the new status is sent, or that status would say that all is done.
pub fn take_in(session: &Arc<Session>, document: &Document) {
    session.pages.follow(session, document);
    analyses::ensure(session, document);
    session.publish(document);
}
