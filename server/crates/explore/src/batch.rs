//! The steps of some states. Looking up many targets at once hides the memory's latency.

use rustc_hash::{FxBuildHasher, FxHashSet};
use std::ops::Range;

use procalg_lts::LabelId;
use procalg_spec::{Code, Failure, Outcome};

use crate::Handle;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Transition {
    pub label: LabelId,
    pub target: Handle,
}

#[derive(Default)]
pub(crate) struct Batch {
    /// The key of each target.
    pub keys: Vec<u64>,
    /// Until the store has filled in the targets, each holds the source.
    pub steps: Vec<Transition>,
    /// Where the steps of each state end.
    pub ends: Vec<u32>,
    /// The state whose steps are being added.
    pub source: Handle,
    /// For each hash of a step, the place where it last occurred.
    places: Vec<u32>,
}

const PLACE_BITS: u32 = 11;
/// The most steps that finishing its targets may give a state.
const MAX_STEPS: usize = 4_000_000;

impl Batch {
    pub(crate) fn clear(&mut self) {
        self.keys.clear();
        self.steps.clear();
        self.ends.clear();
    }

    /// The key of its target goes in `keys`.
    #[inline(always)]
    pub(crate) fn add_step(&mut self, label: LabelId) {
        let target = self.source;
        self.steps.push(Transition { label, target });
    }

    /// Where the steps of the present state start.
    #[inline(always)]
    pub(crate) fn start(&self) -> usize {
        self.ends.last().map_or(0, |&end| end as usize)
    }

    /// Drops the steps of the present state.
    pub(crate) fn drop_state(&mut self, width: usize) {
        self.keys.truncate(self.start() * width);
        self.steps.truncate(self.start());
    }

    #[inline(always)]
    pub(crate) fn end_state(&mut self) {
        self.ends.push(self.steps.len() as u32);
    }

    pub(crate) fn require_room(&self) -> Outcome<()> {
        if self.steps.len() - self.start() <= MAX_STEPS {
            return Ok(());
        }
        let message = format!("a state has more than {MAX_STEPS} steps");
        Err(Failure::new(Code::ElementLimit, message))
    }

    /// The first of each step of a row, or `None` if surely all differ. Each target is a hash of its key.
    #[inline]
    pub(crate) fn distinct_by_keys(
        &mut self,
        row: Range<usize>,
        width: usize,
    ) -> Option<Vec<usize>> {
        self.places.resize(1 << PLACE_BITS, 0);
        may_repeat(&self.steps[row.clone()], row.start, &mut self.places).then(|| {
            let mut seen = FxHashSet::with_capacity_and_hasher(row.len(), FxBuildHasher);
            let step = |index: usize| {
                (
                    self.steps[index].label,
                    &self.keys[index * width..][..width],
                )
            };
            row.filter(|&index| seen.insert(step(index))).collect()
        })
    }

    /// Leaves each step of a state once. The keys no longer match the steps after this.
    pub(crate) fn drop_duplicates(&mut self) {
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
fn may_repeat(row: &[Transition], start: usize, places: &mut [u32]) -> bool {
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

/// Moves the first of each step to the front, and counts them. Their order stays, so that it does
/// not depend on how the store has numbered the states.
fn distinct_prefix(row: &mut [Transition]) -> usize {
    let mut seen = FxHashSet::default();
    let (mut count, is_long) = (0, row.len() > 32);
    for index in 0..row.len() {
        let step = row[index];
        let is_new = match is_long {
            true => seen.insert((step.label, step.target)),
            false => !row[..count].contains(&step),
        };
        if is_new {
            row[count] = step;
            count += 1;
        }
    }
    count
}
