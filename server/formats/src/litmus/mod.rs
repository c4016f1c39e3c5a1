//! x86 litmus tests, in the format of herdtools7.

mod bounds;
mod fences;
mod import;
mod lower;
mod observer;
mod parse;
mod partition;
mod registers;
mod residues;
mod states;
mod tree;
mod values;

use ptso_program::{Program, SourceMap};
use ptso_syntax::{Error, ErrorCode, Span, excerpt};

pub use self::fences::fence_edits;
pub use self::import::import;
pub use self::states::{
    Failure, FinalState, Frequency, leaves_range, run_out_of_range, satisfying,
};

/// The target that holds at the end of a run that passes the filter and meets the proposition.
pub const CONDITION: &str = "condition";
/// The target that holds once a value has left the range in which the program is exact. Only a
/// test whose arithmetic might do so has it, with the claim that it is never reached.
pub const OVERFLOW: &str = "overflow";

const MAX_INSTRUCTIONS: usize = 4096;
const MAX_VARIABLES: usize = 4096;

#[derive(Clone, Debug)]
pub struct Litmus {
    pub name: String,
    /// The processes are `P0`, `P1` and so on, each a family of its own.
    pub program: Program,
    /// Its spans point into the litmus text.
    pub source_map: SourceMap,
    observer: observer::Observer,
}

impl Litmus {
    pub fn has_filter(&self) -> bool {
        self.observer.filter.is_some()
    }
}

/// Reads a test. The errors are in text order, and there is at least one.
pub fn compile(text: &str) -> Result<Litmus, Vec<Error>> {
    lower::lower(&parse::parse(text)?).map_err(|error| vec![error])
}

fn error(span: Span, message: impl Into<String>) -> Error {
    Error::new(ErrorCode::Syntax, span, message)
}

/// For what may be good x86, but has no exact model here.
fn unsupported(span: Span, message: impl Into<String>) -> Error {
    Error::new(ErrorCode::Unsupported, span, message)
}

fn quoted(text: &str) -> String {
    format!("`{}`", excerpt(text))
}
