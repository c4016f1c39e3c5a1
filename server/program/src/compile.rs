//! The way from a text to a program.

use ptso_syntax::{Error, Parse};

use crate::{Program, SourceMap, Value};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Compiled {
    pub program: Program,
    pub source_map: SourceMap,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum CompileError {
    /// The text is at fault. The errors are in text order, and there is at least one.
    Invalid(Vec<Error>),
    /// The caller is at fault: an override names no constant of the program.
    UnknownOverride { name: String, near_miss: Option<String> },
}

/// Parses and lowers. Each override replaces the value of a constant; of two, the later wins.
pub fn compile(text: &str, overrides: &[(String, Value)]) -> Result<Compiled, CompileError> {
    lower(&ptso_syntax::parse(text), overrides)
}

/// Like [`compile`], for a text that is already parsed. The errors include those of the parse.
pub fn lower(_parse: &Parse, _overrides: &[(String, Value)]) -> Result<Compiled, CompileError> {
    unimplemented!()
}
