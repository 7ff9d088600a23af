//! When refinement parted any two states. The reason why two states differ can always be given in
//! terms of pairs that parted earlier.

use super::Partition;
use super::blocks::Split;
use crate::StateId;

#[derive(Default)]
pub(crate) struct History {
    block_of: Vec<u32>,
    /// The origin of block `b` is at `b - 1`.
    origins: Vec<Origin>,
}

#[derive(Clone, Copy)]
struct Origin {
    parent: u32,
    round: u32,
    part: u32,
    /// The part that kept the parent's number.
    kept_part: u32,
}

/// A moment. Within a round, the signature of a part may rest on the parts before it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Separation {
    pub round: u32,
    later_part: u32,
    earlier_part: u32,
}

impl Separation {
    const NEVER: Self = Self {
        round: u32::MAX,
        later_part: 0,
        earlier_part: 0,
    };

    fn new(round: u32, one: u32, other: u32) -> Self {
        Self {
            round,
            later_part: one.max(other),
            earlier_part: one.min(other),
        }
    }
}

impl History {
    pub(super) fn record(&mut self, split: &Split, round: u32) {
        let parts = (split.first_part..).filter(|&part| part != split.kept_part);
        let origins = parts.take(split.new_blocks.len()).map(|part| Origin {
            parent: split.block,
            round,
            part,
            kept_part: split.kept_part,
        });
        self.origins.extend(origins);
    }

    pub(super) fn ending_in(self, partition: Partition) -> Self {
        Self {
            block_of: partition.block_of,
            ..self
        }
    }

    /// Climbs to the block that held both. A block is at most half its parent, so that is near.
    pub(crate) fn separation(&self, one: StateId, other: StateId) -> Separation {
        let mut blocks = [one, other].map(|state| self.block_of[state.index()]);
        let mut departures = [None, None];
        while blocks[0] != blocks[1] {
            let younger = usize::from(blocks[1] > blocks[0]);
            let origin = self.origins[blocks[younger] as usize - 1];
            departures[younger] = Some(origin);
            blocks[younger] = origin.parent;
        }
        if let [Some(one), Some(other)] = departures
            && one.round == other.round
        {
            return Separation::new(one.round, one.part, other.part);
        }
        let first = departures
            .into_iter()
            .flatten()
            .min_by_key(|origin| origin.round);
        first.map_or(Separation::NEVER, |it| {
            Separation::new(it.round, it.part, it.kept_part)
        })
    }
}
