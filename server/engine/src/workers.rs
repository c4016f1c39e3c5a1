//! The threads of one call into the engine.

use std::cell::OnceCell;

use rayon::iter::{IndexedParallelIterator, IntoParallelRefMutIterator, ParallelIterator};
use rayon::{ThreadPool, ThreadPoolBuilder};

/// Starts its threads when there is first more than one job. Without them, jobs run in turn.
pub(crate) struct Workers {
    count: usize,
    pool: OnceCell<Option<ThreadPool>>,
}

impl Workers {
    const MOST: usize = 256;

    pub fn new(threads: usize) -> Self {
        Self { count: threads.clamp(1, Self::MOST), pool: OnceCell::new() }
    }

    pub fn count(&self) -> usize {
        self.count
    }

    pub fn for_each<Job: Send>(&self, jobs: &mut [Job], run: impl Fn(&mut Job) + Send + Sync) {
        self.for_each_shared(jobs, false, run);
    }

    /// If `is_large`, even a single job runs where idle threads can help it with [`both`].
    pub fn for_each_shared<Job: Send>(
        &self,
        jobs: &mut [Job],
        is_large: bool,
        run: impl Fn(&mut Job) + Send + Sync,
    ) {
        let start = || ThreadPoolBuilder::new().num_threads(self.count).build().ok();
        let is_parallel = self.count > 1 && (is_large || jobs.len() > 1);
        match is_parallel.then(|| self.pool.get_or_init(start).as_ref()).flatten() {
            Some(pool) => pool.install(|| jobs.par_iter_mut().with_max_len(1).for_each(run)),
            None => jobs.iter_mut().for_each(run),
        }
    }
}

/// Runs the two at the same time if they `may_share` and this is a worker's thread.
pub(crate) fn both<A: Send, B: Send>(
    may_share: bool,
    first: impl FnOnce() -> A + Send,
    second: impl FnOnce() -> B + Send,
) -> (A, B) {
    match may_share && rayon::current_thread_index().is_some() {
        true => rayon::join(first, second),
        false => (first(), second()),
    }
}
