//! Text to tokens. The lexer has no state but its position, so it can start at any token.

use unicode_ident::{is_xid_continue, is_xid_start};

use crate::limits;
use crate::token::{Kind, Token};
use crate::tree::Extent;

/// No token depends on more bytes after its end than this.
pub(crate) const LOOKAHEAD: usize = 8;

/// Signs from papers and other languages, read as what they mean so that they make one error.
const MISSPELLINGS: &[(&str, Kind)] = &[
    ("===", Kind::Equal),
    ("!==", Kind::NotEqual),
    ("<>", Kind::NotEqual),
    ("~=", Kind::NotEqual),
    ("≠", Kind::NotEqual),
    ("=\u{338}", Kind::NotEqual),
    ("=<", Kind::LessOrEqual),
    ("≤", Kind::LessOrEqual),
    ("⩽", Kind::LessOrEqual),
    ("≥", Kind::GreaterOrEqual),
    ("⩾", Kind::GreaterOrEqual),
    ("←", Kind::Assign),
    ("⟵", Kind::Assign),
    ("≔", Kind::Assign),
    ("−", Kind::Minus),
    ("–", Kind::Minus),
    ("‐", Kind::Minus),
    ("×", Kind::Star),
    ("·", Kind::Star),
    ("⋅", Kind::Star),
    ("∗", Kind::Star),
    ("÷", Kind::Slash),
    ("∧", Kind::And),
    ("/\\", Kind::And),
    ("∨", Kind::Or),
    ("\\/", Kind::Or),
    ("¬", Kind::Not),
    ("…", Kind::Range),
    ("...", Kind::Range),
    ("..<", Kind::Range),
];

/// Every token of a text, comments and line ends included. Extents count from its start.
pub fn lex(text: &str) -> impl Iterator<Item = Token> {
    let mut lexer = Lexer::new(text);
    std::iter::from_fn(move || Some(lexer.next()).filter(|token| token.kind != Kind::EndOfText))
}

#[derive(Clone)]
pub(crate) struct Lexer<'text> {
    text: &'text str,
    position: usize,
}

impl<'text> Lexer<'text> {
    pub fn new(text: &'text str) -> Self {
        Self { text, position: 0 }
    }

    pub fn next(&mut self) -> Token {
        let rest = self.text[self.position..].trim_start_matches(is_space);
        let start = self.text.len() - rest.len();
        let (kind, length, misspelt) = match rest.chars().next() {
            None => (Kind::EndOfText, 0, false),
            Some('0'..='9') => number(rest),
            Some(first) if first == '_' || is_xid_start(first) => word(rest),
            Some(first) => sign(rest, first),
        };
        self.position = start + length;
        Token { kind, extent: Extent::new(start, self.position), misspelt }
    }
}

/// The invisible characters that come along with pasted text count as spaces.
fn is_space(character: char) -> bool {
    match character {
        '\n' | '\r' => false,
        '\u{feff}' | '\u{200b}' | '\u{2060}' | '\u{200e}' | '\u{200f}' => true,
        _ => character.is_whitespace(),
    }
}

fn word_length(text: &str) -> usize {
    text.find(|character| !is_xid_continue(character)).unwrap_or(text.len())
}

fn word(rest: &str) -> (Kind, usize, bool) {
    let word = &rest[..word_length(rest)];
    let too_long = word.len() > limits::NAME_LENGTH && word.chars().count() > limits::NAME_LENGTH;
    (Kind::of_word(word), word.len(), too_long)
}

/// The digits of an integer, underscores included, and their base.
fn digits_of(word: &str) -> Option<(&str, u32)> {
    let (digits, base) = match word.split_at_checked(2) {
        Some(("0x" | "0X", digits)) => (digits, 16),
        Some(("0b" | "0B", digits)) => (digits, 2),
        _ => (word, 10),
    };
    let is_integer = digits.chars().all(|digit| digit == '_' || digit.is_digit(base));
    (is_integer && !digits.trim_start_matches('_').is_empty()).then_some((digits, base))
}

/// The value of an integer token's text, unless it is far too large for the language.
pub fn integer_value(text: &str) -> Option<i128> {
    let (digits, base) = digits_of(text)?;
    let mut digits = digits.chars().filter_map(|digit| digit.to_digit(base));
    digits
        .try_fold(0_i128, |value, digit| value.checked_mul(base.into())?.checked_add(digit.into()))
}

