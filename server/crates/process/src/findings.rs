//! What the steppers of one command come across on the way, and its answer must tell.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use procalg_spec::{SortId, Span, Warning};

/// Clones share what is found, and it outlasts a limit.
#[derive(Clone, Default)]
pub struct Findings(Arc<Mutex<Found>>);

#[derive(Default)]
struct Found {
    /// At most one for each place in the source.
    warnings: BTreeMap<Option<Span>, Warning>,
    bounded_sorts: BTreeSet<Option<SortId>>,
    deadlock_trace: Option<Vec<String>>,
}

impl Findings {
    /// Where a step is missing because a term has no value, in the order of the source.
    pub fn warnings(&self) -> Vec<Warning> {
        self.lock().warnings.values().cloned().collect()
    }

    /// Whether a variable was given the values of the entry of the [`Bounds`](crate::Bounds) for this sort.
    pub fn has_used_bounds(&self, sort: Option<SortId>) -> bool {
        self.lock().bounded_sorts.contains(&sort)
    }

    /// A shortest trace to a deadlock, if a search has found one.
    pub fn deadlock_trace(&self) -> Option<Vec<String>> {
        self.lock().deadlock_trace.clone()
    }

    /// Keeps the first warning for each place.
    pub(crate) fn warn(&self, place: Option<Span>, warning: impl FnOnce() -> Warning) {
        self.lock().warnings.entry(place).or_insert_with(warning);
    }

    pub(crate) fn note_bounds(&self, sort: Option<SortId>) {
        self.lock().bounded_sorts.insert(sort);
    }

    pub(crate) fn note_deadlock(&self, trace: &[String]) {
        self.lock().deadlock_trace = Some(trace.to_vec());
    }

    /// Takes over the warnings of work that might have come to nothing.
    pub(crate) fn adopt_warnings(&self, other: &Self) {
        let warnings = std::mem::take(&mut other.lock().warnings);
        for (place, warning) in warnings {
            self.warn(place, || warning);
        }
    }

    fn lock(&self) -> MutexGuard<'_, Found> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
