//! Opens traces and reports, in the best way that the client has.

use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::{fs, io};

use serde::{Deserialize, Serialize};
use tempfile::TempDir;
use tower_lsp_server::ls_types::notification::Notification;
use tower_lsp_server::ls_types::{MessageType, ShowDocumentParams, Uri};

use crate::editor::Editor;
use crate::jobs::Kind;
use crate::lock;

#[derive(Serialize, Deserialize)]
pub struct ShowHtml {
    pub uri: Uri,
    pub kind: Kind,
    pub title: String,
    pub html: String,
}

impl Notification for ShowHtml {
    type Params = Self;
    const METHOD: &str = "ptso/showHtml";
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Text,
    Html,
}

#[derive(Default)]
pub struct Viewer {
    /// Made on first use.
    folder: Mutex<Option<TempDir>>,
}

impl Viewer {
    /// Gives the file, if it could be written.
    pub async fn open(
        &self,
        editor: &Editor,
        title: &str,
        format: Format,
        contents: &str,
    ) -> Option<PathBuf> {
        let path = match self.write(title, format, contents) {
            Ok(path) => path,
            Err(error) => {
                let message = format!("{title}: cannot write a temporary file: {error}");
                editor.outbox.show(MessageType::ERROR, message);
                return None;
            }
        };
        if editor.supports().show_document
            && let Some(uri) = Uri::from_file_path(&path)
        {
            let external = Some(format == Format::Html);
            let params =
                ShowDocumentParams { uri, external, take_focus: Some(true), selection: None };
            if editor.client.show_document(params).await == Ok(true) {
                return Some(path);
            }
        }
        editor.outbox.show(MessageType::INFO, format!("{title}: see {}", path.display()));
        Some(path)
    }

    /// Replaces a file that [`Self::open`] gave, so that an editor never reads half of it.
    pub fn rewrite(&self, editor: &Editor, path: &Path, contents: &str) {
        let draft = path.with_extension("new");
        let written = fs::write(&draft, contents).and_then(|()| fs::rename(&draft, path));
        // Without its folder, the file is gone and cannot mislead anybody.
        if let Some(error) = written.err().filter(|it| it.kind() != io::ErrorKind::NotFound) {
            let message =
                format!("{} is out of date, and cannot be written: {error}", path.display());
            editor.outbox.show(MessageType::WARNING, message);
        }
    }

    /// Each file has a new name, since editors keep showing what they read from an old one.
    fn write(&self, title: &str, format: Format, contents: &str) -> io::Result<PathBuf> {
        let mut folder = lock(&self.folder);
        let folder = match &mut *folder {
            Some(folder) if folder.path().is_dir() => folder,
            missing => missing.insert(private_folder()?),
        };
        let words = title.split(|c: char| !c.is_alphanumeric() && c != '_');
        let words: Vec<&str> = words.filter(|word| !word.is_empty()).collect();
        let stem: String = words.join("-").to_lowercase().chars().take(48).collect();
        let number = fs::read_dir(folder.path())?.count() + 1;
        let extension = if format == Format::Html { "html" } else { "txt" };
        let path = folder.path().join(format!("{number}-{stem}.{extension}"));
        fs::write(&path, contents)?;
        Ok(path)
    }

    pub fn remove_files(&self) {
        lock(&self.folder).take();
    }
}

fn private_folder() -> io::Result<TempDir> {
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
    builder.prefix("ptso-").tempdir()
}
