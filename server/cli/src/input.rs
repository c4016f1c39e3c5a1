//! Reading users' files, and replacing them safely.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use ptso_ide::Language;
use ptso_syntax::{Decoded, Encoding, limits};

use crate::status::{Failure, Outcome};

/// A decoded file, or standard input.
pub struct Input {
    /// As given.
    pub path: PathBuf,
    pub text: String,
    pub language: Language,
    encoding: Encoding,
}

impl Input {
    /// `-` is standard input.
    pub fn read(path: &Path) -> Outcome<Self> {
        let refuse =
            |reason: String| Failure::usage(format!("cannot read {}: {reason}", path.display()));
        let bytes = read_bytes(path).map_err(|error| refuse(reason(&error)))?;
        let Decoded { text, encoding } =
            ptso_syntax::decode(&bytes).map_err(|error| refuse(error.to_string()))?;
        // A pipe has no extension, but no program starts as a litmus test does.
        let first_word = text.split_whitespace().next().unwrap_or_default();
        let language = if ["x86", "x86_64"].iter().any(|name| first_word.eq_ignore_ascii_case(name))
            && path.extension().is_none()
        {
            Language::Litmus
        } else {
            Language::of_name(&path.to_string_lossy())
        };
        Ok(Self { path: path.to_owned(), text, language, encoding })
    }

    pub fn is_stdin(&self) -> bool {
        is_stdin(&self.path)
    }

    /// The path as given, for JSON.
    pub fn name(&self) -> String {
        self.path.to_string_lossy().into_owned()
    }

    /// The name to show on a terminal.
    pub fn label(&self) -> String {
        if self.is_stdin() {
            "<stdin>".to_owned()
        } else {
            ptso_ide::wording::printable(&self.name())
        }
    }

    /// `text` in the encoding that this file came in.
    pub fn encode(&self, text: &str) -> Outcome<Vec<u8>> {
        ptso_syntax::encode(text, self.encoding)
            .map_err(|error| Failure::usage(format!("cannot write {}: {error}", self.name())))
    }

    /// Replaces the file's text, unless someone else has changed it since it was read.
    pub fn rewrite(&self, text: &str) -> Outcome<()> {
        let refuse =
            |reason| Err(Failure::usage(format!("cannot write {}: {reason}", self.name())));
        if !self.path.is_file() {
            return refuse("it is not a regular file");
        }
        if Self::read(&self.path)?.text != self.text {
            return refuse("it has changed since it was read");
        }
        write_file(&self.path, &self.encode(text)?)
    }
}

fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}

fn read_bytes(path: &Path) -> io::Result<Vec<u8>> {
    let reader: Box<dyn Read> =
        if is_stdin(path) { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
    let mut bytes = Vec::new();
    reader.take(limits::FILE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Creates or replaces a file, whole or not at all. A link to it stays a link, and an existing
/// file keeps its permissions.
pub fn write_file(path: &Path, bytes: &[u8]) -> Outcome<()> {
    write_atomically(path, bytes).map_err(|error| {
        Failure::usage(format!("cannot write {}: {}", path.display(), reason(&error)))
    })
}

fn write_atomically(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    let path = match &existing {
        Some(metadata) if metadata.permissions().readonly() => {
            return Err(io::Error::other("it is read-only"));
        }
        // Renaming over a device or a pipe would destroy it.
        Some(metadata) if !metadata.is_file() => return fs::write(path, bytes),
        Some(_) => fs::canonicalize(path)?,
        None => std::path::absolute(path)?,
    };
    let folder = path.parent().unwrap_or(&path);
    // Made like any new file, so that the umask decides who may read it.
    let mut draft =
        tempfile::Builder::new().prefix(".ptso").make_in(folder, |path| File::create_new(path))?;
    if let Some(metadata) = existing {
        #[cfg(unix)]
        {
            use std::os::unix::fs::{MetadataExt, fchown};
            // Only root may give a file away; for anyone else the new file is their own.
            let _ = fchown(draft.as_file(), Some(metadata.uid()), Some(metadata.gid()));
        }
        draft.as_file().set_permissions(metadata.permissions())?;
    }
    draft.write_all(bytes)?;
    draft.as_file().sync_all()?;
    draft.persist(&path)?;
    Ok(())
}

/// The files that the paths stand for, in order. A folder stands for the files below it that have
/// this extension, hidden ones aside.
pub fn expand(paths: &[PathBuf], extension: &str) -> Vec<Outcome<PathBuf>> {
    let mut files = Vec::new();
    for path in paths {
        let found = files.len();
        if is_stdin(path) || !path.is_dir() {
            files.push(Ok(path.clone()));
        } else {
            walk(path, extension, &mut files);
        }
        if files.len() == found {
            files.push(Err(Failure::usage(format!("no .{extension} file in {}", path.display()))));
        }
    }
    files
}

fn walk(folder: &Path, extension: &str, files: &mut Vec<Outcome<PathBuf>>) {
    let listing = fs::read_dir(folder).and_then(|entries| entries.collect::<io::Result<Vec<_>>>());
    let mut entries = listing.unwrap_or_else(|error| {
        let message = format!("cannot read {}: {}", folder.display(), reason(&error));
        files.push(Err(Failure::usage(message)));
        Vec::new()
    });
    entries.retain(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
    entries.sort_by_key(fs::DirEntry::file_name);
    for entry in entries {
        let path = entry.path();
        // A link to a folder is not followed, as it could lead round in a circle.
        if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
            walk(&path, extension, files);
        } else if path.extension().is_some_and(|found| found.eq_ignore_ascii_case(extension)) {
            files.push(Ok(path));
        }
    }
}

/// The system's words, without its error number.
fn reason(error: &io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or_default().to_lowercase()
}
