//! The one argument of a command.

use ptso_ide::requests::{RunKind, RunRequest};
use serde::{Deserialize, Serialize};
use tower_lsp_server::jsonrpc::Result;
use tower_lsp_server::ls_types::{Position, Uri};

use super::refusal;
use crate::document::Document;

#[derive(Serialize, Deserialize)]
#[serde(expecting = "an object with `uri` and `target`")]
pub struct Argument {
    pub uri: Uri,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub target: Option<String>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub miss: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub keep: bool,
    /// Narrows a fault or a hang to the statement or wait that is there.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub position: Option<Position>,
    /// Lets the user pick among several sets of fences.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub choose: bool,
}

impl Argument {
    pub fn new(document: &Document, target: Option<String>) -> Self {
        let uri = document.uri.clone();
        Self { uri, target, miss: false, keep: false, position: None, choose: false }
    }

    pub fn of_run(document: &Document, request: &RunRequest) -> Self {
        Self {
            miss: request.kind == RunKind::Miss,
            keep: request.kind == RunKind::Keep,
            position: request.place.map(|place| document.text.position(place)),
            ..Self::new(document, Some(request.target.clone()))
        }
    }

    pub(super) fn run(&self, document: &Document) -> Result<RunRequest> {
        let kind = match (self.miss, self.keep) {
            (true, true) => return Err(refusal("no run both misses its target and keeps it")),
            (true, false) => RunKind::Miss,
            (false, true) => RunKind::Keep,
            (false, false) => RunKind::Reach,
        };
        let place = self.position.map(|position| document.text.offset(position));
        Ok(RunRequest { target: self.target.clone().unwrap_or_default(), kind, place })
    }
}
