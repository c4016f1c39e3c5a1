//! `textDocument/didOpen`.

use std::sync::Arc;

use ptso_ide::Language;
use tower_lsp_server::ls_types::TextDocumentItem;

use super::did_change::take_in;
use crate::document::Document;
use crate::session::Session;
use crate::text::Text;
use crate::uri::{DocumentKey, file_name};

pub fn handle(session: &Arc<Session>, item: TextDocumentItem) {
    let language = match item.language_id.as_str() {
        "litmus" => Language::Litmus,
        _ => Language::of_name(&file_name(&item.uri)),
    };
    let key = DocumentKey::of(&item.uri);
    session.jobs.cancel_document(&key);
    let text = Text::new(&item.text, session.editor.supports().encoding);
    let document =
        Arc::new(Document::open(item.uri, item.version, language, text, &session.records));
    session.documents.insert(key, Arc::clone(&document));
    take_in(session, &document);
}
