//! Decides which line ends count, and where one top-level item stops and the next begins.
//!
//! Besides the language's rules, a few cuts are made at pairs of tokens that no valid program
//! has, so that a half-typed line or a missing brace does not swallow what follows.

use crate::lexer::{LOOKAHEAD, Lexer};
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

/// The tokens of an item so far, and what is open after them.
#[derive(Default)]
struct OpenItem {
    tokens: Vec<Token>,
    /// For each open block, whether it is that of a `do`.
    blocks: Vec<bool>,
    brackets: usize,
    /// The `?` signs of this statement that still lack their `:`.
    questions: usize,
    /// The last token is the `:` of a `?`.
    after_question_colon: bool,
    /// The last token closed the block of a `do`.
    after_do_block: bool,
}

/// Cuts the first item off `text`, with the comments and spaces after it.
pub(crate) fn first_item(text: &str) -> Layout {
    let mut lexer = Lexer::new(text);
    let (mut item, mut comments) = (OpenItem::default(), Vec::new());
    let mut line_end = None;
    let mut line_start = 0;
    let next = loop {
        let token = lexer.next();
        if matches!(
            token.kind,
            Kind::Newline | Kind::Semicolon | Kind::CloseBrace | Kind::EndOfText
        ) {
            item.join_decrement();
        }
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
        if let (Some(line_end), Some(last)) = (line_end.take(), item.last()) {
            let mut ahead = lexer.clone();
            let second = ahead.next().kind;
            if token.extent.start == line_start && item.is_cut_by(last, token.kind, second) {
                break token;
            }
            // In a block, `l: skip` is neither a declaration with a range nor the rest of a `?`.
            let is_labelled = second == Kind::Colon
                && !item.blocks.is_empty()
                && Kinds::STATEMENT_WORD.has(ahead.next().kind);
            if is_labelled || item.ends_statement(last, token.kind, second) {
                item.push(line_end);
            }
        }
        match token.kind {
            Kind::Semicolon if item.is_over() || item.tokens.is_empty() => continue,
            _ if item.is_over() => break token,
            _ => item.push(token),
        }
    };
    let mut tokens = item.tokens;
    let end = tokens.last().map_or(0, |last| last.extent.end);
    let extent = Extent { start: end, end };
    tokens.push(Token { kind: Kind::EndOfText, extent, misspelt: false });
    let examined = lexer.next().extent.end as usize + LOOKAHEAD;
    Layout { tokens, comments, length: next.extent.start as usize, examined }
}

impl OpenItem {
    fn last(&self) -> Option<Kind> {
        self.tokens.last().map(|token| token.kind)
    }

    fn is_over(&self) -> bool {
        let closing = Kinds::TERMINATOR.with(Kind::CloseBrace);
        self.blocks.is_empty() && self.last().is_some_and(|last| closing.has(last))
    }

    fn push(&mut self, token: Token) {
        self.after_question_colon = token.kind == Kind::Colon && self.questions > 0;
        self.after_do_block = token.kind == Kind::CloseBrace && self.blocks.pop() == Some(true);
        match token.kind {
            Kind::OpenParen | Kind::OpenBracket => self.brackets += 1,
            Kind::CloseParen | Kind::CloseBracket => {
                self.brackets = self.brackets.saturating_sub(1)
            }
            Kind::Question => self.questions += 1,
            Kind::Colon => self.questions = self.questions.saturating_sub(1),
            Kind::OpenBrace => {
                let before = self.tokens.split_last();
                let is_do =
                    before.is_some_and(|(it, rest)| it.kind == Kind::Do && starts_here(rest));
                self.blocks.push(is_do);
            }
            _ => {}
        }
        if token.kind.is_boundary() {
            (self.brackets, self.questions) = (0, 0);
        }
        self.tokens.push(token);
    }

