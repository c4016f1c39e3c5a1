//! Whether a litmus test's values stay in the range in which its program is exact.
//!
//! No answer about a test is shown before that is proved. A check may go on without the proof,
//! since it then reports the range as undecided.

use ptso_engine::{Analyser, Exhausted, Trace};
use ptso_formats::litmus;
use ptso_syntax::Error;

use crate::{Language, Source};

/// Holds no positions, so it serves every text of the program.
#[derive(Clone, Debug, PartialEq)]
pub enum RangeOutcome {
    Exact,
    /// A run leaves the range. This is that run, if it was found in time.
    Exceeded(Option<Trace>),
    Incomplete(Exhausted),
}

/// A `.ptso` program is exact by definition, at no cost.
pub fn check_range(analyser: &Analyser, language: Language) -> RangeOutcome {
    match language {
        Language::Ptso => RangeOutcome::Exact,
        Language::Litmus => match litmus::leaves_range(analyser) {
            Ok(false) => RangeOutcome::Exact,
            Ok(true) => RangeOutcome::Exceeded(litmus::run_out_of_range(analyser)),
            Err(exhausted) => RangeOutcome::Incomplete(exhausted),
        },
    }
}

impl RangeOutcome {
    /// The refusal, at the instruction that computes the value.
    pub fn error(&self, source: &Source) -> Option<Error> {
        let Self::Exceeded(run) = self else { return None };
        Some(litmus::compile(&source.text).ok()?.range_error(run.as_ref()))
    }
}
