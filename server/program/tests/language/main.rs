//! The language from text to lowered program: the parser, the checker and the formatter.

mod compatibility;
mod constructs;
mod errors;
mod files;
mod formatting;
mod habits;
mod invariants;
mod limits;
mod lowering;
mod mistakes;
mod properties;
mod steps;

use ptso_program::{CompileError, Compiled, compile};
use ptso_syntax::Error;

#[track_caller]
fn compiled(text: &str) -> Compiled {
    compile(text, &[]).unwrap_or_else(|error| panic!("{error:?}"))
}

#[track_caller]
fn errors_in(text: &str) -> Vec<Error> {
    match compile(text, &[]) {
        Err(CompileError::Invalid(errors)) => errors,
        _ => panic!("this should not compile: {}", ptso_syntax::excerpt(text)),
    }
}

/// Programs that use every construct between them.
const TOUR: [&str; 2] = [include_str!("tour/statements.ptso"), include_str!("tour/functions.ptso")];

/// The reference programs of the repository.
fn programs() -> Vec<String> {
    let root = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let entries = ["tests/cases", "benches/programs"].map(|folder| root.join(folder).read_dir());
    let mut paths: Vec<_> =
        entries.into_iter().flat_map(Result::unwrap).map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "ptso"));
    paths.sort();
    assert!(paths.len() >= 20);
    let texts = paths.iter().map(|path| std::fs::read_to_string(path).unwrap());
    texts.chain(TOUR.map(str::to_owned)).collect()
}
