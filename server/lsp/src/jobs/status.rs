//! `ptso/status`: what is running, and what is known about each document.

use ptso_ide::results::Digest;
use serde::{Deserialize, Serialize};
use tower_lsp_server::ls_types::Uri;
use tower_lsp_server::ls_types::notification::Notification;

use super::{JobId, Task};
use crate::uri::DocumentKey;

#[derive(Serialize, Deserialize)]
pub struct Status {
    pub running: Vec<StatusEntry>,
    pub documents: Vec<DocumentStatus>,
}

#[derive(Serialize, Deserialize)]
pub struct StatusEntry {
    pub id: JobId,
    #[serde(flatten)]
    pub task: Task,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub detail: Option<String>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct DocumentStatus {
    uri: Uri,
    claims: ClaimCounts,
    state: String,
    summary: String,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
struct ClaimCounts {
    proved: usize,
    #[serde(rename = "false")]
    refuted: usize,
    open: usize,
}

impl Notification for Status {
    type Params = Self;
    const METHOD: &str = "ptso/status";
}

impl DocumentStatus {
    pub fn new(uri: &Uri, digest: Digest) -> Self {
        let Digest { proved, refuted, open, severity, text } = digest;
        Self {
            uri: uri.clone(),
            claims: ClaimCounts { proved, refuted, open },
            state: severity.map_or("ok", |severity| severity.as_str()).to_owned(),
            summary: text,
        }
    }
}

/// Adds, replaces or removes the entry of a document, and says whether that changed anything.
pub fn replace(
    documents: &mut Vec<DocumentStatus>,
    uri: &Uri,
    new: Option<DocumentStatus>,
) -> bool {
    let key = DocumentKey::of(uri);
    let old = documents.extract_if(.., |it| DocumentKey::of(&it.uri) == key).next();
    let has_changed = old != new;
    documents.extend(new);
    has_changed
}
