//! The first line, and the free text between it and the initial state.

use ptso_syntax::Span;

use super::tokens::{comment_end, is_blank, skip_blanks};
use crate::litmus::registers::Architecture;
use crate::litmus::tree::Name;
use crate::litmus::{Error, error, quoted, unsupported};

/// What a `.ptso` program can start with.
const PROGRAM_WORDS: [&str; 9] =
    ["const", "var", "proc", "domain", "scheduler", "update", "cost", "target", "expect"];

pub struct Header {
    pub architecture: Architecture,
    pub name: Name,
    /// The position of the initial state's `{`.
    pub body: usize,
}

pub fn header(text: &str) -> Result<Header, Error> {
    let first = word(text, skip_blanks(text, 0)?);
    let architecture = match first.text.to_ascii_uppercase().as_str() {
        "X86" => Architecture::X86,
        "X86_64" => Architecture::X86_64,
        "" => return Err(error(first.span, "expected `X86` or `X86_64` and the test's name")),
        _ if first.text.starts_with("/*") || PROGRAM_WORDS.contains(&first.text.as_str()) => {
            let message =
                "this is a .ptso program, not a litmus test; use `ptso analyze FILE.ptso`";
            return Err(error(first.span, message));
        }
        _ => {
            let message = format!(
                "the architecture {} is not supported: a test must start with `X86` or `X86_64`",
                quoted(&first.text)
            );
            return Err(unsupported(first.span, message));
        }
    };
    let mut name = word(text, skip_blanks(text, first.span.end)?);
    if name.text.is_empty() {
        return Err(error(first.span, "expected the test's name after this"));
    }
    if let Some(stem) = name.text.strip_suffix(".litmus").filter(|stem| !stem.is_empty()) {
        name.text = stem.to_owned();
    }
    match opening_brace(text, name.span.end)? {
        Some(body) => Ok(Header { architecture, name, body }),
        None => Err(error(name.span, "expected an initial state, at least `{ }`, after this line")),
    }
}

fn word(text: &str, start: usize) -> Name {
    let rest = &text[start..];
    let ends = |next: char| is_blank(next) || next.is_control() || "\"({;".contains(next);
    let length = rest.find(ends).unwrap_or(rest.len());
    Name { text: rest[..length].to_owned(), span: Span::new(start, start + length) }
}

/// A brace in a comment, in a quoted text or on a `Key=value` line does not count.
fn opening_brace(text: &str, mut at: usize) -> Result<Option<usize>, Error> {
    let (mut in_value, mut in_prose) = (false, false);
    while let Some(character) = text[at..].chars().next() {
        let after = at + character.len_utf8();
        at = match character {
            '{' if !in_value => return Ok(Some(at)),
            '(' if text[after..].starts_with('*') => comment_end(text, at)?,
            '"' if !in_value => {
                // A quote in running text may be a stray one, so it reaches no further than its line.
                let ends: &[char] = if in_prose { &['"', '\n', '\r'] } else { &['"'] };
                let end = text[after..].find(ends).map(|length| after + length);
                end.filter(|&end| text[end..].starts_with('"')).map_or(after, |end| end + 1)
            }
            '\n' | '\r' => {
                (in_value, in_prose) = (false, false);
                after
            }
            _ => {
                in_value |= character == '=';
                in_prose |= !is_blank(character);
                after
            }
        };
    }
    Ok(None)
}
