//! Single tokens from other notations.

use crate::error::syntax;
use crate::{Error, Span, excerpt, integer_value};

/// A sign that the lexer read as `meant`.
pub(crate) fn sign(span: Span, written: &str, meant: &str) -> Error {
    let message = format!("write `{meant}` instead of `{written}`");
    // On paper, `1…N` includes N.
    if matches!(written, "…" | "...") {
        return syntax(
            span,
            format!("{message}; it leaves out its end, so `1..N + 1` ends at `N`"),
        );
    }
    syntax(span, message).with_rewrite(span, meant)
}

/// A line that starts with `#`.
pub(crate) fn hash_line(span: Span, written: &str) -> Error {
    let mut words = written.splitn(3, [' ', '\t']);
    match (words.next(), words.next(), words.next()) {
        (Some("#define"), Some(name), _) if name.contains('(') => {
            syntax(span, "there are no macros; write a function, `fn name(a) { … }`")
        }
        (Some("#define"), Some(name), value) => {
            let value = value.map(str::trim).filter(|value| !value.is_empty()).unwrap_or("1");
            let meant = format!("const {name} = {value}");
            let message = format!("there is no `#define`; write `{}`", excerpt(&meant));
            syntax(span, message).with_rewrite(span, &meant)
        }
        (Some(word @ ("#if" | "#ifdef" | "#ifndef" | "#elif" | "#else" | "#endif")), ..) => {
            let message = format!("there is no `{word}`; test a `const`, as in `if FIX {{ … }}`");
            syntax(span, message)
        }
        _ => {
            let hash = Span::new(span.start, span.start + 1);
            syntax(hash, "a comment starts with `//`, not `#`").with_rewrite(hash, "//")
        }
    }
}

/// Digits that run into letters, such as `10UL` or `2N`.
pub(crate) fn number(span: Span, written: &str) -> Error {
    let digits = written.trim_end_matches(['u', 'U', 'l', 'L']);
    if integer_value(digits).is_none() {
        return syntax(span, format!("expected a number or a name, found `{}`", excerpt(written)));
    }
    syntax(span, format!("a number has no suffix; write `{}`", excerpt(digits)))
        .with_rewrite(span, digits)
}
