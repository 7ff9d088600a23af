//! The threads of one tool. They start when there first is work for them.

use std::sync::{Mutex, OnceLock};

use procalg_spec::lock;
use rayon_core::{ThreadPool, ThreadPoolBuilder};

/// More threads than this would only wait for each other.
const MAX_THREADS: usize = 256;
/// Deep work grows its stack itself, from this size.
const STACK_BYTES: usize = 8 << 20;

pub struct Crew {
    threads: usize,
    helpers: OnceLock<Option<ThreadPool>>,
}

impl Crew {
    /// The caller's thread is one of them. With 0 it takes one for each core.
    pub fn new(threads: usize) -> Self {
        let threads = match threads {
            0 => std::thread::available_parallelism().map_or(1, usize::from),
            threads => threads.min(MAX_THREADS),
        };
        Self {
            threads,
            helpers: OnceLock::new(),
        }
    }

    pub fn threads(&self) -> usize {
        self.threads
    }

    /// Does the jobs in any order, and returns when all are done.
    pub fn share<J: Send>(&self, jobs: impl IntoIterator<Item = J>, work: impl Fn(J) + Sync) {
        let jobs = Vec::from_iter(jobs);
        let wanted = jobs.len().min(self.threads).saturating_sub(1);
        let Some(pool) = self.helpers(wanted) else {
            return jobs.into_iter().for_each(work);
        };
        let jobs = Mutex::new(jobs.into_iter());
        let run = || std::iter::from_fn(|| lock(&jobs).next()).for_each(&work);
        pool.in_place_scope(|scope| {
            (0..wanted).for_each(|_| scope.spawn(|_| run()));
            run();
        });
    }

    /// `None` if none is wanted, or there are no threads to spare.
    pub(crate) fn helpers(&self, wanted: usize) -> Option<&ThreadPool> {
        if wanted == 0 || self.threads == 1 {
            return None;
        }
        let builder = || ThreadPoolBuilder::new().num_threads(self.threads - 1);
        let start = || builder().stack_size(STACK_BYTES).build().ok();
        self.helpers.get_or_init(start).as_ref()
    }
}
