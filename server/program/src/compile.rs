//! The way from a text to a program.

use ptso_syntax::{Error, Parse, near_miss};

use crate::scope::{Context, Scopes, Symbol};
use crate::{Program, SourceMap, Value, check};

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
pub fn lower(parse: &Parse, overrides: &[(String, Value)]) -> Result<Compiled, CompileError> {
    let syntax_errors = parse.errors();
    if !parse.is_complete() {
        return Err(CompileError::Invalid(syntax_errors));
    }
    let scopes = Scopes::of(parse);
    let mut overridden = vec![None; scopes.constants.len()];
    for (name, value) in overrides {
        match scopes.resolve(name, Context::Constant) {
            Some(Symbol::Constant(constant)) => overridden[constant] = Some(*value),
            // A syntax error may hide the declaration.
            _ if !syntax_errors.is_empty() => {}
            _ => {
                let constants = scopes.constants.iter().map(|constant| constant.name);
                let near_miss = near_miss(name, constants).map(str::to_owned);
                return Err(CompileError::UnknownOverride { name: name.clone(), near_miss });
            }
        }
    }
    check::program(parse, &scopes, overridden, syntax_errors).map_err(CompileError::Invalid)
}
