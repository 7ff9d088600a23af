//! State spaces that outlast one question, so that a process is explored once for many.
//!
//! A question still asks only for the states that it needs, and their steps are kept. Once one has
//! needed all, the space is left for the next.

use std::ops::{Deref, DerefMut};
use std::sync::{Arc, Mutex};

use procalg_explore::OnDemand;
use procalg_spec::lock;

use crate::Explorer;
use crate::model::ProcessSource;

/// The kept steps of one space, and all spaces that wait, may each take this part of the memory.
const MEMORY_DIVISOR: usize = 8;
const MOST_SPACES: usize = 8;

/// Clones share their spaces.
#[derive(Clone, Default)]
pub struct Spaces(Arc<Mutex<Vec<Entry>>>);

struct Entry {
    source: Arc<ProcessSource>,
    /// `None` if they are too many to keep.
    states: Option<OnDemand<ProcessSource>>,
}

/// The states of one question. They go back to where they are shared when it ends.
pub(super) struct Borrowed {
    states: Option<OnDemand<ProcessSource>>,
    home: Option<Spaces>,
    room: usize,
}

impl Borrowed {
    pub fn alone(states: OnDemand<ProcessSource>) -> Self {
        Self {
            states: Some(states),
            home: None,
            room: 0,
        }
    }

    /// Those that an earlier question has left, or else what `make` gives.
    pub fn of<Error>(
        source: &Arc<ProcessSource>,
        make: impl FnOnce() -> Result<OnDemand<ProcessSource>, Error>,
    ) -> Result<Self, Error> {
        let explorer = &source.explorer;
        let Some(home) = explorer
            .spaces
            .clone()
            .filter(|_| explorer.cluster.is_none())
        else {
            return make().map(Self::alone);
        };
        let room = explorer.budget.max_bytes / MEMORY_DIVISOR;
        let mut entries = lock(&home.0);
        let rank = entries.iter().position(|it| is_same(&it.source, source));
        if rank.is_some_and(|it| entries[it].states.is_none()) {
            return make().map(Self::alone);
        }
        let left = rank.and_then(|it| entries.remove(it).states);
        drop(entries);
        let states = match left {
            Some(states) => taken_over(states, explorer),
            None => make()?.keeping(room),
        };
        Ok(Self {
            states: Some(states),
            home: Some(home),
            room,
        })
    }
}

/// Whether the two have the same states and labels.
fn is_same(one: &ProcessSource, other: &ProcessSource) -> bool {
    let (first, second) = (&one.explorer, &other.explorer);
    one.keeps_hidden == other.keeps_hidden
        && (first.process, &first.watched) == (second.process, &second.watched)
        && first.bounds.values == second.bounds.values
        && (Arc::ptr_eq(&first.spec, &second.spec) || first.spec == second.spec)
}

fn taken_over(mut states: OnDemand<ProcessSource>, explorer: &Explorer) -> OnDemand<ProcessSource> {
    let findings = &explorer.findings;
    findings.copy_caveats(&states.search.source().explorer.findings);
    states.start_again(explorer.budget.control.clone());
    let stepper = &mut states.search.model().stepper;
    stepper.set_control(explorer.budget.control.clone());
    stepper.solver.findings = findings.clone();
    states
}

impl Drop for Borrowed {
    fn drop(&mut self) {
        let (Some(home), Some(states)) = (&self.home, self.states.take()) else {
            return;
        };
        let source = Arc::clone(states.search.source());
        let states = match states.keeps_steps() {
            false => None,
            true if states.has_kept_all() && !std::thread::panicking() => Some(states),
            true => return,
        };
        let mut entries = lock(&home.0);
        entries.push(Entry { source, states });
        let bytes = |entries: &[Entry]| -> usize {
            let all = entries.iter().flat_map(|it| &it.states);
            all.map(OnDemand::bytes).sum()
        };
        while entries.len() > MOST_SPACES || entries.len() > 1 && bytes(&entries) > self.room {
            entries.remove(0);
        }
    }
}

impl Deref for Borrowed {
    type Target = OnDemand<ProcessSource>;

    #[inline]
    fn deref(&self) -> &Self::Target {
        self.states.as_ref().expect("they are here until the drop")
    }
}

impl DerefMut for Borrowed {
    #[inline]
    fn deref_mut(&mut self) -> &mut Self::Target {
        self.states.as_mut().expect("they are here until the drop")
    }
}

impl std::fmt::Debug for Spaces {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Spaces").finish_non_exhaustive()
    }
}
