//! `textDocument/documentSymbol`.

use ptso_ide::editing::{self, Symbol};
use tower_lsp_server::ls_types::{
    DocumentSymbol, DocumentSymbolResponse, Location, SymbolInformation, SymbolKind,
};

use crate::document::Document;
use crate::session::Snapshot;

pub fn handle(snapshot: &Snapshot) -> Option<DocumentSymbolResponse> {
    let document = &snapshot.document;
    let outline = editing::outline(document.parse.as_ref()?);
    if snapshot.supports().symbol_tree {
        return Some(
            outline.iter().map(|symbol| nested(document, symbol)).collect::<Vec<_>>().into(),
        );
    }
    let mut symbols = Vec::new();
    flatten(document, &outline, None, &mut symbols);
    Some(symbols.into())
}

#[expect(deprecated, reason = "the field has to be given")]
fn nested(document: &Document, symbol: &Symbol) -> DocumentSymbol {
    DocumentSymbol {
        name: symbol.name.clone(),
        detail: Some(symbol.detail.clone()).filter(|detail| !detail.is_empty()),
        kind: kind(symbol.kind),
        tags: None,
        deprecated: None,
        range: document.range(symbol.span),
        selection_range: document.range(symbol.name_span),
        children: Some(symbol.children.iter().map(|child| nested(document, child)).collect()),
    }
}

#[expect(deprecated, reason = "the field has to be given")]
fn flatten(
    document: &Document,
    symbols: &[Symbol],
    parent: Option<&str>,
    all: &mut Vec<SymbolInformation>,
) {
    for symbol in symbols {
        all.push(SymbolInformation {
            name: symbol.name.clone(),
            kind: kind(symbol.kind),
            tags: None,
            deprecated: None,
            location: Location::new(document.uri.clone(), document.range(symbol.span)),
            container_name: parent.map(String::from),
        });
        flatten(document, &symbol.children, Some(&symbol.name), all);
    }
}

/// Only kinds that every client knows.
fn kind(kind: editing::SymbolKind) -> SymbolKind {
    match kind {
        editing::SymbolKind::Constant | editing::SymbolKind::Index => SymbolKind::CONSTANT,
        editing::SymbolKind::Variable => SymbolKind::FIELD,
        editing::SymbolKind::Register | editing::SymbolKind::Parameter => SymbolKind::VARIABLE,
        editing::SymbolKind::Process | editing::SymbolKind::Function => SymbolKind::FUNCTION,
        editing::SymbolKind::Label => SymbolKind::PROPERTY,
        editing::SymbolKind::Target => SymbolKind::BOOLEAN,
    }
}