    /// Makes one token of a `--` that ends a statement and follows nothing but a variable.
    fn join_decrement(&mut self) {
        let [place @ .., first, second] = &self.tokens[..] else { return };
        if (first.kind, second.kind) != (Kind::Minus, Kind::Minus)
            || first.extent.end != second.extent.start
        {
            return;
        }
        let mut depth = 0_usize;
        let name = place.iter().rposition(|token| {
            match token.kind {
                Kind::CloseBracket => depth += 1,
                Kind::OpenBracket if depth > 0 => depth -= 1,
                kind => return depth == 0 || kind.is_boundary(),
            }
            false
        });
        if name.is_some_and(|at| place[at].kind.is_name() && starts_here(&place[..at])) {
            let extent = first.extent.to(second.extent);
            self.tokens.truncate(self.tokens.len() - 2);
            self.tokens.push(Token { kind: Kind::Decrement, extent, misspelt: false });
        }
    }

    /// Whether a line that begins with these two tokens, in its first column, is a new item.
    fn is_cut_by(&self, last: Kind, first: Kind, second: Kind) -> bool {
        // A declaration in a block is more often misplaced than a sign of a missing brace.
        let is_misplaced = !self.blocks.is_empty() && matches!(first, Kind::Var | Kind::Const);
        let is_parameter = first == Kind::Var && self.awaits_parameter(last);
        // Within an item, only `in` and `below` can follow a name that is spelt like an item's keyword.
        Kinds::ITEM_WORD.has(first)
            && Kinds::LABEL.has(second)
            && !matches!(second, Kind::In | Kind::Below)
            && !is_misplaced
            && !is_parameter
    }

    fn awaits_parameter(&self, last: Kind) -> bool {
        self.tokens[0].kind == Kind::Fn
            && self.blocks.is_empty()
            && self.brackets > 0
            && matches!(last, Kind::OpenParen | Kind::Comma)
    }

    /// Whether the range of a declaration has begun, so that an `=` may follow its last name.
    fn is_in_range(&self) -> bool {
        let ends = Kinds::BOUNDARY.with(Kind::Assign).with(Kind::Comma);
        let mut since = self.tokens.iter().rev().take_while(|token| !ends.has(token.kind));
        since.any(|it| it.kind == Kind::Range || it.kind == Kind::Colon && self.blocks.is_empty())
    }

    /// Whether a line end counts, given the token before it and the two after it.
    fn ends_statement(&self, last: Kind, first: Kind, second: Kind) -> bool {
        if matches!(first, Kind::OpenBrace | Kind::Else)
            || first == Kind::While && self.after_do_block
        {
            return false;
        }
        // Outside blocks there are no labels, so a colon there always has more after it.
        let after_colon =
            self.after_question_colon || last == Kind::Colon && self.blocks.is_empty();
        let continues = self.brackets > 0 || last.continues_line() || after_colon;
        let two_operands = last.ends_operand()
            && Kinds::OPERAND.has(first)
            && !matches!(last, Kind::In | Kind::Exists | Kind::Forall)
            && !(last == Kind::Var && self.tokens[0].kind == Kind::Fn && self.blocks.is_empty())
            && first != Kind::In;
        let new_statement = match (last, first, second) {
            // The next entry of a list, such as `b = 1`, `b: u8` or `fence = 20`.
            (Kind::Comma, _, Kind::Assign | Kind::Colon) | (Kind::Comma, Kind::Fence, _) => false,
            (.., Kind::Assign) if self.is_in_range() => false,
            (.., Kind::Assign | Kind::CompoundAssign | Kind::Increment) => first.is_name(),
            (.., Kind::Colon) => self.questions == 0 && !self.blocks.is_empty(),
            (_, Kind::Let | Kind::For | Kind::Await | Kind::Return, Kind::Name) => true,
            _ => Kinds::STATEMENT_WORD.with(Kind::CloseBrace).has(first),
        };
        !continues || two_operands || new_statement
    }
}

/// Whether a statement can start after these tokens.
fn starts_here(before: &[Token]) -> bool {
    before.last().is_some_and(|last| last.kind.is_boundary() || last.kind == Kind::Colon)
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
