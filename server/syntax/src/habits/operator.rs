//! Operators from other languages.

use super::{Clause, Setting, advise, span_of, translate};
use crate::Error;
use crate::error::syntax;
use crate::token::{Kind, Kinds, Token};

pub(super) fn recognise(clause: &Clause<'_>) -> Option<Error> {
    arrow(clause)
        .or_else(|| prefix_word(clause))
        .or_else(|| pointer_or_choice(clause))
        .or_else(|| infix(clause))
}

/// `p->next`, and implication.
fn arrow(clause: &Clause<'_>) -> Option<Error> {
    let pairs = [clause.at.saturating_sub(1), clause.at].map(|at| clause.tokens.get(at..at + 2));
    let is_arrow = |pair: &&[Token]| matches!(clause.source(pair), "->" | "=>");
    let pair = pairs.into_iter().flatten().find(is_arrow)?;
    let written = clause.source(pair);
    let message = if matches!(clause.kind(0), Kind::Target | Kind::Expect) {
        format!("there is no `{written}`; for \"a implies b\", write `!(a) || b`")
    } else if written == "->" {
        "there is no `->`; keep each field in an array, and write `next[p]` for `p->next`".into()
    } else {
        return None;
    };
    Some(syntax(span_of(pair), message))
}

/// `not e` and `choose 0..3`.
fn prefix_word(clause: &Clause<'_>) -> Option<Error> {
    let (word, found) = (clause.before()?, clause.found().kind);
    match clause.text_of(word) {
        "not" if Kinds::OPERAND.has(found) => {
            // `not a == b` denies the comparison, and `!a == b` only its left side.
            let tighter = Kinds::range(Kind::Equal, Kind::Percent).with(Kind::Assign);
            if clause.tokens[clause.at..].iter().any(|token| tighter.has(token.kind)) {
                return advise(word, "there is no `not`; write `!(…)` around what it denies");
            }
            translate(&[word], "!", "there is no `not`")
        }
        "choose" if Kinds::OPERAND.with(Kind::OpenBrace).has(found) => advise(
            word,
            "there is no `choose`; write `random(n)` for a number in `0..n`, or `flip(0.5)`",
        ),
        _ => None,
    }
}

/// `&x`, `*p` and `if *`.
fn pointer_or_choice(clause: &Clause<'_>) -> Option<Error> {
    let (found, at) = (clause.found(), clause.at);
    let starts_statement = at == 0 && clause.setting != Setting::TopLevel;
    if !clause.expected.has(Kind::True) && !starts_statement {
        return None;
    }
    let is_alone = !Kinds::OPERAND.with(Kind::OpenParen).has(clause.kind(at + 1))
        && clause.before().is_none_or(|before| before.kind != Kind::Star);
    match found.kind {
        Kind::BitAnd if clause.kind(at + 1).is_name() => {
            if at >= 2 && clause.word(at - 1) == "(" && takes_cell(clause.word(at - 2)) {
                let reason = "an atomic takes the variable itself";
                return translate(&clause.tokens[at..at + 2], clause.word(at + 1), reason);
            }
            advise(
                found,
                "there are no addresses; pass the variable itself to a `var` parameter, or use an \
                 array's index as the pointer",
            )
        }
        Kind::Star if clause.kind(at + 1).is_name() => advise(
            found,
            "there are no pointers; name a `var` parameter without the `*`, or write `a[p]` with \
             the index `p`",
        ),
        Kind::Star if is_alone && !starts_statement => advise(
            found,
            "there is no `*` for a free choice; write `flip(0.5)`, or `random(n)` for a number \
             in `0..n`",
        ),
        _ => None,
    }
}

fn takes_cell(call: &str) -> bool {
    matches!(call, "cas" | "CAS" | "cmpxchg" | "xchg" | "fadd")
        || call.starts_with("fetch_")
        || call.starts_with("futex_")
}

fn infix(clause: &Clause<'_>) -> Option<Error> {
    let (found, at) = (clause.found(), clause.at);
    let wants_assignment = clause.expected.has(Kind::Assign);
    let after_operand = clause.before().is_some_and(|before| before.kind.ends_operand());
    let in_expression = after_operand && !wants_assignment;
    let written = clause.text_of(found);
    let instead = |meant: &str| translate(&[found], meant, &format!("there is no `{written}`"));
    match written {
        "and" | "AND" if in_expression => instead("&&"),
        "or" | "OR" if in_expression => instead("||"),
        "mod" if in_expression => instead("%"),
        "div" if in_expression => instead("/"),
        "=" if in_expression && is_test(clause) => assignment_in_test(clause),
        "==" if wants_assignment => {
            let meant = if clause.is_declaration() { "=" } else { ":=" };
            translate(&[found], meant, "`==` compares and does not assign")
        }
        "<" if wants_assignment && clause.kind(at + 1) == Kind::Minus => {
            translate(&clause.tokens[at..at + 2], ":=", "there is no `<-`")
        }
        "{" if clause.expected.has(Kind::True) && clause.kind(0) == Kind::Var => {
            advise(found, "a list of values has square brackets, as in `var a[2] = [1, 2]`")
        }
        "," if clause.expected == Kind::CloseBracket.into() && clause.kind(0) != Kind::Proc => {
            advise(found, "each index has its own brackets, as in `a[i][j]`")
        }
        "..=" => advise(found, "a range leaves out its end; write `0..N + 1` to include `N`"),
        _ if Kinds::STEP.with(Kind::CompoundAssign).has(found.kind)
            && clause.setting != Setting::TopLevel
            && !wants_assignment
            && !clause.has(Kind::Then) =>
        {
            let message = format!("`{written}` has no value; make it a statement of its own");
            advise(found, &message)
        }
        _ => None,
    }
}

fn is_test(clause: &Clause<'_>) -> bool {
    match clause.kind(0) {
        Kind::If | Kind::Else | Kind::While | Kind::Assert | Kind::Await | Kind::Expect => true,
        Kind::Target => clause.at > 2,
        _ => false,
    }
}

fn assignment_in_test(clause: &Clause<'_>) -> Option<Error> {
    // In C's `while ((r = x) != 0)` the assignment is meant.
    let comparisons = Kinds::range(Kind::Equal, Kind::GreaterOrEqual);
    let is_compared =
        |pair: &[Token]| pair[0].kind == Kind::CloseParen && comparisons.has(pair[1].kind);
    if clause.tokens[clause.at..].windows(2).any(is_compared) {
        let message = "an assignment has no value; make it a statement, or compare with `==`";
        return advise(clause.found(), message);
    }
    translate(&[clause.found()], "==", "`=` assigns and does not compare")
}
