//! Habits outside any process or function.

use super::declaration::is_type;
use super::{Clause, advise, translate};
use crate::Error;
use crate::token::{Kind, Kinds, Token};

pub(super) fn recognise(clause: &Clause<'_>, first: Token) -> Option<Error> {
    let (word, found) = (clause.text_of(first), clause.found());
    match (clause.at, first.kind) {
        (2, Kind::Proc) if found.kind == Kind::OpenParen => {
            advise(found, "a process has no parameters; write `proc p {` or `proc p[i in 0..N] {`")
        }
        (3 | 4, Kind::Proc) => family_without_index(clause),
        (1.., Kind::Fn) if matches!(found.kind, Kind::Minus | Kind::Colon) => {
            let message = "a function declares no type for its result; write `fn f() {`";
            advise(found, message).filter(|_| clause.kind(clause.at - 1) == Kind::CloseParen)
        }
        (1.., Kind::Fn) if is_type(clause.word(clause.at - 1)) || is_pointer(found) => advise(
            found,
            "a parameter is `n` or `n: 0..4` for a value, and `var x` for a shared variable",
        ),
        (1.., _) => None,
        _ if matches!(word, "process" | "thread") => {
            translate(&[first], "proc", &format!("there is no `{word}`"))
        }
        _ if matches!(word, "def" | "func" | "function" | "procedure" | "inline") => {
            let meant = if clause.kind(2) == Kind::OpenParen { "fn" } else { "proc" };
            translate(&[first], meant, &format!("there is no `{word}`"))
        }
        (_, Kind::Let) if clause.kind(1).is_name() => advise(
            first,
            "`let` belongs in a process or a function; here, write `const` for a constant or \
             `var` for a shared variable",
        ),
        (_, kind)
            if Kinds::STATEMENT_WORD.union(Kinds::UNRESERVED_STATEMENT_WORD).has(kind)
                || Kinds::CHANGE.with(Kind::Colon).has(clause.kind(1)) =>
        {
            advise(first, "expected an item; this belongs inside a process, `proc name { … }`")
        }
        _ => None,
    }
}

fn is_pointer(token: Token) -> bool {
    matches!(token.kind, Kind::Star | Kind::BitAnd)
}

/// `proc p[2]`, `proc p[N]` and `proc p[0..2]`.
fn family_without_index(clause: &Clause<'_>) -> Option<Error> {
    let close = clause.tokens.iter().position(|token| token.kind == Kind::CloseBracket)?;
    let whole = &clause.tokens[1..=close];
    let [name, open, inside @ .., _] = whole else { return None };
    let has = |kind| inside.iter().any(|token| token.kind == kind);
    let first = *inside.first().filter(|_| open.kind == Kind::OpenBracket && !has(Kind::In))?;
    // A name in lower case is more likely the index than a constant.
    let is_bound =
        first.kind == Kind::Integer || clause.text_of(first).starts_with(char::is_uppercase);
    if !is_bound {
        return None;
    }
    let low = if has(Kind::Range) { "" } else { "0.." };
    let meant = format!("{}[i in {low}{}]", clause.text_of(*name), clause.source(inside));
    translate(whole, &meant, "a family needs an index and its range")
}
