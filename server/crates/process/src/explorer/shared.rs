//! The part of a source of successors that its forks share: all that needs the stepper.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

pub(super) struct Shared<Core> {
    core: Mutex<Core>,
    /// An estimate of the memory of the core and of all caches.
    bytes: AtomicUsize,
    misses: AtomicUsize,
}

/// The estimate of the memory is renewed after this many misses.
const MISSES_PER_ESTIMATE: usize = 64;

impl<Core> Shared<Core> {
    pub(super) fn new(core: Core) -> Arc<Self> {
        Arc::new(Self {
            core: Mutex::new(core),
            bytes: 0.into(),
            misses: 0.into(),
        })
    }

    pub(super) fn lock(&self) -> MutexGuard<'_, Core> {
        // A thread that has panicked ends the whole search.
        self.core.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Counts a miss of a cache, under the lock. `bytes` tells the memory of the core, and of that
    /// cache.
    pub(super) fn note_miss(self: &Arc<Self>, bytes: impl FnOnce() -> (usize, usize)) {
        let misses = self.misses();
        self.misses.store(misses + 1, Ordering::Relaxed);
        if misses.is_multiple_of(MISSES_PER_ESTIMATE) {
            let (core, cache) = bytes();
            // The caller holds one more handle than its cache does.
            let caches = Arc::strong_count(self) - 1;
            self.bytes.store(core + caches * cache, Ordering::Relaxed);
        }
    }

    pub(super) fn misses(&self) -> usize {
        self.misses.load(Ordering::Relaxed)
    }

    pub(super) fn bytes(&self) -> usize {
        self.bytes.load(Ordering::Relaxed)
    }
}
