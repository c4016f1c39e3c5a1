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
        let start = || ThreadPoolBuilder::new().num_threads(self.count).build().ok();
        let is_parallel = self.count > 1 && jobs.len() > 1;
        match is_parallel.then(|| self.pool.get_or_init(start).as_ref()).flatten() {
            Some(pool) => pool.install(|| jobs.par_iter_mut().with_max_len(1).for_each(run)),
            None => jobs.iter_mut().for_each(run),
        }
    }
}
