//! The analyses that are running: a bounded number at a time, each with its own way to stop.

mod progress;
mod worker;

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};

use ptso_engine::Cancel;
use serde::{Deserialize, Serialize};
use tokio::sync::{Notify, Semaphore, watch};
use tower_lsp_server::ls_types::notification::Notification;
use tower_lsp_server::ls_types::{MessageType, ProgressToken, Uri};

use crate::editor::Editor;
use crate::lock;
use crate::uri::DocumentKey;

/// Each kind has its own threads, so that a long lens never holds up the diagnostics.
const BACKGROUND_THREADS: usize = 3;
const COMMAND_THREADS: usize = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct JobId(u64);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    Background,
    Check,
    Reach,
    Cost,
    Trace,
    Report,
    Fence,
}

/// What a job works on.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Task {
    pub uri: Uri,
    pub kind: Kind,
    pub title: String,
    #[serde(skip)]
    pub target: Option<String>,
}

pub struct Jobs {
    editor: Arc<Editor>,
    running: Mutex<BTreeMap<JobId, Running>>,
    next_id: AtomicU64,
    background_lane: Arc<Semaphore>,
    command_lane: Arc<Semaphore>,
    ended: Notify,
    last_panic: Mutex<String>,
}

struct Running {
    task: Task,
    document: DocumentKey,
    stop: Stop,
    detail: watch::Sender<Option<String>>,
}

/// The flag reaches work that has started, the signal work that waits for a thread.
#[derive(Clone, Default)]
struct Stop {
    flag: Cancel,
    signal: Arc<Notify>,
}

impl Stop {
    fn raise(&self) {
        self.flag.cancel();
        self.signal.notify_one();
    }
}

/// Counts as running until it is dropped, which also stops its work.
pub struct Job {
    jobs: Arc<Jobs>,
    id: JobId,
    lane: Arc<Semaphore>,
    stop: Stop,
}

impl Jobs {
    pub fn new(editor: Arc<Editor>) -> Self {
        Self {
            editor,
            running: Mutex::default(),
            next_id: AtomicU64::new(1),
            background_lane: Arc::new(Semaphore::new(BACKGROUND_THREADS)),
            command_lane: Arc::new(Semaphore::new(COMMAND_THREADS)),
            ended: Notify::new(),
            last_panic: Mutex::default(),
        }
    }

    pub fn start(self: &Arc<Self>, task: Task) -> Job {
        let id = JobId(self.next_id.fetch_add(1, Ordering::Relaxed));
        let (detail, details) = watch::channel(None);
        let is_background = task.kind == Kind::Background;
        let editor = &self.editor;
        if !is_background && editor.supports().progress {
            let (client, outbox) = (editor.client.clone(), editor.outbox.clone());
            tokio::spawn(progress::show(client, outbox, id, task.title.clone(), details));
        }
        let (stop, document) = (Stop::default(), DocumentKey::of(&task.uri));
        lock(&self.running).insert(id, Running { task, document, stop: stop.clone(), detail });
        self.announce();
        let lane = if is_background { &self.background_lane } else { &self.command_lane };
        Job { jobs: Arc::clone(self), id, lane: Arc::clone(lane), stop }
    }

    /// The jobs on a document that nobody has stopped.
    pub fn on(&self, document: &DocumentKey) -> Vec<(JobId, Task)> {
        let running = lock(&self.running);
        let live = running.iter().filter(|(_, job)| !job.stop.flag.is_cancelled());
        live.filter(|(_, job)| job.document == *document)
            .map(|(&id, job)| (id, job.task.clone()))
            .collect()
    }

    pub async fn ended(&self, id: JobId) {
        loop {
            let ended = self.ended.notified();
            if !lock(&self.running).contains_key(&id) {
                return;
            }
            ended.await;
        }
    }

    pub fn cancel(&self, id: JobId) {
        self.cancel_if(|other, _| other == id);
    }

    pub fn cancel_all(&self) {
        self.cancel_if(|_, _| true);
    }

    pub fn cancel_document(&self, document: &DocumentKey) {
        self.cancel_if(|_, job| job.document == *document);
    }

    pub fn cancel_progress(&self, token: &ProgressToken) {
        self.cancel_if(|id, _| progress::token(id) == *token);
    }

    fn cancel_if(&self, is_meant: impl Fn(JobId, &Running) -> bool) {
        let running = lock(&self.running);
        running
            .iter()
            .filter(|(id, job)| is_meant(**id, job))
            .for_each(|(_, job)| job.stop.raise());
    }

    fn announce(&self) {
        self.editor.refresh_lenses();
        if self.editor.supports().status {
            let entry = |(&id, job): (_, &Running)| StatusEntry {
                id,
                task: job.task.clone(),
                detail: job.detail.borrow().clone(),
            };
            let running = lock(&self.running).iter().map(entry).collect();
            self.editor.outbox.notify::<Status>(Status { running });
        }
    }

    /// A fault that every keystroke meets again is told once.
    fn report_panic(&self, message: String) {
        let mut last = lock(&self.last_panic);
        if *last != message {
            let text = format!("An analysis stopped because of a bug in ptso: {message}");
            self.editor.outbox.show(MessageType::ERROR, text);
            *last = message;
        }
    }
}

impl Job {
    pub fn cancel_flag(&self) -> Cancel {
        self.stop.flag.clone()
    }

    pub fn is_cancelled(&self) -> bool {
        self.stop.flag.is_cancelled()
    }

    /// Runs `work` once a thread is free. `None` if it panicked, or was stopped before it began.
    pub async fn run<P, T>(
        &self,
        work: impl FnOnce(&mut dyn FnMut(&P)) -> T + Send + 'static,
        on_partial: impl FnMut(P),
    ) -> Option<T>
    where
        P: Clone + Send + Sync + 'static,
        T: Send + 'static,
    {
        if self.is_cancelled() {
            return None;
        }
        let permit = tokio::select! {
            permit = Arc::clone(&self.lane).acquire_owned() => permit.ok()?,
            () = self.stop.signal.notified() => return None,
        };
        let work = move |report: &mut dyn FnMut(&P)| {
            let _permit = permit;
            work(report)
        };
        worker::run(work, on_partial).await.map_err(|panic| self.jobs.report_panic(panic)).ok()
    }

    /// The same, for work that has nothing to show before its end.
    pub async fn compute<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Option<T> {
        self.run(|_| work(), |()| ()).await
    }

    /// Says how far the work has come.
    pub fn set_detail(&self, detail: String) {
        let old = match lock(&self.jobs.running).get(&self.id) {
            Some(job) => job.detail.send_replace(Some(detail.clone())),
            None => return,
        };
        if old != Some(detail) {
            self.jobs.announce();
        }
    }
}

impl Drop for Job {
    fn drop(&mut self) {
        self.stop.raise();
        lock(&self.jobs.running).remove(&self.id);
        self.jobs.ended.notify_waiters();
        self.jobs.announce();
    }
}

#[derive(Serialize, Deserialize)]
struct Status {
    running: Vec<StatusEntry>,
}

#[derive(Serialize, Deserialize)]
struct StatusEntry {
    id: JobId,
    #[serde(flatten)]
    task: Task,
    #[serde(skip_serializing_if = "Option::is_none")]
    detail: Option<String>,
}

impl Notification for Status {
    type Params = Self;
    const METHOD: &str = "ptso/status";
}
