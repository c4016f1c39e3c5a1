//! Walks a run of tokens, and words the error when something else was expected.

use ptso_syntax::Span;

use super::tokens::{Lexeme, Token};
use crate::litmus::tree::Number;
use crate::litmus::{Error, error, quoted};

#[derive(Clone, Copy)]
pub struct Cursor<'t, 'a> {
    pub rest: &'t [Token<'a>],
    /// The token last taken, or what came before the run.
    pub previous: Span,
}

impl<'a> Cursor<'_, 'a> {
    pub fn peek(&self) -> Option<Token<'a>> {
        self.rest.first().copied()
    }

    pub fn sees(&self, ahead: usize, sign: char) -> bool {
        self.rest.get(ahead).is_some_and(|token| token.is(sign))
    }

    pub fn take_if(&mut self, wanted: impl FnOnce(&Token) -> bool) -> Option<Token<'a>> {
        let token = self.peek().filter(|token| wanted(token))?;
        self.rest = &self.rest[1..];
        self.previous = token.span;
        Some(token)
    }

    pub fn eat(&mut self, sign: char) -> bool {
        self.take_if(|token| token.is(sign)).is_some()
    }

    pub fn eat_word(&mut self, word: &str) -> bool {
        self.take_if(|token| token.is_word(word)).is_some()
    }

    pub fn expect(&mut self, sign: char) -> Result<(), Error> {
        if self.eat(sign) { Ok(()) } else { Err(self.expected(&format!("`{sign}`"))) }
    }

    pub fn word(&mut self, what: &str) -> Result<Token<'a>, Error> {
        self.take_if(|token| token.lexeme == Lexeme::Word).ok_or_else(|| self.expected(what))
    }

    pub fn sees_number(&self) -> bool {
        self.sees(0, '-') || self.peek().is_some_and(|token| token.lexeme == Lexeme::Number)
    }

    pub fn number(&mut self) -> Result<Number, Error> {
        let minus = self.take_if(|token| token.is('-'));
        let Some(digits) = self.take_if(|token| token.lexeme == Lexeme::Number) else {
            return Err(self.expected("a number"));
        };
        let span = minus.unwrap_or(digits).span.cover(digits.span);
        let text = digits.text.to_ascii_lowercase();
        let parsed = match (text.strip_prefix("0x"), text.strip_prefix("0b")) {
            (Some(hex), _) => u64::from_str_radix(hex, 16),
            (_, Some(binary)) => u64::from_str_radix(binary, 2),
            _ => text.parse(),
        };
        let magnitude = i128::from(parsed.map_err(|_| {
            error(span, format!("{} is not a whole number of at most 64 bits", quoted(digits.text)))
        })?);
        Ok(Number { value: if minus.is_some() { -magnitude } else { magnitude }, span })
    }

    pub fn expected(&self, what: &str) -> Error {
        match self.peek() {
            Some(found) => {
                error(found.span, format!("expected {what}, found {}", quoted(found.text)))
            }
            None => error(self.previous, format!("expected {what} after this")),
        }
    }
}
