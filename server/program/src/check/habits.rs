//! Names that people bring from other languages, and what to write instead.

const DRAW: &str = "write `random(n)` for a number in `0..n`, or `flip(0.5)`";

/// For a name that is not declared.
pub(super) fn advice_on_name(name: &str) -> Option<String> {
    match name {
        "null" | "NULL" | "nullptr" | "nil" | "None" => Some(format!(
            "a pointer is an array's index here, so set one value aside, as in `const {name} = -1` \
             with `domain -1..N`"
        )),
        "choose" | "nondet" => Some(DRAW.to_owned()),
        _ => None,
    }
}

/// For a call whose arguments would mean something else in the nearest built-in call.
pub(super) fn advice_on_call(name: &str) -> Option<&'static str> {
    match plain(name).as_str() {
        "rand" | "choose" | "nondet" => Some(DRAW),
        "compareexchange" | "compareexchangestrong" | "compareexchangeweak" => Some(
            "write `cas(x, old, new)` for whether it swapped, or `cmpxchg(x, old, new)` for what \
             `x` was",
        ),
        _ => None,
    }
}

/// The built-in call that goes by this name in textbooks, in C or on x86.
pub(super) fn built_in_known_as(name: &str) -> Option<&'static str> {
    match plain(name).as_str() {
        "swap" | "exchange" | "getandset" | "fetchandstore" => Some("xchg"),
        "faa" | "xadd" | "fetchadd" | "fetchandadd" | "getandadd" => Some("fetch_add"),
        "fetchsub" | "fetchandsub" => Some("fetch_sub"),
        "fetchor" | "fetchandor" => Some("fetch_or"),
        "fetchand" | "fetchandand" => Some("fetch_and"),
        "fetchxor" | "fetchandxor" => Some("fetch_xor"),
        "compareandswap" | "compareandset" => Some("cas"),
        _ => None,
    }
}

/// For the name of a type that is no range.
pub(super) fn advice_on_range(name: &str) -> Option<&'static str> {
    match name {
        "bool" | "boolean" => Some("write `0..2`"),
        "int" | "long" | "unsigned" | "u64" | "i64" | "usize" | "isize" => {
            Some("write its ends, as in `-1..8`, or one of u8, u16, u32, i8, i16, i32")
        }
        _ => None,
    }
}

fn plain(name: &str) -> String {
    name.to_lowercase().replace('_', "").trim_start_matches("atomic").to_owned()
}
