//! Go to definition, references and rename.

use std::fmt;

use ptso_program::scope::{BUILT_IN_LABELS, Context, Symbol};
use ptso_program::{CompileError, lower};
use ptso_syntax::{Error, Kind, Parse, Span, TextEdit, apply_edits, excerpt, lex, limits};

use super::index::{Index, Meaning, Role};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reference {
    pub span: Span,
    pub role: Role,
}

/// Why a rename is refused, in words for the user.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RenameError(String);

impl fmt::Display for RenameError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl std::error::Error for RenameError {}

pub fn definition(parse: &Parse, offset: usize) -> Option<Span> {
    let index = Index::of(parse);
    index.symbol_at(offset).map(|(symbol, _)| index.scopes.declaration(symbol).1)
}

/// In text order, with the declaration.
pub fn references(parse: &Parse, offset: usize) -> Vec<Reference> {
    let index = Index::of(parse);
    let uses = index.symbol_at(offset).into_iter().flat_map(|(symbol, _)| index.uses(symbol));
    uses.map(|found| Reference { span: found.span, role: found.role }).collect()
}

/// The name that a rename at `offset` would change.
pub fn prepare_rename(parse: &Parse, offset: usize) -> Result<Span, RenameError> {
    renamed(&Index::of(parse), offset).map(|(_, span)| span)
}

/// Refuses a name that would change what any name in the text means, or would be an error.
pub fn rename(parse: &Parse, offset: usize, name: &str) -> Result<Vec<TextEdit>, RenameError> {
    let index = Index::of(parse);
    let (symbol, _) = renamed(&index, offset)?;
    let refuse = |reason: &str| Err(RenameError(format!("`{}` {reason}", excerpt(name))));
    let is_label = matches!(symbol, Symbol::Label { .. } | Symbol::FunctionLabel { .. });
    let is_member = is_label || matches!(symbol, Symbol::Register { .. });
    let whole = lex(name).next().filter(|token| token.extent.at(0).len() == name.len());
    match whole.map(|token| token.kind) {
        Some(kind) if kind.is_reserved() => return refuse("is a reserved word"),
        Some(_) if name.chars().count() > limits::NAME_LENGTH => return refuse("is too long"),
        Some(Kind::Integer) if is_label && name.bytes().all(|byte| byte.is_ascii_digit()) => {}
        Some(kind) if kind.is_name() => {}
        _ => return refuse("is not a name"),
    }
    if is_member && BUILT_IN_LABELS.contains(&name) {
        return refuse("is a built-in label");
    }
    let scopes = &index.scopes;
    let is_global = matches!(symbol, Symbol::Constant(_) | Symbol::Variable(_));
    let locals = (0..scopes.processes.len())
        .filter_map(|process| scopes.resolve(name, Context::Process(process)))
        .find(|&other| is_global && other != symbol);
    if let Some(rival) = scopes.rival(symbol, name).or(locals) {
        return refuse(&format!("is already {}", scopes.noun(rival)));
    }
    let edits: Vec<TextEdit> =
        index.uses(symbol).map(|found| TextEdit::replace(found.span, name)).collect();
    let after = parse.reparse(&apply_edits(parse.text(), &edits));
    if uses_of(&Index::of(&after), &index).ne(uses_of(&index, &index)) {
        return refuse("would be confused with another name");
    }
    // Only the checker knows every place where a keyword cannot serve as a name.
    let (old, new) = (errors(parse), errors(&after));
    let is_new = |error: &&Error| old.iter().all(|other| other.message != error.message);
    match new.iter().find(is_new).or(new.first()) {
        Some(error) if new.len() > old.len() => refuse(&format!("would be an error: {error}")),
        Some(_) | None => Ok(edits),
    }
}

fn errors(parse: &Parse) -> Vec<Error> {
    match lower(parse, &[]) {
        Err(CompileError::Invalid(errors)) => errors,
        Ok(_) | Err(CompileError::UnknownOverride { .. }) => Vec::new(),
    }
}

/// The meanings in `index` of the names that meant something in `before`.
fn uses_of(index: &Index<'_>, before: &Index<'_>) -> impl Iterator<Item = Meaning> {
    let pairs = index.occurrences.iter().zip(&before.occurrences);
    pairs.filter(|(_, old)| old.meaning != Meaning::Unknown).map(|(new, _)| new.meaning)
}

fn renamed(index: &Index<'_>, offset: usize) -> Result<(Symbol, Span), RenameError> {
    index.symbol_at(offset).ok_or_else(|| {
        RenameError(String::from(match index.at(offset).map(|found| found.meaning) {
            None => "there is no name here to rename",
            Some(Meaning::Unknown) => "this name is not declared",
            Some(_) => "this name is built in",
        }))
    })
}
