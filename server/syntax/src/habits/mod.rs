//! Recognises what people bring from C and from pseudocode, and says what to write instead.
//!
//! A quick fix is offered only where it keeps the meaning. Where just the author knows which
//! reading is meant, the message gives advice.

mod declaration;
mod item;
mod lexical;
mod operator;
mod statement;

pub(crate) use self::lexical::{hash_line, number, sign};
use crate::error::syntax;
use crate::token::{Kind, Kinds, Token};
use crate::{Error, Span, excerpt};

/// Where a clause stands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Setting {
    TopLevel,
    Process,
    Function,
}

/// The tokens around a syntax error, from one line end, semicolon or brace to the next.
pub(crate) struct Clause<'a> {
    text: &'a str,
    /// Without labels and without the closing token.
    tokens: &'a [Token],
    closing: Token,
    /// The index of the unexpected token, which may be the closing one.
    at: usize,
    pub expected: Kinds,
    setting: Setting,
}

impl<'a> Clause<'a> {
    /// The last of `tokens` closes the clause.
    pub fn new(
        text: &'a str,
        tokens: &'a [Token],
        at: usize,
        expected: Kinds,
        setting: Setting,
    ) -> Self {
        let is_label = |pair: &&[Token]| {
            setting != Setting::TopLevel
                && Kinds::LABEL.has(pair[0].kind)
                && pair[1].kind == Kind::Colon
        };
        let first = 2 * tokens[..at].chunks_exact(2).take_while(is_label).count();
        let last = tokens.len() - 1;
        let (tokens, closing) = (&tokens[first..last], tokens[last]);
        Self { text, tokens, closing, at: at - first, expected, setting }
    }

    pub fn found(&self) -> Token {
        self.tokens.get(self.at).copied().unwrap_or(self.closing)
    }

    pub fn before(&self) -> Option<Token> {
        self.tokens[..self.at].last().copied()
    }

    pub fn text_of(&self, token: Token) -> &'a str {
        token.extent.text(self.text)
    }

    pub fn is_declaration(&self) -> bool {
        self.setting == Setting::TopLevel
            || (self.at > 1 && matches!(self.tokens[0].kind, Kind::Reg | Kind::Pending | Kind::Let))
    }

    /// Past the last token, that of the closing one.
    fn kind(&self, index: usize) -> Kind {
        self.tokens.get(index).unwrap_or(&self.closing).kind
    }

    /// Empty past the last token.
    fn word(&self, index: usize) -> &'a str {
        self.tokens.get(index).map_or("", |&token| self.text_of(token))
    }

    fn has(&self, kind: Kind) -> bool {
        self.tokens.iter().any(|token| token.kind == kind)
    }

    fn source(&self, tokens: &[Token]) -> &'a str {
        &self.text[span_of(tokens).range()]
    }
}

/// Of one token or more.
fn span_of(tokens: &[Token]) -> Span {
    tokens[0].extent.to(tokens[tokens.len() - 1].extent).at(0)
}

/// An error whose quick fix puts `meant` in place of `tokens`.
fn translate(tokens: &[Token], meant: &str, reason: &str) -> Option<Error> {
    let span = span_of(tokens);
    Some(syntax(span, format!("{reason}; write `{}`", excerpt(meant))).with_rewrite(span, meant))
}

fn advise(token: Token, message: &str) -> Option<Error> {
    Some(syntax(token.extent.at(0), message))
}

pub(crate) fn recognise(clause: &Clause<'_>) -> Option<Error> {
    let found = clause.found();
    match found.kind {
        Kind::Else if !clause.expected.has(Kind::Name) || clause.at == 0 => {
            return advise(found, "expected a statement; `else` belongs after the `}` of an `if`");
        }
        Kind::CloseBrace if clause.setting == Setting::TopLevel && clause.at == 0 => {
            return advise(found, "expected an item, found a `}` that closes nothing");
        }
        _ => {}
    }
    let first = *clause.tokens.first()?;
    let opening = declaration::recognise(clause, first).or_else(|| match clause.setting {
        Setting::TopLevel => item::recognise(clause, first),
        Setting::Process | Setting::Function => statement::recognise(clause, first),
    });
    opening.or_else(|| operator::recognise(clause)).or_else(|| statement::unbraced(clause, first))
}
