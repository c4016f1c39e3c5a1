//! Types, and the declarations of other languages.

use super::{Clause, Setting, advise, translate};
use crate::Error;
use crate::token::{Kind, Token};

const TYPES: &[&str] = &[
    "int", "bool", "boolean", "long", "unsigned", "char", "auto", "size_t", "integer", "void",
    "uint32_t", "uint64_t",
];
const SHARED: &[&str] = &["volatile", "static", "shared", "atomic_int", "atomic_bool"];

pub(super) fn is_type(word: &str) -> bool {
    TYPES.contains(&word) || SHARED.contains(&word) || word == "local"
}

pub(super) fn recognise(clause: &Clause<'_>, first: Token) -> Option<Error> {
    let (second, is_inside) = (clause.kind(1), clause.setting != Setting::TopLevel);
    if !(second.is_name() || matches!(second, Kind::OpenBrace | Kind::Reg)) {
        return None;
    }
    match clause.text_of(first) {
        "enum" | "typedef" if clause.word(0) == "enum" || clause.word(1) == "enum" => advise(
            first,
            "there is no `enum`; write a constant for each case, as in `const IDLE = 0, BUSY = 1`",
        ),
        "struct" | "typedef" if clause.word(0) == "struct" || clause.word(1) == "struct" => advise(
            first,
            "there is no `struct`; write an array for each field, as in `var next[N], value[N]`, \
             and use an index as the pointer",
        ),
        "ghost" => advise(
            first,
            "there is no `ghost`; write a `reg`, which targets can read, or a `var` that only \
             `atomic` blocks use, though each of those also acts as a fence",
        ),
        "let" if is_inside && clause.word(1) == "mut" && clause.kind(2).is_name() => {
            translate(&clause.tokens[..2], "let", "every `let` can be assigned")
        }
        "const" if !is_inside && clause.at == 2 && is_type(clause.word(1)) => {
            translate(&clause.tokens[..2], "const", "there are no types")
        }
        "var" if is_inside && second.is_name() => {
            register(clause, 1, "`var` declares shared variables, outside any process or function")
        }
        _ => typed(clause, first),
    }
}

/// `volatile int x` and `int f()`.
fn typed(clause: &Clause<'_>, first: Token) -> Option<Error> {
    let count = (0..).take_while(|&index| is_type(clause.word(index))).count();
    if count == 0 || !clause.kind(count).is_name() {
        return None;
    }
    let has_word = |words: &[&str]| (0..count).any(|index| words.contains(&clause.word(index)));
    let (types, reason) = (&clause.tokens[..count], "there are no types");
    let is_function = clause.kind(count + 1) == Kind::OpenParen;
    match clause.setting {
        Setting::TopLevel if is_function => translate(types, "fn", reason),
        Setting::TopLevel if has_word(&["local"]) => {
            advise(first, "a register is declared inside its process, with `reg` or `let`")
        }
        // The default domain would turn -1 into 255.
        Setting::TopLevel if clause.has(Kind::Minus) => advise(
            first,
            "there are no types; write `var`, with a range for negative values, as in \
             `var x: -1..8 = -1`",
        ),
        Setting::TopLevel => translate(types, "var", reason),
        _ if is_function => advise(first, "a function is declared with `fn`, outside any process"),
        _ if has_word(SHARED) => {
            advise(first, "a shared variable is declared with `var`, outside any process")
        }
        _ => register(clause, count, reason),
    }
}

/// A declaration in a block, whose name follows `count` words. One with a value has to become a
/// `let`, since a `reg` gets its value only once, even in a loop.
fn register(clause: &Clause<'_>, count: usize, reason: &str) -> Option<Error> {
    let (words, rest) = clause.tokens.split_at(count);
    let is_list = rest.iter().all(|token| token.kind.is_name() || token.kind == Kind::Comma);
    let has_one_value = clause.kind(count + 1) == Kind::Assign
        && rest.iter().filter(|token| token.kind == Kind::Assign).count() == 1;
    if has_one_value {
        translate(words, "let", reason)
    } else if is_list && clause.setting == Setting::Process {
        translate(words, "reg", reason)
    } else {
        advise(words[0], &format!("{reason}; write `let r = 0` for each register"))
    }
}
