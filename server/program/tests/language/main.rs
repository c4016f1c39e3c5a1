//! The language from text to lowered program: the parser, the checker and the formatter.

mod errors;
mod files;
mod formatting;
mod invariants;
mod limits;
mod lowering;
mod properties;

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

/// The reference programs of the repository.
fn programs() -> Vec<String> {
    let root = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let entries = ["tests/cases", "benches/programs"].map(|folder| root.join(folder).read_dir());
    let mut paths: Vec<_> =
        entries.into_iter().flat_map(Result::unwrap).map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "ptso"));
    paths.sort();
    assert!(paths.len() >= 20);
    paths.iter().map(|path| std::fs::read_to_string(path).unwrap()).collect()
}
