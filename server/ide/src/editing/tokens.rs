//! Semantic tokens: what a grammar cannot tell, such as a shared variable from a register.

use ptso_syntax::{Kind, Parse, Span, lex};

use super::index::{Index, Meaning, Role, SymbolKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SemanticToken {
    /// Within one line.
    pub span: Span,
    pub kind: TokenKind,
    pub role: Option<Role>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenKind {
    Keyword,
    /// A call such as `cas` or `count`, or a kind of step in a `cost` item.
    Builtin,
    Number,
    /// Such as `u8`.
    Range,
    Symbol(SymbolKind),
}

/// In text order. A name that is not declared has no token.
pub fn semantic_tokens(parse: &Parse) -> Vec<SemanticToken> {
    let index = Index::of(parse);
    let mut names = index.occurrences.iter().peekable();
    let parsed = parse.sections().next_back().map_or(0, |last| last.item_span().end);
    lex(&parse.text()[..parsed])
        .filter_map(|token| {
            let span = token.extent.at(0);
            while names.next_if(|name| name.span.start < span.start).is_some() {}
            let name = names.next_if(|name| name.span == span);
            let (kind, role) = match name.map(|name| (name.meaning, Some(name.role))) {
                Some((Meaning::Symbol(symbol), role)) => {
                    (TokenKind::Symbol(SymbolKind::of(&index.scopes, symbol)), role)
                }
                Some((Meaning::BuiltInLabel, role)) => (TokenKind::Symbol(SymbolKind::Label), role),
                Some((Meaning::Hang, role)) => (TokenKind::Symbol(SymbolKind::Target), role),
                Some((Meaning::NamedRange, _)) => (TokenKind::Range, None),
                Some((Meaning::BuiltIn | Meaning::StepKind, _)) => (TokenKind::Builtin, None),
                None if token.kind.is_keyword() => (TokenKind::Keyword, None),
                None if matches!(
                    token.kind,
                    Kind::Integer | Kind::SpeltInteger | Kind::Decimal
                ) =>
                {
                    (TokenKind::Number, None)
                }
                Some((Meaning::Unknown, _)) | None => return None,
            };
            Some(SemanticToken { span, kind, role })
        })
        .collect()
}
