//! Decides which line ends count, and where one top-level item stops and the next begins.
//!
//! Besides the language's rules, a few cuts are made at pairs of tokens that no valid program
//! has, so that a half-typed line or a missing brace does not swallow what follows.

use crate::lexer::{LOOKAHEAD, Lexer};
use crate::limits;
use crate::token::{Kind, Kinds, Token};
use crate::tree::Extent;

/// The tokens of one item. Everything here depends on `text[..examined]` alone.
pub(crate) struct Layout {
    /// Without comments and continued line ends; the last is [`Kind::EndOfText`].
    pub tokens: Vec<Token>,
    pub comments: Vec<Token>,
    /// Where the next item starts.
    pub length: usize,
    pub examined: usize,
}

/// Cuts the first item off `text`, with the comments and spaces after it.
pub(crate) fn first_item(text: &str) -> Layout {
    let mut lexer = Lexer::new(text);
    let (mut tokens, mut comments) = (Vec::<Token>::new(), Vec::new());
    let (mut braces, mut brackets) = (0_usize, 0_usize);
    let mut line_end = None;
    let mut line_start = 0;
    let next = loop {
        let token = lexer.next();
        match token.kind {
            Kind::EndOfText => break token,
            Kind::Comment => {
                comments.push(token);
                continue;
            }
            Kind::Newline => {
                line_end.get_or_insert(token);
                line_start = token.extent.end;
                continue;
            }
            _ => {}
        }
        if let (Some(line_end), Some(last)) = (line_end.take(), tokens.last()) {
            let second = lexer.clone().next().kind;
            // A declaration in a block is more often misplaced than a sign of a missing brace.
            let misplaced = braces > 0 && matches!(token.kind, Kind::Var | Kind::Const);
            if token.extent.start == line_start && starts_item(token.kind, second) && !misplaced {
                break token;
            }
            if ends_statement(last.kind, token.kind, second, brackets > 0) {
                tokens.push(line_end);
                brackets = 0;
            }
        }
        let closing = Kinds::TERMINATOR.with(Kind::CloseBrace);
        let item_is_over = braces == 0 && tokens.last().is_some_and(|last| closing.has(last.kind));
        match token.kind {
            Kind::Semicolon if item_is_over || tokens.is_empty() => continue,
            _ if item_is_over => break token,
            Kind::OpenParen | Kind::OpenBracket => brackets += 1,
            Kind::CloseParen | Kind::CloseBracket => brackets = brackets.saturating_sub(1),
            Kind::OpenBrace => (braces, brackets) = (braces + 1, 0),
            Kind::CloseBrace => (braces, brackets) = (braces.saturating_sub(1), 0),
            Kind::Semicolon => brackets = 0,
            _ => {}
        }
        tokens.push(token);
    };
    let end = tokens.last().map_or(0, |last| last.extent.end);
    let extent = Extent { start: end, end };
    tokens.push(Token { kind: Kind::EndOfText, extent, misspelt: false });
    let examined = lexer.next().extent.end as usize + LOOKAHEAD;
    Layout { tokens, comments, length: next.extent.start as usize, examined }
}

/// Within an item, only `in` and `below` can follow a name that is spelt like an item's keyword.
fn starts_item(first: Kind, second: Kind) -> bool {
    Kinds::ITEM_WORD.has(first)
        && Kinds::LABEL.has(second)
        && !matches!(second, Kind::In | Kind::Below)
}

/// Whether a line end counts, given the token before it and the two after it.
fn ends_statement(last: Kind, first: Kind, second: Kind, in_brackets: bool) -> bool {
    if matches!(first, Kind::OpenBrace | Kind::Else) {
        return false;
    }
    let continues =
        in_brackets || last.is_binary_operator() || matches!(last, Kind::Comma | Kind::Assign);
    let two_operands =
        last.ends_operand() && Kinds::OPERAND.has(first) && last != Kind::In && first != Kind::In;
    let new_statement = match (last, first, second) {
        // The next entry of a list, such as `b = 1` or `fence = 20`.
        (Kind::Comma, _, Kind::Assign) | (Kind::Comma, Kind::Fence, _) => false,
        (.., Kind::Assign) => first.is_name(),
        (.., Kind::Colon) => true,
        _ => Kinds::STATEMENT_WORD.with(Kind::CloseBrace).has(first),
    };
    !continues || two_operands || new_statement
}

/// The token at which nesting passes the limit. This bounds the depth of every later recursion.
pub(crate) fn too_deep(tokens: &[Token]) -> Option<Token> {
    let mut blocks = 0_usize;
    // The depth outside each open bracket. The first sign of a run is free, so `-(` is one level.
    let mut outer: Vec<usize> = Vec::new();
    let (mut depth, mut signs) = (0, 0_usize);
    let mut last = Kind::Newline;
    tokens.iter().copied().find(|token| {
        match token.kind {
            Kind::Not => signs += 1,
            Kind::Minus if !last.ends_operand() => signs += 1,
            Kind::OpenParen | Kind::OpenBracket => {
                outer.push(depth);
                (depth, signs) = (depth + signs.max(1), 0);
            }
            Kind::CloseParen | Kind::CloseBracket => (depth, signs) = (outer.pop().unwrap_or(0), 0),
            kind if kind.is_boundary() => {
                outer.clear();
                (depth, signs) = (0, 0);
                blocks += usize::from(kind == Kind::OpenBrace);
                blocks = blocks.saturating_sub(usize::from(kind == Kind::CloseBrace));
            }
            kind if kind.is_name() => {}
            _ => signs = 0,
        }
        last = token.kind;
        // The braces of the process itself are free too.
        depth + signs.saturating_sub(1) > limits::NESTING || blocks > limits::NESTING + 1
    })
}

/// The innermost `{` that is never closed.
pub(crate) fn unclosed_brace(tokens: &[Token]) -> Option<Token> {
    let mut open = Vec::new();
    for token in tokens {
        match token.kind {
            Kind::OpenBrace => open.push(*token),
            Kind::CloseBrace => drop(open.pop()),
            _ => {}
        }
    }
    open.pop()
}
