//! Edits in the protocol's form.

use tower_lsp_server::ls_types::{
    DocumentChanges, OneOf, OptionalVersionedTextDocumentIdentifier, TextDocumentEdit, TextEdit,
    WorkspaceEdit,
};

use crate::capabilities::Capabilities;
use crate::document::Document;

pub fn text_edit(document: &Document, edit: &ptso_syntax::TextEdit) -> TextEdit {
    TextEdit::new(document.range(edit.span), edit.text.clone())
}

/// With the version where the client checks it, so that the edits never land on another text.
pub fn workspace_edit(
    document: &Document,
    edits: &[ptso_syntax::TextEdit],
    supports: &Capabilities,
) -> WorkspaceEdit {
    let (uri, edits) = (document.uri.clone(), edits.iter().map(|edit| text_edit(document, edit)));
    if !supports.versioned_edits {
        return WorkspaceEdit::new([(uri, edits.collect())].into());
    }
    let text_document = OptionalVersionedTextDocumentIdentifier::new(uri, document.version);
    let edit = TextDocumentEdit { text_document, edits: edits.map(OneOf::Left).collect() };
    let document_changes = Some(DocumentChanges::Edits(vec![edit]));
    WorkspaceEdit { document_changes, ..WorkspaceEdit::default() }
}
