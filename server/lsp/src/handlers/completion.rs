//! `textDocument/completion`.

use ptso_ide::editing::{self, Completion, CompletionKind, SymbolKind};
use tower_lsp_server::ls_types::{
    CompletionItem, CompletionItemKind, CompletionResponse, InsertTextFormat, TextEdit,
};

use crate::session::Snapshot;

pub fn handle(snapshot: &Snapshot, offset: usize) -> Option<CompletionResponse> {
    let (document, supports) = (&snapshot.document, snapshot.supports());
    let item = |(rank, completion): (usize, Completion)| {
        let snippet = completion.snippet.filter(|_| supports.snippets);
        let insert_text_format = snippet.as_ref().map(|_| InsertTextFormat::SNIPPET);
        let text = snippet.unwrap_or_else(|| completion.label.clone());
        CompletionItem {
            label: completion.label,
            kind: Some(kind(completion.kind, supports.all_completion_kinds)),
            detail: Some(completion.detail).filter(|detail| !detail.is_empty()),
            sort_text: Some(format!("{rank:07}")),
            insert_text_format,
            text_edit: Some(TextEdit::new(document.range(completion.replace), text).into()),
            ..CompletionItem::default()
        }
    };
    let mut completions = editing::completions(document.parse.as_ref()?, offset);
    if !supports.snippets {
        // A template still offers its keyword, if its label is no more than that.
        let is_word = |label: &str| label.chars().all(char::is_alphabetic);
        completions.retain(|it| it.kind != CompletionKind::Snippet || is_word(&it.label));
    }
    Some(CompletionResponse::Array(completions.into_iter().enumerate().map(item).collect()))
}

fn kind(kind: CompletionKind, has_all_kinds: bool) -> CompletionItemKind {
    match kind {
        CompletionKind::Keyword => CompletionItemKind::KEYWORD,
        CompletionKind::Snippet => CompletionItemKind::SNIPPET,
        CompletionKind::Builtin => CompletionItemKind::FUNCTION,
        CompletionKind::Range => CompletionItemKind::CLASS,
        CompletionKind::Symbol(symbol) => match symbol {
            SymbolKind::Constant | SymbolKind::Index if has_all_kinds => {
                CompletionItemKind::CONSTANT
            }
            SymbolKind::Constant | SymbolKind::Index => CompletionItemKind::VALUE,
            SymbolKind::Variable => CompletionItemKind::FIELD,
            SymbolKind::Register | SymbolKind::Parameter => CompletionItemKind::VARIABLE,
            SymbolKind::Function => CompletionItemKind::FUNCTION,
            SymbolKind::Process => CompletionItemKind::MODULE,
            SymbolKind::Label => CompletionItemKind::REFERENCE,
            SymbolKind::Target => CompletionItemKind::PROPERTY,
        },
    }
}
