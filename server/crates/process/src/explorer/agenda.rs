//! The states of a level that no thread has taken yet.
//!
//! States that were found together have many successors in common. So a thread takes those that it
//! has found itself, whose successors are then in the cache of its own core. One that runs out
//! takes over half of what another has left.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// The most states that a thread takes at once.
pub(super) const CHUNK: usize = 256;

pub(super) struct Agenda(Vec<Share>);

/// On a cache line of its own.
#[repr(align(128))]
#[derive(Default)]
struct Share(Mutex<VecDeque<Range<usize>>>);

impl Agenda {
    /// Hands out the states by rising numbers, whichever thread asks.
    pub(super) fn in_order(states: Range<usize>) -> Self {
        Self::shared_out([[states]])
    }

    /// Each thread has a share of its own.
    pub(super) fn shared_out(
        shares: impl IntoIterator<Item = impl IntoIterator<Item = Range<usize>>>,
    ) -> Self {
        let share = |ranges| Share(Mutex::new(chunks(ranges)));
        Self(shares.into_iter().map(share).collect())
    }

    /// `None` if nothing is left, or what is left has just been taken over by another thread.
    pub(super) fn take(&self, thread: usize) -> Option<Range<usize>> {
        let own = thread % self.0.len();
        if let Some(chunk) = self.0[own].lock().pop_front() {
            return Some(chunk);
        }
        let mut others = self.0[own + 1..].iter().chain(&self.0[..own]);
        others.find_map(|other| {
            let mut half = other.later_half();
            let chunk = half.pop_front()?;
            self.0[own].lock().append(&mut half);
            Some(chunk)
        })
    }
}

impl Share {
    fn lock(&self) -> MutexGuard<'_, VecDeque<Range<usize>>> {
        // A thread that has panicked ends the whole search.
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn later_half(&self) -> VecDeque<Range<usize>> {
        let mut chunks = self.lock();
        let middle = chunks.len() / 2;
        chunks.split_off(middle)
    }
}

/// The same states, with long ranges cut and short neighbours joined.
fn chunks(ranges: impl IntoIterator<Item = Range<usize>>) -> VecDeque<Range<usize>> {
    let mut chunks = VecDeque::<Range<usize>>::new();
    for range in ranges {
        for start in range.clone().step_by(CHUNK) {
            let end = range.end.min(start + CHUNK);
            match chunks.back_mut() {
                Some(last) if last.end == start && end - last.start <= CHUNK => last.end = end,
                _ => chunks.push_back(start..end),
            }
        }
    }
    chunks
}
