//! `textDocument/semanticTokens/full`.

use ptso_ide::editing::{self, Role, SymbolKind, TokenKind};
use tower_lsp_server::ls_types::{
    Position, SemanticToken, SemanticTokens, SemanticTokensLegend, SemanticTokensResult,
};

use crate::capabilities::Capabilities;
use crate::session::Snapshot;

const TYPES: [&str; 9] = [
    "keyword",
    "function",
    "number",
    "enumMember",
    "parameter",
    "property",
    "variable",
    "namespace",
    "type",
];
const MODIFIERS: [&str; 4] = ["declaration", "modification", "readonly", "static"];

/// Standard types only, so that every colour theme tells shared variables from registers.
fn style(kind: TokenKind) -> (&'static str, Option<&'static str>) {
    match kind {
        TokenKind::Keyword => ("keyword", None),
        TokenKind::Builtin => ("function", None),
        TokenKind::Number => ("number", None),
        TokenKind::Symbol(SymbolKind::Constant) => ("enumMember", Some("readonly")),
        TokenKind::Symbol(SymbolKind::Index) => ("parameter", Some("readonly")),
        TokenKind::Symbol(SymbolKind::Variable) => ("property", Some("static")),
        TokenKind::Symbol(SymbolKind::Register) => ("variable", None),
        TokenKind::Symbol(SymbolKind::Parameter) => ("parameter", None),
        TokenKind::Symbol(SymbolKind::Process) => ("namespace", None),
        TokenKind::Symbol(SymbolKind::Function | SymbolKind::Label) => ("function", None),
        TokenKind::Symbol(SymbolKind::Target) | TokenKind::Range => ("type", None),
    }
}

/// Those of ours that the client has.
pub fn legend(supports: &Capabilities) -> SemanticTokensLegend {
    fn shared<T: From<&'static str>>(ours: &[&'static str], theirs: &[String]) -> Vec<T> {
        let names = ours.iter().filter(|&name| theirs.iter().any(|other| other == name));
        names.map(|&name| name.into()).collect()
    }
    SemanticTokensLegend {
        token_types: shared(&TYPES, &supports.token_types),
        token_modifiers: shared(&MODIFIERS, &supports.token_modifiers),
    }
}

pub fn handle(snapshot: &Snapshot) -> Option<SemanticTokensResult> {
    let (document, legend) = (&snapshot.document, legend(snapshot.supports()));
    let mut last = Position::default();
    let encode = |token: editing::SemanticToken| {
        let (kind, nature) = style(token.kind);
        let role = match token.role {
            Some(Role::Declaration) => Some("declaration"),
            Some(Role::Write | Role::Update) => Some("modification"),
            Some(Role::Read) | None => None,
        };
        let token_type = legend.token_types.iter().position(|it| it.as_str() == kind)? as u32;
        let bit = |name| legend.token_modifiers.iter().position(|it| it.as_str() == name);
        let bits = nature.into_iter().chain(role).filter_map(bit).map(|bit| 1 << bit);
        let range = document.range(token.span);
        let previous = std::mem::replace(&mut last, range.start);
        let delta_line = range.start.line - previous.line;
        Some(SemanticToken {
            delta_line,
            delta_start: range.start.character
                - if delta_line == 0 { previous.character } else { 0 },
            length: range.end.character - range.start.character,
            token_type,
            token_modifiers_bitset: bits.sum(),
        })
    };
    let tokens = editing::semantic_tokens(document.parse.as_ref()?);
    let data = tokens.into_iter().filter_map(encode).collect();
    Some(SemanticTokens { result_id: None, data }.into())
}
