//! The words and signs of everything after the header.

use ptso_syntax::Span;

use crate::litmus::{Error, error};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lexeme {
    Word,
    /// Starts with a digit. Whether the rest makes sense is found out where it is used.
    Number,
    Sign(char),
}

#[derive(Clone, Copy)]
pub struct Token<'a> {
    pub lexeme: Lexeme,
    pub text: &'a str,
    pub span: Span,
    pub starts_line: bool,
}

/// Signs with several spellings, and the one character that stands for each.
const SPELLINGS: [(&str, char); 8] = [
    ("/\\", '∧'),
    ("\\/", '∨'),
    ("=>", '⇒'),
    ("==", '='),
    ("!=", '≠'),
    ("<>", '≠'),
    ("¬", '~'),
    ("−", '-'),
];

impl Token<'_> {
    pub fn is(&self, sign: char) -> bool {
        self.lexeme == Lexeme::Sign(sign)
    }

    pub fn is_word(&self, word: &str) -> bool {
        self.lexeme == Lexeme::Word && self.text.eq_ignore_ascii_case(word)
    }
}

/// The tokens from `start` to the end of the text, or to a `<<` block meant for other tools.
pub fn tokens(text: &str, start: usize) -> Result<Vec<Token<'_>>, Error> {
    let mut tokens = Vec::new();
    let mut end = start;
    loop {
        let start = skip_blanks(text, end)?;
        let starts_line = text[end..start].contains(['\n', '\r']);
        let rest = &text[start..];
        let Some(first) = rest.chars().next().filter(|_| !rest.starts_with("<<")) else {
            return Ok(tokens);
        };
        let (lexeme, length) = if is_name_part(first) {
            let length = rest.find(|next| !is_name_part(next)).unwrap_or(rest.len());
            (if first.is_ascii_digit() { Lexeme::Number } else { Lexeme::Word }, length)
        } else {
            match SPELLINGS.iter().find(|(spelling, _)| rest.starts_with(spelling)) {
                Some((spelling, sign)) => (Lexeme::Sign(*sign), spelling.len()),
                None => (Lexeme::Sign(first), first.len_utf8()),
            }
        };
        end = start + length;
        let span = Span::new(start, end);
        tokens.push(Token { lexeme, text: &rest[..length], span, starts_line });
    }
}

fn is_name_part(character: char) -> bool {
    character == '.' || unicode_ident::is_xid_continue(character)
}

/// The first position at or after `at` that is neither a space nor in a comment.
pub fn skip_blanks(text: &str, mut at: usize) -> Result<usize, Error> {
    loop {
        let rest = text[at..].trim_start_matches(is_blank);
        at = text.len() - rest.len();
        if rest.starts_with("(*") {
            at = comment_end(text, at)?;
        } else if rest.starts_with("//") {
            at += rest.find(['\n', '\r']).unwrap_or(rest.len());
        } else {
            return Ok(at);
        }
    }
}

/// Includes what editors and web pages leave behind unseen.
pub fn is_blank(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{feff}' | '\u{200b}' | '\u{1a}')
}

/// Comments nest.
pub fn comment_end(text: &str, start: usize) -> Result<usize, Error> {
    let (mut at, mut depth) = (start, 0_usize);
    while let Some(pair) = text.as_bytes().get(at..at + 2) {
        match pair {
            b"(*" => (at, depth) = (at + 2, depth + 1),
            b"*)" if depth == 1 => return Ok(at + 2),
            b"*)" => (at, depth) = (at + 2, depth - 1),
            _ => at += 1,
        }
    }
    Err(error(Span::new(start, start + 2), "this comment has no closing `*)`"))
}
