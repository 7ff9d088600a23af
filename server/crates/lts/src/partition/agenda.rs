//! The order in which dirty blocks are split.

use std::collections::VecDeque;

use super::blocks::Split;

const LEVELS: usize = 8;

/// Each level stands for 2 to this power times the work of the one before.
const LEVEL_BITS: u32 = 4;

/// After so many splits that looked at a whole block to move a sliver, it is peeled.
const WASTEFUL_SPLITS: u8 = 3;
const SLIVER: usize = 16;

/// The latest block comes first, since its states are still in the cache. But one whose last split
/// cost much and moved little waits at a higher level, until no better one is left. Otherwise a state
/// with a step to each link of a long chain would be looked at again for every link.
pub(super) struct Agenda {
    may_peel: bool,
    levels: [VecDeque<u32>; LEVELS],
    records: Vec<Record>,
}

#[derive(Clone, Copy, Default)]
struct Record {
    level: u8,
    wasteful_splits: u8,
    /// The level that its last wasteful split was worth. Peeling goes on at least up to there.
    waste: u8,
}

impl Agenda {
    pub(super) fn new(may_peel: bool) -> Self {
        Self {
            may_peel,
            levels: Default::default(),
            records: Vec::new(),
        }
    }

    fn record(&self, block: u32) -> Record {
        self.records
            .get(block as usize)
            .copied()
            .unwrap_or_default()
    }

    pub(super) fn push(&mut self, block: u32) {
        self.levels[usize::from(self.record(block).level)].push_back(block);
    }

    /// Behind all others of its level.
    pub(super) fn push_last(&mut self, block: u32) {
        self.levels[usize::from(self.record(block).level)].push_front(block);
    }

    pub(super) fn pop(&mut self) -> Option<u32> {
        self.levels.iter_mut().find_map(VecDeque::pop_back)
    }

    pub(super) fn is_to_peel(&self, block: u32) -> bool {
        self.may_peel && self.record(block).wasteful_splits >= WASTEFUL_SPLITS
    }

    /// The work that is in proportion to the block's level.
    pub(super) fn allowance(&self, block: u32) -> usize {
        match u32::from(self.record(block).level) + 1 {
            next if next as usize == LEVELS => usize::MAX,
            next => 1 << (LEVEL_BITS * next),
        }
    }

    /// Moves a block that could not be peeled to the next level, unless it is time to split it whole.
    pub(super) fn postpone(&mut self, block: u32, was_allowed_all: bool) -> bool {
        let record = &mut self.records[block as usize];
        let waits = !was_allowed_all || record.level < record.waste;
        if waits {
            record.level += 1;
            self.push_last(block);
        }
        waits
    }

    pub(super) fn learn(&mut self, split: &Split, work: usize) {
        let moved: usize = split.moved_places().iter().map(|places| places.len()).sum();
        let level = (work / (moved + 1)).max(1).ilog2() / LEVEL_BITS;
        let level = level.min(LEVELS as u32 - 1) as u8;
        let fresh = Record {
            level,
            ..Record::default()
        };
        self.records.resize(split.new_blocks.end as usize, fresh);
        let record = &mut self.records[split.block as usize];
        record.level = level;
        if SLIVER * moved >= split.size() {
            *record = fresh;
        } else if work >= split.size() && split.size() > SLIVER {
            record.wasteful_splits = record.wasteful_splits.saturating_add(1);
            record.waste = level;
            // Peeling starts cheaply, so it need not wait.
            if self.is_to_peel(split.block) {
                self.records[split.block as usize].level = 0;
            }
        }
    }
}
