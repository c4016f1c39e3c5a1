//! Quick fixes for the errors and hints of the parser and the checker.

use ptso_program::scope::Scopes;
use ptso_syntax::{Error, Hint, Parse, TextEdit};

use super::Fix;
use super::declare::declare;
use super::split::Splitter;

/// Makes the fixes of one text. It keeps what they share, so each further split costs little.
pub struct Fixer<'a> {
    parse: &'a Parse,
    scopes: Option<Scopes<'a>>,
    splitter: Option<Splitter<'a>>,
}

impl<'a> Fixer<'a> {
    pub fn new(parse: &'a Parse) -> Self {
        Self { parse, scopes: None, splitter: None }
    }

    /// The likeliest first. `error` must come from this parse.
    pub fn fixes(&mut self, error: &Error) -> Vec<Fix> {
        error.hints.iter().filter_map(|hint| self.fix(error, hint)).collect()
    }

    fn fix(&mut self, error: &Error, hint: &Hint) -> Option<Fix> {
        let parse = self.parse;
        let scopes = self.scopes.get_or_insert_with(|| Scopes::of(parse));
        match hint {
            Hint::NearMiss(name) => Some(Fix {
                title: format!("Change to `{name}`"),
                edits: vec![TextEdit::replace(error.span, name)],
                preferred: true,
            }),
            Hint::Rewrite { title, edits } => {
                Some(Fix { title: title.clone(), edits: edits.clone(), preferred: true })
            }
            Hint::Declare(kind) => declare(parse, scopes, error.span, *kind),
            Hint::Split(statement) => {
                let splitter = self.splitter.get_or_insert_with(|| Splitter::new(parse, scopes));
                splitter.split(scopes, *statement)
            }
        }
    }
}

/// [`Fixer::fixes`] for a single error.
pub fn fixes(parse: &Parse, error: &Error) -> Vec<Fix> {
    Fixer::new(parse).fixes(error)
}
