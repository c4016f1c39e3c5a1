//! The barriers of other languages. The parser meets them as words, and the checker as calls.

use crate::Error;

/// What a barrier does under TSO.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Barrier {
    /// It empties the store buffer.
    Full,
    /// It orders only what TSO keeps in order anyway, so a `fence` in its place would hide bugs.
    Idle,
    /// The name is used for both.
    Either,
}

/// The barrier that goes by this name.
pub fn barrier(name: &str) -> Option<Barrier> {
    let name = name.to_lowercase().replace('_', "");
    match name.trim_start_matches("smp").trim_start_matches("mm") {
        "fence" | "mfence" | "mb" | "sync" | "syncsynchronize" | "fullfence" | "memorybarrier"
        | "storeload" => Some(Barrier::Full),
        "rmb" | "wmb" | "lfence" | "sfence" | "lwsync" | "compilerfence" | "compilerbarrier"
        | "acquirefence" | "releasefence" | "atomicsignalfence" => Some(Barrier::Idle),
        "barrier" | "membar" | "threadfence" | "atomicthreadfence" => Some(Barrier::Either),
        _ => None,
    }
}

impl Barrier {
    /// Adds what to write to an error whose span is the whole statement.
    pub fn explain(self, mut error: Error) -> Error {
        let (advice, meant) = match self {
            Self::Full => ("write `fence`", Some("fence")),
            Self::Idle => ("under TSO it orders nothing more, so write `skip`", Some("skip")),
            Self::Either => ("write `fence` if it is a full barrier, and else leave it out", None),
        };
        error.message += &format!("; {advice}");
        let span = error.span;
        match meant {
            Some(meant) => error.with_rewrite(span, meant),
            None => error,
        }
    }
}
