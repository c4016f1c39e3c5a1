//! Where a command that makes one document puts it.

use std::fs;
use std::path::{Path, PathBuf};

use crate::status::{Failure, Outcome};
use crate::{input, output};

pub enum Destination {
    StandardOutput,
    File(PathBuf),
}

impl Destination {
    /// `-` stands for standard output. A slip is refused here, and not after a minute's analysis.
    pub fn of(path: &Path, source: &Path) -> Outcome<Self> {
        if path == Path::new("-") {
            return Ok(Self::StandardOutput);
        }
        let existing = fs::canonicalize(path).ok();
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
        let reason = if existing.is_some() && existing == fs::canonicalize(source).ok() {
            "it is the program itself"
        } else if path.is_dir() {
            "it is a folder"
        } else if folder.is_some_and(|folder| !folder.is_dir()) {
            "there is no such folder"
        } else {
            return Ok(Self::File(path.to_owned()));
        };
        Err(Failure::usage(format!("cannot write {}: {reason}", path.display())))
    }

    pub fn write(&self, text: &str) -> Outcome<()> {
        match self {
            Self::StandardOutput => Ok(output::print_raw(text.as_bytes())?),
            Self::File(path) => input::write_file(path, text.as_bytes()),
        }
    }
}