fn number(rest: &str) -> (Kind, usize, bool) {
    let word = &rest[..word_length(rest)];
    if word.bytes().any(|byte| !byte.is_ascii_digit()) && digits_of(word).is_some() {
        return (Kind::SpeltInteger, word.len(), false);
    }
    let bytes = rest.as_bytes();
    let digits_from =
        |at: usize| at + bytes[at..].iter().take_while(|byte| byte.is_ascii_digit()).count();
    let whole = digits_from(0);
    let fraction = match bytes[whole..] {
        [b'.', b'0'..=b'9', ..] => digits_from(whole + 1),
        _ => whole,
    };
    let end = match bytes[fraction..] {
        [b'e' | b'E', b'0'..=b'9', ..] => digits_from(fraction + 1),
        [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => digits_from(fraction + 2),
        _ => fraction,
    };
    let suffix = word_length(&rest[end..]);
    (if end == whole { Kind::Integer } else { Kind::Decimal }, end + suffix, suffix > 0)
}

fn sign(rest: &str, first: char) -> (Kind, usize, bool) {
    if (!first.is_ascii() || matches!(first, '=' | '!' | '<' | '~' | '/' | '\\' | '.'))
        && let Some((text, kind)) = MISSPELLINGS.iter().find(|(text, _)| rest.starts_with(text))
    {
        return (*kind, text.len(), true);
    }
    let line_length = || rest.find(['\r', '\n']).unwrap_or(rest.len());
    let (kind, length) = match rest.as_bytes() {
        [b'\r', b'\n', ..] => (Kind::Newline, 2),
        [b'\r' | b'\n', ..] => (Kind::Newline, 1),
        [b'/', b'/', ..] => (Kind::Comment, line_length()),
        [b'#', ..] => return (Kind::Comment, line_length(), true),
        [b'/', b'*', ..] => match rest[2..].find("*/") {
            Some(inside) => (Kind::Comment, inside + 4),
            None => return (Kind::Comment, rest.len(), true),
        },
        [b'.', b'.', b'=', ..] => (Kind::Foreign, 3),
        [b'+' | b'-' | b'*' | b'/' | b'%' | b'&' | b'|' | b'^', b'=', ..] => {
            (Kind::CompoundAssign, 2)
        }
        [b'<', b'<', b'=', ..] | [b'>', b'>', b'=', ..] => (Kind::CompoundAssign, 3),
        [b'<', b'<', ..] => (Kind::ShiftLeft, 2),
        [b'>', b'>', ..] => (Kind::ShiftRight, 2),
        [b'+', b'+', ..] => (Kind::Increment, 2),
        // `a--b` subtracts a negative, so only a `--` with nothing after it is a decrement. The
        // layout finds those that spaces or a comment follow.
        [b'-', b'-']
        | [b'-', b'-', b'\r' | b'\n' | b';' | b')' | b']' | b'}', ..]
        | [b'-', b'-', b' ', b'}' | b'/', ..] => (Kind::Decrement, 2),
        [b'|', b'|', ..] => (Kind::Or, 2),
        [b'&', b'&', ..] => (Kind::And, 2),
        [b'=', b'=', ..] => (Kind::Equal, 2),
        [b'!', b'=', ..] => (Kind::NotEqual, 2),
        [b'<', b'=', ..] => (Kind::LessOrEqual, 2),
        [b'>', b'=', ..] => (Kind::GreaterOrEqual, 2),
        [b':', b'=', ..] => (Kind::Assign, 2),
        [b'.', b'.', ..] => (Kind::Range, 2),
        _ => (single_sign(first), first.len_utf8()),
    };
    (kind, length, false)
}

fn single_sign(character: char) -> Kind {
    match character {
        '<' => Kind::Less,
        '>' => Kind::Greater,
        '+' => Kind::Plus,
        '-' => Kind::Minus,
        '*' => Kind::Star,
        '/' => Kind::Slash,
        '%' => Kind::Percent,
        '!' => Kind::Not,
        '~' => Kind::BitNot,
        '&' => Kind::BitAnd,
        '|' => Kind::BitOr,
        '^' => Kind::BitXor,
        '?' => Kind::Question,
        '=' => Kind::Assign,
        ':' => Kind::Colon,
        ',' => Kind::Comma,
        '.' => Kind::Dot,
        '(' => Kind::OpenParen,
        ')' => Kind::CloseParen,
        '[' => Kind::OpenBracket,
        ']' => Kind::CloseBracket,
        '{' => Kind::OpenBrace,
        '}' => Kind::CloseBrace,
        ';' => Kind::Semicolon,
        _ => Kind::Foreign,
    }
}
