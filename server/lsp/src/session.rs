//! The server's state. Only the protocol's thread changes it, and never across an `await`.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use dashmap::DashMap;
use ptso_engine::{Analyser, Options};
use ptso_ide::results::{Measure, Progress, Results};
use tokio::sync::Notify;
use tokio::time::timeout;
use tower_lsp_server::jsonrpc::{Error, Result};
use tower_lsp_server::ls_types::notification::PublishDiagnostics;
use tower_lsp_server::ls_types::{Diagnostic, PublishDiagnosticsParams, Uri};

use crate::capabilities::Capabilities;
use crate::document::{Analysed, Document, Shown};
use crate::editor::Editor;
use crate::jobs::{Job, JobId, Jobs, Kind, Task};
use crate::pages::Pages;
use crate::record::{Record, Records};
use crate::settings::{Layers, Settings};
use crate::uri::DocumentKey;
use crate::viewer::Viewer;
use crate::{diagnostics, lock};

pub struct Session {
    pub editor: Arc<Editor>,
    pub documents: DashMap<DocumentKey, Arc<Document>>,
    pub records: Arc<Records>,
    pub jobs: Arc<Jobs>,
    pub viewer: Viewer,
    pub pages: Pages,
    pub settings: Mutex<Layers>,
    published: DashMap<DocumentKey, Vec<Diagnostic>>,
    edited: Notify,
}

/// All that a query may look at. Later edits do not touch it.
pub struct Snapshot {
    pub document: Arc<Document>,
    pub settings: Settings,
    pub jobs: Vec<(JobId, Task)>,
    pub progress: BTreeMap<JobId, Progress>,
    editor: Arc<Editor>,
}

impl Snapshot {
    pub fn supports(&self) -> &Capabilities {
        self.editor.supports()
    }

    pub fn shown(&self) -> Option<Shown<'_>> {
        let narrows = |kind| matches!(kind, Kind::Background | Kind::Check | Kind::Reach);
        self.document.shown(self.jobs.iter().any(|(_, task)| narrows(task.kind)))
    }
}

impl Session {
    pub fn new(editor: Editor) -> Self {
        let editor = Arc::new(editor);
        Self {
            documents: DashMap::new(),
            records: Arc::default(),
            jobs: Arc::new(Jobs::new(Arc::clone(&editor))),
            viewer: Viewer::default(),
            pages: Pages::default(),
            settings: Mutex::default(),
            published: DashMap::new(),
            edited: Notify::new(),
            editor,
        }
    }

    pub fn settings(&self) -> Settings {
        lock(&self.settings).current
    }

    /// Work for a job's thread, on the analyser of this program.
    pub fn on_analyser<Partial, Found, Work>(
        &self,
        analysed: &Analysed,
        options: Options,
        work: Work,
    ) -> impl FnOnce(&mut dyn FnMut(&Partial)) -> Found + use<Partial, Found, Work>
    where
        Work: FnOnce(&Analyser, &mut dyn FnMut(&Partial)) -> Found,
    {
        let (records, record) = (Arc::clone(&self.records), Arc::clone(&analysed.record));
        move |report| records.analyse(&record, options, |analyser| work(analyser, report))
    }

    pub fn document(&self, key: &DocumentKey) -> Option<Arc<Document>> {
        self.documents.get(key).map(|document| Arc::clone(&document))
    }

    fn snapshot(&self, uri: &Uri) -> Option<Snapshot> {
        let key = DocumentKey::of(uri);
        Some(Snapshot {
            document: self.document(&key)?,
            settings: self.settings(),
            jobs: self.jobs.on(&key),
            progress: self.jobs.progress(),
            editor: Arc::clone(&self.editor),
        })
    }

    /// Answers a query beside the protocol's thread. A document that is not open has no answers.
    pub async fn query<T: Send + 'static>(
        &self,
        uri: &Uri,
        handler: impl FnOnce(&Snapshot) -> Option<T> + Send + 'static,
    ) -> Result<Option<T>> {
        let Some(snapshot) = self.snapshot(uri) else { return Ok(None) };
        let answer = tokio::task::spawn_blocking(move || handler(&snapshot));
        answer.await.map_err(|_| Error::internal_error())
    }

    /// A client that cannot be told to ask again would keep an early answer, so it waits a little.
    pub async fn let_analysis_finish(&self, uri: &Uri, asks_again: bool) {
        let jobs = self.jobs.on(&DocumentKey::of(uri));
        let background = jobs.iter().find(|(_, task)| task.kind == Kind::Background);
        if let Some(&(id, _)) = background.filter(|_| !asks_again && !self.editor.supports().status)
        {
            let _ = timeout(Duration::from_millis(300), self.jobs.ended(id)).await;
        }
    }

    /// The document, as soon as its text compiles to this program. `None` if the job is stopped
    /// first, or another program compiles.
    pub async fn once_compiled(
        &self,
        job: &Job,
        key: &DocumentKey,
        record: &Arc<Record>,
    ) -> Option<(Arc<Document>, Arc<Analysed>)> {
        loop {
            let edit = self.edited.notified();
            let document = self.document(key).filter(|it| it.is_about(record))?;
            if let Some(current) = document.current.clone() {
                return Some((document, current));
            }
            job.unless_stopped(edit).await?;
        }
    }

    /// Sends the diagnostics of a new version of the text, changed or not.
    pub fn publish(&self, document: &Document) {
        self.published.remove(&DocumentKey::of(&document.uri));
        self.publish_if_changed(document);
        self.edited.notify_waiters();
    }

    fn publish_if_changed(&self, document: &Document) {
        let supports = self.editor.supports();
        let diagnostics = diagnostics::all(document, supports);
        let old = self.published.insert(DocumentKey::of(&document.uri), diagnostics.clone());
        if old.as_ref() != Some(&diagnostics) {
            let version = supports.diagnostic_versions.then_some(document.version);
            let params = PublishDiagnosticsParams::new(document.uri.clone(), diagnostics, version);
            self.editor.outbox.notify::<PublishDiagnostics>(params);
        }
        self.jobs.show_digest(&document.uri, Some(document.digest()));
        self.editor.refresh_lenses();
        self.editor.refresh_hints();
    }

    /// Keeps what a lens shows, to stand in for its answer after an edit.
    pub fn remember_lens(
        &self,
        key: &DocumentKey,
        measure: Measure,
        name: &str,
        value: Option<String>,
    ) {
        if let Some((value, mut document)) = value.zip(self.documents.get_mut(key)) {
            Arc::make_mut(&mut document).last_lens_values.insert((measure, name.to_owned()), value);
        }
    }

    pub fn close(&self, key: &DocumentKey) {
        self.jobs.cancel_document(key);
        self.published.remove(key);
        self.pages.forget_files(key);
        if let Some((_, document)) = self.documents.remove(key) {
            let params = PublishDiagnosticsParams::new(document.uri.clone(), Vec::new(), None);
            self.editor.outbox.notify::<PublishDiagnostics>(params);
            self.jobs.show_digest(&document.uri, None);
        }
    }

    /// Adds to what is known about a program, and shows it wherever the last text that compiled
    /// lowers to that program. No other text can ever see it as current.
    pub fn learn(&self, record: &Arc<Record>, add: impl FnOnce(&mut Results)) {
        record.update(|state| add(Arc::make_mut(&mut state.results)));
        for mut document in self.documents.iter_mut() {
            if document.is_about(record)
                && let Some(shown) = Arc::make_mut(&mut document).on_show()
                && Arc::ptr_eq(&shown.record, record)
            {
                *shown = shown.renewed();
                self.publish_if_changed(&document);
            }
        }
    }
}
