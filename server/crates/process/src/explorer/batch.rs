//! The source of successors, and the buffer in which it hands them over.

use procalg_lts::{LabelId, Labels, StateId, Step};
use procalg_spec::Failure;

/// The first word of the key of the state after `Terminate`. Its other words are zero. No
/// [`Layout`](super::layout::Layout) uses this bit.
pub(super) const TERMINATED: u64 = 1;

/// Gives the steps of states that are known by their keys.
///
/// Keys may grow wider during a search. A key keeps its meaning when zero words are appended.
pub(super) trait Successors: Send {
    /// The number of words in the keys that it takes and gives now.
    fn width(&self) -> usize;

    /// Adds the steps of the state with this key, which is not [`TERMINATED`].
    fn expand(&mut self, key: &[u64], batch: &mut Batch) -> Result<(), Halt>;

    /// Catches up with the other sources of the same search.
    fn refresh(&mut self) {}

    /// Another source with the same keys and labels, for another thread.
    fn fork(&self) -> Option<Box<dyn Successors>> {
        None
    }

    /// How often it and its forks have had to take turns.
    fn misses(&self) -> usize {
        0
    }

    /// Adds the labels that `labels` lacks, under the same ids.
    fn update_labels(&self, labels: &mut Labels);

    /// An estimate of the memory that it and its forks take.
    fn bytes(&self) -> usize;
}

/// Why the steps of a state were not given.
pub(super) enum Halt {
    /// Ask again after [`Successors::refresh`].
    Stale,
    Failed(Box<Failure>),
}

/// The steps of some consecutive states. Looking up many targets at once hides the memory's latency.
#[derive(Default)]
pub(super) struct Batch {
    /// The key of each target.
    pub keys: Vec<u64>,
    /// The store fills in the targets.
    pub steps: Vec<Step>,
    /// Where the steps of each state end.
    pub ends: Vec<u32>,
    /// For each hash of a step, the place where it last occurred.
    places: Vec<u32>,
}

const PLACE_BITS: u32 = 11;

impl From<Failure> for Halt {
    fn from(failure: Failure) -> Self {
        Self::Failed(Box::new(failure))
    }
}

impl Batch {
    pub(super) fn clear(&mut self) {
        self.keys.clear();
        self.steps.clear();
        self.ends.clear();
    }

    /// The key of its target goes in `keys`.
    #[inline]
    pub(super) fn add_step(&mut self, label: LabelId) {
        let target = StateId::from_raw_unchecked(0);
        self.steps.push(Step { label, target });
    }

    pub(super) fn add_termination(&mut self, width: usize) {
        self.keys.push(TERMINATED);
        self.keys.resize(self.keys.len() + width - 1, 0);
        self.add_step(LabelId::TERMINATE);
    }

    #[inline]
    pub(super) fn end_state(&mut self) {
        self.ends.push(self.steps.len() as u32);
    }

    /// The steps of each state.
    pub(super) fn rows(&self) -> impl Iterator<Item = &[Step]> {
        let starts = [0].into_iter().chain(self.ends.iter().copied());
        (starts.zip(&self.ends)).map(|(start, &end)| &self.steps[start as usize..end as usize])
    }

    /// Leaves each step of a state once. The keys no longer match the steps after this.
    pub(super) fn drop_duplicates(&mut self) {
        self.places.resize(1 << PLACE_BITS, 0);
        let (mut start, mut kept) = (0, 0);
        for end in &mut self.ends {
            let row = start..*end as usize;
            start = row.end;
            let length = match may_repeat(&self.steps[row.clone()], row.start, &mut self.places) {
                true => distinct_prefix(&mut self.steps[row.clone()]),
                false => row.len(),
            };
            if kept != row.start {
                self.steps.copy_within(row.start..row.start + length, kept);
            }
            kept += length;
            *end = kept as u32;
        }
        self.steps.truncate(kept);
    }
}

/// False only if all steps differ. The row starts at `start` in its batch.
#[inline]
fn may_repeat(row: &[Step], start: usize, places: &mut [u32]) -> bool {
    let mut collides = false;
    for (rank, step) in row.iter().enumerate() {
        let number = step
            .target
            .raw()
            .wrapping_add(step.label.raw().wrapping_mul(0x9E37));
        let hash = number.wrapping_mul(0x9E37_79B1) >> (32 - PLACE_BITS);
        let earlier = std::mem::replace(&mut places[hash as usize], (start + rank) as u32);
        collides |= (earlier as usize).wrapping_sub(start) < rank;
    }
    collides
}

/// Moves the distinct steps to the front, and counts them.
fn distinct_prefix(row: &mut [Step]) -> usize {
    row.sort_unstable();
    let mut count = 0;
    for index in 0..row.len() {
        if count == 0 || row[count - 1] != row[index] {
            row[count] = row[index];
            count += 1;
        }
    }
    count
}
