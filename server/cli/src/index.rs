//! herd's index files, such as `@all`, which list litmus tests.

use std::fs;
use std::path::{Path, PathBuf};

use ptso_ide::Language;

use crate::input::{self, Input};
use crate::status::{Failure, Outcome};

/// The tests that these files, folders and indexes stand for, in order. Each path gives at least
/// one test or failure.
pub fn tests(paths: &[PathBuf]) -> Vec<Outcome<PathBuf>> {
    let mut tests = Vec::new();
    for path in paths {
        add(path, &mut Vec::new(), &mut tests);
    }
    tests
}

/// `open` holds the indexes that led here, since one that lists itself would never end.
fn add(path: &Path, open: &mut Vec<PathBuf>, tests: &mut Vec<Outcome<PathBuf>>) {
    let Some(index) = read_index(path) else {
        return tests.extend(input::expand(&[path.to_owned()], "litmus"));
    };
    let identity = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    if open.contains(&identity) {
        let message = format!("the index {} lists itself", path.display());
        return tests.push(Err(Failure::usage(message)));
    }
    open.push(identity);
    let found = tests.len();
    for line in index.text.split(['\n', '\r']).map(str::trim) {
        if !line.is_empty() && !line.starts_with('#') {
            // A line names a file, never standard input.
            let name = if line == "-" { "./-" } else { line };
            add(&path.with_file_name(name), open, tests);
        }
    }
    if tests.len() == found {
        tests.push(Err(Failure::usage(format!("the index {} lists no test", path.display()))));
    }
    open.pop();
}

/// A test whose name starts with `@` is still a test. So is a file that cannot be read, which is
/// then reported as any other is.
fn read_index(path: &Path) -> Option<Input> {
    if !path.file_name()?.as_encoded_bytes().starts_with(b"@") {
        return None;
    }
    Input::read(path).ok().filter(|input| input.language != Language::Litmus)
}
