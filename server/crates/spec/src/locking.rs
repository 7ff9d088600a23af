//! One way to take a lock.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// Ignores poisoning: a panic ends the search that shares the lock, or leaves the data valid.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
