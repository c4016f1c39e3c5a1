//! Statements from other languages, and bodies without braces.

use super::{Clause, advise, span_of, translate};
use crate::error::syntax;
use crate::token::{Kind, Kinds, Token};
use crate::{Error, barrier, excerpt, near_miss};

pub(super) fn recognise(clause: &Clause<'_>, first: Token) -> Option<Error> {
    let (word, second) = (clause.text_of(first), clause.kind(1));
    if first.kind.is_reserved() && matches!(second, Kind::Colon | Kind::Assign) {
        return advise(first, &format!("`{word}` is a reserved word; choose another name"));
    }
    if Kinds::CHANGE.with(Kind::OpenBracket).has(second) {
        return None;
    }
    prefix_step(clause).or_else(|| foreign_word(clause, first)).or_else(|| slip(clause, first))
}

/// `++x` and `--x`.
fn prefix_step(clause: &Clause<'_>) -> Option<Error> {
    let (sign, place) = match (clause.word(0), clause.word(1)) {
        ("++", _) => ("++", &clause.tokens[1..]),
        ("-", "-") => ("--", &clause.tokens[2..]),
        _ => return None,
    };
    let is_place = match place {
        [name] => name.kind.is_name(),
        [name, open, .., close] => {
            name.kind.is_name()
                && (open.kind, close.kind) == (Kind::OpenBracket, Kind::CloseBracket)
                && !clause.has(Kind::Assign)
        }
        _ => false,
    };
    if !is_place {
        return None;
    }
    let meant = format!("{}{sign}", clause.source(place));
    translate(clause.tokens, &meant, &format!("`{sign}` follows its variable"))
}

fn foreign_word(clause: &Clause<'_>, first: Token) -> Option<Error> {
    let (tokens, word) = (clause.tokens, clause.text_of(first));
    let is_bare = tokens[1..].iter().all(|t| matches!(t.kind, Kind::OpenParen | Kind::CloseParen));
    let reason = format!("there is no `{}`", excerpt(clause.source(tokens)));
    if is_bare
        && clause.source(tokens) != "fence"
        && let Some(barrier) = barrier(word)
    {
        return Some(barrier.explain(syntax(span_of(tokens), reason)));
    }
    match word.to_lowercase().as_str() {
        "nop" | "noop" | "pass" | "pause" if is_bare => translate(tokens, "skip", &reason),
        "halt" | "exit" if is_bare => translate(tokens, "term", &reason),
        "forever" if is_bare => translate(tokens, "loop", &reason),
        "elif" | "elsif" | "elseif" => {
            translate(&[first], "else if", &format!("there is no `{word}`"))
        }
        "for" if clause.kind(2) != Kind::In => {
            advise(first, "a `for` counts through a range; write `for k in 0..N { … }`")
        }
        "repeat" | "until" => {
            advise(first, &format!("there is no `{word}`; write `do {{ … }} while !(e)`"))
        }
        "switch" | "match" => {
            advise(first, &format!("there is no `{word}`; write `if e {{ … }} else if e {{ … }}`"))
        }
        "choose" | "either" | "or" => advise(
            first,
            &format!(
                "there is no `{word}`; write `if flip(0.5) {{ … }} else {{ … }}`, or draw a \
                 number with `random(n)`"
            ),
        ),
        _ => None,
    }
}

/// An item in a block, or a misspelt keyword.
fn slip(clause: &Clause<'_>, first: Token) -> Option<Error> {
    let word = clause.text_of(first);
    if Kinds::ITEM_WORD.has(first.kind) && Kinds::LABEL.has(clause.kind(1)) {
        let message =
            format!("expected a statement; `{word}` belongs outside any process or function");
        return advise(first, &message);
    }
    if first.kind != Kind::Name || clause.at != 1 {
        return None;
    }
    let words = Kinds::STATEMENT_WORD.union(Kinds::UNRESERVED_STATEMENT_WORD).with(Kind::Else);
    let meant = near_miss(word, words.iter().filter_map(Kind::spelling))?;
    let message = format!("expected a statement, found `{word}`");
    Some(syntax(first.extent.at(0), message).with_near_miss(Some(meant)))
}

/// An `if`, `else` or loop whose body is not a block.
pub(super) fn unbraced(clause: &Clause<'_>, first: Token) -> Option<Error> {
    let (found, before) = (clause.found(), clause.before()?);
    if (before.kind, found.kind) == (Kind::Then, Kind::Goto) {
        let span = span_of(&[before, found]);
        return Some(syntax(span, "write `then LABEL`, without `goto`").with_rewrite(span, "then"));
    }
    let then = clause.tokens[..clause.at].iter().rposition(|token| token.kind == Kind::Then);
    if let Some(then) = then.filter(|&then| starts_statement(clause, then + 1)) {
        return add_braces(clause, then, then + 1, "`then` takes a label");
    }
    let takes_block = matches!(first.kind, Kind::If | Kind::Else | Kind::While | Kind::For);
    if !takes_block || !clause.expected.has(Kind::OpenBrace) {
        return None;
    }
    match found.kind {
        Kind::Goto if first.kind == Kind::If => {
            translate(&[found], "then", "an `if` jumps without `goto`")
        }
        Kind::Semicolon if first.kind == Kind::While => {
            let span = found.extent.at(0);
            Some(syntax(span, "a loop needs a block; write `{}`").with_rewrite(span, " {}"))
        }
        Kind::Do => advise(found, "the body needs braces, and no `do`; write `{ … }`"),
        _ if starts_statement(clause, clause.at) => {
            add_braces(clause, clause.at, clause.at, "the body needs braces")
        }
        _ => None,
    }
}

fn starts_statement(clause: &Clause<'_>, index: usize) -> bool {
    let (first, second) = (clause.kind(index), clause.kind(index + 1));
    Kinds::STATEMENT_WORD.with(Kind::Return).with(Kind::Await).has(first)
        || first.is_name()
            && Kinds::CHANGE.with(Kind::OpenParen).with(Kind::OpenBracket).has(second)
}

/// Puts the tokens from `body` on in a block, which replaces those from `start` on.
fn add_braces(clause: &Clause<'_>, start: usize, body: usize, reason: &str) -> Option<Error> {
    let body = &clause.tokens[body..];
    if clause.closing.kind == Kind::OpenBrace || body.iter().any(|token| token.kind == Kind::Else) {
        return advise(clause.tokens[start], &format!("{reason}; write `{{ … }}`"));
    }
    translate(&clause.tokens[start..], &format!("{{ {} }}", clause.source(body)), reason)
}
