//! A partition that can be refined: the states in one array, each block a stretch of it with its
//! dirty states in front.

use std::ops::Range;

use super::Partition;
use super::signatures::CLEAN;

pub(super) struct Blocks {
    block_of: Vec<u32>,
    states: Vec<u32>,
    /// Where each state is in `states`. While its block is split, the part that a dirty state joins.
    places: Vec<u32>,
    /// One bit a state: it is dirty, or alone in its block, so that marking it changes nothing.
    marks: Vec<u64>,
    stretches: Vec<Stretch>,
    /// The blocks that got their first dirty state.
    pub newly_dirty: Vec<u32>,
    part_ends: Vec<u32>,
    /// Room for every state, and one more. It starts with the noted states; a split sorts in it.
    scratch: Vec<u32>,
    noted: usize,
}

#[derive(Clone, Copy)]
struct Stretch {
    start: u32,
    clean_start: u32,
    end: u32,
}

/// How a block fell apart. Its parts are numbered as by their signatures.
pub(super) struct Split {
    pub block: u32,
    /// The parts that moved, in order.
    pub new_blocks: Range<u32>,
    /// The first part that has states, and the one that keeps the block's number.
    pub first_part: u32,
    pub kept_part: u32,
    places: Range<u32>,
    kept_places: Range<u32>,
}

impl Split {
    pub(super) fn size(&self) -> usize {
        self.places.len()
    }

    /// Where the states of the new blocks are.
    pub(super) fn moved_places(&self) -> [Range<usize>; 2] {
        let (all, kept) = (&self.places, &self.kept_places);
        [
            all.start as usize..kept.start as usize,
            kept.end as usize..all.end as usize,
        ]
    }
}

