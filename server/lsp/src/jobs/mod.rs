//! The analyses that are running: a bounded number at a time, each with its own way to stop.

mod progress;
mod status;
mod worker;

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use ptso_engine::Cancel;
use ptso_ide::results::{Digest, Progress};
use serde::{Deserialize, Serialize};
use tokio::sync::{Notify, Semaphore, watch};
use tokio::time::sleep;
use tower_lsp_server::ls_types::{MessageType, ProgressToken, Uri};

use self::status::{DocumentStatus, Status, StatusEntry};
use crate::editor::Editor;
use crate::lock;
use crate::uri::DocumentKey;

/// Each kind has its own threads, so that a long lens never holds up the diagnostics.
const BACKGROUND_THREADS: usize = 3;
const COMMAND_THREADS: usize = 2;
/// Analyses with the full budget that nobody asked for, each of which may fill its memory limit.
const UNASKED_THREADS: usize = 1;
/// A job's clock shows whole seconds.
const TICK: Duration = Duration::from_secs(1);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct JobId(u64);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    Background,
    Check,
    Reach,
    Cost,
    Trace,
    Report,
    Fence,
    Hover,
}

impl Kind {
    /// Work within the background budget, which shows no progress.
    fn is_brief(self) -> bool {
        matches!(self, Self::Background | Self::Hover)
    }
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
    unasked_lane: Arc<Semaphore>,
    documents: Mutex<Vec<DocumentStatus>>,
    ended: Notify,
    last_panic: Mutex<String>,
}

struct Running {
    task: Task,
    document: DocumentKey,
    stop: Stop,
    is_unasked: bool,
    started: Instant,
    progress: Progress,
    /// The progress in words, as it was last shown.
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
    kind: Kind,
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
            unasked_lane: Arc::new(Semaphore::new(UNASKED_THREADS)),
            documents: Mutex::default(),
            ended: Notify::new(),
            last_panic: Mutex::default(),
        }
    }

    pub fn start(self: &Arc<Self>, task: Task) -> Job {
        self.admit(task, false)
    }

    /// Starts long work that the user has not asked for, which holds up no command.
    pub fn start_unasked(self: &Arc<Self>, task: Task) -> Job {
        self.admit(task, true)
    }

    fn admit(self: &Arc<Self>, task: Task, is_unasked: bool) -> Job {
        let id = JobId(self.next_id.fetch_add(1, Ordering::Relaxed));
        let (detail, details) = watch::channel(None);
        let (kind, editor) = (task.kind, &self.editor);
        if !kind.is_brief() && editor.supports().progress {
            let (client, outbox) = (editor.client.clone(), editor.outbox.clone());
            tokio::spawn(progress::show(client, outbox, id, task.title.clone(), details));
        }
        let (stop, document) = (Stop::default(), DocumentKey::of(&task.uri));
        let (started, progress) = (Instant::now(), Progress::default());
        let running =
            Running { task, document, stop: stop.clone(), is_unasked, started, progress, detail };
        lock(&self.running).insert(id, running);
        self.announce();
        let lane = match is_unasked {
            true => &self.unasked_lane,
            false if kind.is_brief() => &self.background_lane,
            false => &self.command_lane,
        };
        Job { jobs: Arc::clone(self), id, kind, lane: Arc::clone(lane), stop }
    }

    /// The jobs on a document that nobody has stopped.
    pub fn on(&self, document: &DocumentKey) -> Vec<(JobId, Task)> {
        let running = lock(&self.running);
        let live = running.iter().filter(|(_, job)| !job.stop.flag.is_cancelled());
        live.filter(|(_, job)| job.document == *document)
            .map(|(&id, job)| (id, job.task.clone()))
            .collect()
    }

    pub fn progress(&self) -> BTreeMap<JobId, Progress> {
        lock(&self.running).iter().map(|(&id, job)| (id, job.progress.clone())).collect()
    }

    /// Tells the client what is known about a document, or with `None` that it is closed.
    pub fn show_digest(&self, uri: &Uri, digest: Option<Digest>) {
        let new = digest.map(|digest| DocumentStatus::new(uri, digest));
        if status::replace(&mut lock(&self.documents), uri, new) {
            self.announce();
        }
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

    pub fn cancel_unasked(&self) {
        self.cancel_if(|_, job| job.is_unasked);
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
            let documents = lock(&self.documents).clone();
            self.editor.outbox.notify::<Status>(Status { running, documents });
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
    pub fn id(&self) -> JobId {
        self.id
    }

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
        let permit = self.unless_stopped(Arc::clone(&self.lane).acquire_owned()).await?.ok()?;
        let work = move |report: &mut dyn FnMut(&P)| {
            let _permit = permit;
            work(report)
        };
        let clock = async {
            loop {
                sleep(TICK).await;
                self.update(|_| ());
            }
        };
        tokio::select! {
            done = worker::run(work, on_partial) => done.map_err(|it| self.jobs.report_panic(it)).ok(),
            never = clock => never,
        }
    }

    /// `None` if the job is stopped first.
    pub async fn unless_stopped<T>(&self, event: impl Future<Output = T>) -> Option<T> {
        if self.is_cancelled() {
            return None;
        }
        tokio::select! {
            value = event => Some(value),
            () = self.stop.signal.notified() => None,
        }
    }

    /// The same, for work that has nothing to show before its end.
    pub async fn compute<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Option<T> {
        self.run(|_| work(), |()| ()).await
    }

    /// Says how far the work has come.
    pub fn report(&self, value: Option<String>, states: usize) {
        self.update(|progress| {
            (progress.value, progress.states) = (value, states.max(progress.states))
        });
    }

    fn update(&self, change: impl FnOnce(&mut Progress)) {
        let mut running = lock(&self.jobs.running);
        let Some(job) = running.get_mut(&self.id).filter(|_| !self.kind.is_brief()) else { return };
        change(&mut job.progress);
        job.progress.elapsed = job.started.elapsed();
        let detail = job.progress.text();
        if *job.detail.borrow() != detail {
            job.detail.send_replace(detail);
            drop(running);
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
        // The hint on an open claim says whether it is still being checked.
        self.jobs.editor.refresh_hints();
    }
}
