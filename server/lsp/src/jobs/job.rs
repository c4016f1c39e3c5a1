//! One running analysis, as the task that does its work holds it.

use std::sync::Arc;
use std::time::Duration;

use ptso_engine::Cancel;
use ptso_ide::results::Progress;
use tokio::sync::Semaphore;
use tokio::time::sleep;

use super::{JobId, Jobs, Kind, Stop, worker};
use crate::lock;

/// A job's clock shows whole seconds.
const TICK: Duration = Duration::from_secs(1);
/// A lens follows the clock at every tick in this many. VS Code redraws its lenses only after a
/// pause in the requests to refresh, and on a busy machine that pause must exceed a second.
const TICKS_FOR_A_LENS: u64 = 3;

/// Counts as running until it is dropped, which also stops its work.
pub struct Job {
    pub(super) jobs: Arc<Jobs>,
    pub(super) id: JobId,
    pub(super) kind: Kind,
    pub(super) lane: Arc<Semaphore>,
    pub(super) stop: Stop,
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
            let mut ticks = 0;
            loop {
                sleep(TICK).await;
                ticks += 1;
                if self.update(|_| ()) && ticks % TICKS_FOR_A_LENS == 0 {
                    self.jobs.editor.refresh_lenses();
                }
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
        let change = |progress: &mut Progress| {
            (progress.value, progress.states) = (value, states.max(progress.states));
        };
        if self.update(change) {
            self.jobs.editor.refresh_lenses();
        }
    }

    /// Shows the progress with the present time, and says whether that is news.
    fn update(&self, change: impl FnOnce(&mut Progress)) -> bool {
        let mut running = lock(&self.jobs.running);
        let Some(job) = running.get_mut(&self.id).filter(|_| !self.kind.is_brief()) else {
            return false;
        };
        change(&mut job.progress);
        job.progress.elapsed = job.started.elapsed();
        let detail = job.progress.text();
        if *job.detail.borrow() == detail {
            return false;
        }
        job.detail.send_replace(detail);
        drop(running);
        self.jobs.send_status();
        true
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