impl Stretch {
    fn places(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

impl Blocks {
    /// One block, with every state dirty.
    pub(super) fn new(state_count: usize) -> Self {
        let end = state_count as u32;
        Self {
            block_of: vec![0; state_count],
            states: (0..end).collect(),
            places: (0..end).collect(),
            marks: vec![u64::MAX; state_count.div_ceil(64)],
            stretches: vec![Stretch {
                start: 0,
                clean_start: end,
                end,
            }],
            newly_dirty: vec![0],
            part_ends: Vec::new(),
            scratch: vec![0; state_count + 1],
            noted: 0,
        }
    }

    pub(super) fn count(&self) -> usize {
        self.stretches.len()
    }

    #[inline]
    pub(super) fn of(&self, state: u32) -> u32 {
        self.block_of[state as usize]
    }

    #[inline]
    pub(super) fn state_at(&self, place: usize) -> u32 {
        self.states[place]
    }

    #[inline]
    pub(super) fn states_at(&self, places: Range<usize>) -> &[u32] {
        &self.states[places]
    }

    #[inline]
    pub(super) fn dirty_places(&self, block: u32) -> Range<usize> {
        let stretch = self.stretches[block as usize];
        stretch.start as usize..stretch.clean_start as usize
    }

    #[inline]
    pub(super) fn has_clean(&self, block: u32) -> bool {
        let stretch = self.stretches[block as usize];
        stretch.clean_start < stretch.end
    }

    #[inline]
    fn is_marked(&self, state: u32) -> bool {
        self.marks[state as usize / 64] >> (state % 64) & 1 != 0
    }

    #[inline]
    fn set_mark(&mut self, state: u32) {
        self.marks[state as usize / 64] |= 1 << (state % 64);
    }

    /// Makes a state dirty.
    #[inline]
    pub(super) fn mark(&mut self, state: u32) {
        if !self.is_marked(state) {
            self.set_mark(state);
            self.move_to_dirty(state);
        }
    }

    /// The first half of marking. It moves no state, and has no branch to mispredict.
    #[inline]
    pub(super) fn note(&mut self, state: u32) {
        self.scratch[self.noted] = state;
        self.noted += usize::from(!self.is_marked(state));
        self.set_mark(state);
    }

    /// The second half, for all that were noted.
    pub(super) fn mark_noted(&mut self) {
        for index in 0..std::mem::take(&mut self.noted) {
            self.move_to_dirty(self.scratch[index]);
        }
    }

    /// For a state that is marked, but still stands among the clean ones.
    #[inline]
    pub(super) fn move_to_dirty(&mut self, state: u32) {
        let block = self.of(state);
        let stretch = &mut self.stretches[block as usize];
        if stretch.clean_start == stretch.start {
            self.newly_dirty.push(block);
        }
        let (from, to) = (self.places[state as usize], stretch.clean_start);
        stretch.clean_start += 1;
        let other = std::mem::replace(&mut self.states[to as usize], state);
        self.states[from as usize] = other;
        self.places[other as usize] = from;
        self.places[state as usize] = to;
    }

    pub(super) fn size(&self, block: u32) -> usize {
        self.stretches[block as usize].places().len()
    }

    /// Marks every state of the block, but lets none stand as dirty. Gives their places.
    pub(super) fn suspend(&mut self, block: u32) -> Range<usize> {
        let stretch = &mut self.stretches[block as usize];
        stretch.clean_start = stretch.start;
        let places = stretch.places();
        for place in places.clone() {
            self.set_mark(self.states[place]);
        }
        places
    }

    /// Makes every state of a suspended block dirty.
    pub(super) fn resume(&mut self, block: u32) {
        let stretch = &mut self.stretches[block as usize];
        stretch.clean_start = stretch.end;
    }

    /// Begins a split: each state at these places must be given its part, in this order.
    pub(super) fn sort_dirty(&mut self, block: u32) -> Range<usize> {
        let places = self.dirty_places(block);
        self.states[places.clone()].sort_unstable();
        places
    }

    #[inline]
    pub(super) fn set_part(&mut self, state: u32, part: u32) {
        self.places[state as usize] = part;
    }

    /// The part that was set for a state of the block that is being split; none if it is clean.
    #[inline]
    pub(super) fn part(&self, state: u32) -> Option<u32> {
        self.is_marked(state).then(|| self.places[state as usize])
    }

    /// Gives each part a stretch of its own. The largest is the block from now on.
    pub(super) fn split(&mut self, block: u32, part_count: u32) -> Split {
        let whole = self.stretches[block as usize];
        self.sort_by_part(block, part_count);
        let ends = std::mem::take(&mut self.part_ends);
        let places = |part: u32| match part {
            CLEAN => whole.clean_start..whole.end,
            _ => ends[part as usize - 1]..ends[part as usize],
        };
        let first_part = u32::from(places(CLEAN).is_empty());
        let parts = first_part..part_count;
        let kept_part = parts.clone().rev().max_by_key(|&part| places(part).len());
        let kept_part = kept_part.unwrap_or(first_part);
        let first_new = self.count() as u32;
        for part in parts {
            let Range { start, end } = places(part);
            if end - start == 1 {
                self.set_mark(self.states[start as usize]);
            }
            let stretch = Stretch {
                start,
                clean_start: start,
                end,
            };
            if part == kept_part {
                self.stretches[block as usize] = stretch;
            } else {
                self.stretches.push(stretch);
            }
        }
        let kept_places = places(kept_part);
        self.part_ends = ends;
        Split {
            block,
            new_blocks: first_new..self.count() as u32,
            first_part,
            kept_part,
            places: whole.start..whole.end,
            kept_places,
        }
    }

    /// Sorts the dirty states by counting, and makes them clean.
    fn sort_by_part(&mut self, block: u32, part_count: u32) {
        let places = self.dirty_places(block);
        let unsorted = &mut self.scratch[..places.len()];
        unsorted.copy_from_slice(&self.states[places.clone()]);
        self.part_ends.clear();
        self.part_ends.resize(part_count as usize, 0);
        for &state in &*unsorted {
            self.part_ends[self.places[state as usize] as usize] += 1;
        }
        let mut start = places.start as u32;
        for size in &mut self.part_ends {
            start += std::mem::replace(size, start);
        }
        for &state in &*unsorted {
            let place = &mut self.part_ends[self.places[state as usize] as usize];
            self.states[*place as usize] = state;
            self.places[state as usize] = *place;
            self.marks[state as usize / 64] &= !(1 << (state % 64));
            *place += 1;
        }
    }

    /// Gives the states of the new blocks their numbers.
    pub(super) fn renumber(&mut self, split: &Split) {
        for block in split.new_blocks.clone() {
            for &state in &self.states[self.stretches[block as usize].places()] {
                self.block_of[state as usize] = block;
            }
        }
    }

    #[inline]
    pub(super) fn took_part(&self, state: u32, split: &Split) -> bool {
        split.places.contains(&self.places[state as usize])
    }

    pub(super) fn into_partition(self) -> Partition {
        Partition {
            block_count: self.count(),
            block_of: self.block_of,
        }
    }
}
