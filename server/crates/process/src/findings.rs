//! What the steppers of one command come across on the way, and its answer must tell.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, Mutex, MutexGuard};

use procalg_explore::Statistics;
use procalg_spec::{Failure, Span, Warning, lock};

use crate::{Run, ValuesFor};

/// Clones share what is found, and it outlasts a limit.
#[derive(Clone, Default)]
pub struct Findings(Arc<Mutex<Found>>);

#[derive(Default)]
struct Found {
    /// At most one for each place in the source.
    warnings: BTreeMap<Option<Span>, Warning>,
    used_bounds: BTreeSet<ValuesFor>,
    deadlock: Option<Run>,
    further_deadlocks: Vec<Run>,
    valid_ends: u64,
    /// The last failure that arose in a state, and the run there.
    failure: Option<(Failure, Run)>,
    statistics: Option<Statistics>,
}

/// The part of the findings that the machines of a search add up.
type Notes = (BTreeMap<Option<Span>, Warning>, BTreeSet<ValuesFor>);

impl Findings {
    /// Where a step is missing because a term has no value, in the order of the source.
    pub fn warnings(&self) -> Vec<Warning> {
        let mut warnings = Vec::from_iter(self.lock().warnings.values().cloned());
        // One without a place comes first. It adds nothing to the same with a place.
        if let [first, rest @ ..] = &warnings[..]
            && first.site.is_none()
            && rest.iter().any(|it| it.message == first.message)
        {
            warnings.remove(0);
        }
        warnings
    }

    /// Whether a variable was given the values of this entry of the [`Bounds`](crate::Bounds).
    pub fn has_used_bounds(&self, subject: ValuesFor) -> bool {
        self.lock().used_bounds.contains(&subject)
    }

    /// A run to a deadlock, if a search has found one.
    pub fn deadlock(&self) -> Option<Run> {
        self.lock().deadlock.clone()
    }

    /// Runs to the next nearest deadlocks, as many as the [`Ends`](crate::Ends) ask for.
    pub fn further_deadlocks(&self) -> Vec<Run> {
        self.lock().further_deadlocks.clone()
    }

    /// How many states without steps were no deadlocks.
    pub fn valid_ends(&self) -> u64 {
        self.lock().valid_ends
    }

    /// A shortest run to the state in which this failure arose, if it arose in one.
    pub fn run_to(&self, failure: &Failure) -> Option<Run> {
        let (noted, run) = self.lock().failure.clone()?;
        (noted.message == failure.message).then_some(run)
    }

    /// Those of the last search that set out to list all states.
    pub fn statistics(&self) -> Option<Statistics> {
        self.lock().statistics.clone()
    }

    /// Keeps the first warning for each place.
    pub(crate) fn warn(&self, place: Option<Span>, warning: impl FnOnce() -> Warning) {
        self.lock().warnings.entry(place).or_insert_with(warning);
    }

    pub(crate) fn note_bounds(&self, subject: ValuesFor) {
        self.lock().used_bounds.insert(subject);
    }

    pub(crate) fn note_deadlock(&self, run: &Run) {
        self.lock().deadlock = Some(run.clone());
    }

    pub(crate) fn note_ends(&self, further_deadlocks: Vec<Run>, valid_ends: u64) {
        let mut found = self.lock();
        (found.further_deadlocks, found.valid_ends) = (further_deadlocks, valid_ends);
    }

    pub(crate) fn note_failure(&self, failure: &Failure, run: Run) {
        self.lock().failure = Some((failure.clone(), run));
    }

    pub(crate) fn note_statistics(&self, statistics: Statistics) {
        self.lock().statistics = Some(statistics);
    }

    /// For states that were made for another question, and that this one takes over.
    pub(crate) fn copy_caveats(&self, earlier: &Self) {
        let (warnings, used_bounds) = {
            let earlier = earlier.lock();
            (earlier.warnings.clone(), earlier.used_bounds.clone())
        };
        let mut own = self.lock();
        own.warnings.extend(warnings);
        own.used_bounds.extend(used_bounds);
    }

    /// Takes over the warnings and the used bounds of work that might have come to nothing.
    pub(crate) fn adopt(&self, other: &Self) {
        let used_bounds = std::mem::take(&mut other.lock().used_bounds);
        self.lock().used_bounds.extend(used_bounds);
        let warnings = std::mem::take(&mut other.lock().warnings);
        for (place, warning) in warnings {
            self.warn(place, || warning);
        }
    }

    pub(crate) fn notes(&self) -> Notes {
        let found = self.lock();
        (found.warnings.clone(), found.used_bounds.clone())
    }

    pub(crate) fn adopt_notes(&self, (warnings, used_bounds): Notes) {
        for (place, warning) in warnings {
            self.warn(place, || warning);
        }
        self.lock().used_bounds.extend(used_bounds);
    }

    fn lock(&self) -> MutexGuard<'_, Found> {
        lock(&self.0)
    }
}
