//! The edges of a game, backwards.

use std::hint::black_box;

use procalg_explore::Crew;
use procalg_lts::Budget;
use procalg_spec::Outcome;

use super::arena::Arena;

/// Each thread takes the edges into at least so many positions.
const SHARE: usize = 1024;
/// Each of them reads all edges, so more would gain little.
const MAX_SHARES: usize = 8;
/// Cancellation is looked for after so many edges or positions.
const STRETCH: usize = 1 << 16;
/// So many lists are fetched at once.
const BATCH: usize = 32;

pub(super) struct Predecessors {
    offsets: Vec<u32>,
    sources: Vec<u32>,
}

impl Predecessors {
    pub(super) fn new(arena: &Arena, crew: &Crew, budget: &Budget) -> Outcome<Self> {
        let count = arena.count();
        let shares = (count / SHARE).clamp(1, crew.threads().min(MAX_SHARES));
        let width = count.div_ceil(shares);
        let goes_on = || !budget.control.is_cancelled();
        let mut offsets = vec![0_u32; count + 1];
        crew.share(
            offsets[..count].chunks_mut(width).enumerate(),
            |(share, counts)| {
                for edges in arena.edges.chunks(STRETCH).take_while(|_| goes_on()) {
                    for edge in edges {
                        if let Some(it) =
                            counts.get_mut((edge.target() as usize).wrapping_sub(share * width))
                        {
                            *it += 1;
                        }
                    }
                }
            },
        );
        budget.control.check()?;
        let mut total = 0;
        for offset in &mut offsets {
            total += *offset;
            *offset = total;
        }
        let mut sources = vec![0; total as usize];
        let (mut rest, mut before) = (&mut sources[..], 0);
        let jobs = offsets[..count].chunks_mut(width).map(|ends| {
            let start = std::mem::replace(&mut before, ends[ends.len() - 1]);
            let own = rest.split_off_mut(..(before - start) as usize);
            (ends, start, own.unwrap_or_default())
        });
        crew.share(jobs.enumerate(), |(share, (ends, start, own))| {
            for first in (0..count).step_by(STRETCH).take_while(|_| goes_on()) {
                for source in first as u32..count.min(first + STRETCH) as u32 {
                    for target in arena.targets(source) {
                        if let Some(end) =
                            ends.get_mut((target as usize).wrapping_sub(share * width))
                        {
                            *end -= 1;
                            own[(*end - start) as usize] = source;
                        }
                    }
                }
            }
        });
        budget.control.check()?;
        Ok(Self { offsets, sources })
    }

    #[inline(always)]
    pub(super) fn of(&self, position: u32) -> &[u32] {
        let position = position as usize;
        &self.sources[self.offsets[position] as usize..self.offsets[position + 1] as usize]
    }

    /// Fills `found` with each edge into the positions whose source is wanted, as source and target.
    #[inline]
    pub(super) fn select(
        &self,
        positions: &[u32],
        is_wanted: impl Fn(u32) -> bool,
        found: &mut Vec<[u32; 2]>,
    ) {
        found.clear();
        for batch in positions.chunks(BATCH) {
            // With no branch on what is read, the processor waits for many reads together.
            let (mut next, mut most) = (found.len(), found.len());
            for list in batch.iter().map(|&it| self.of(it)) {
                black_box(list.first().copied());
                most += list.len();
            }
            found.resize(most, [0; 2]);
            for &position in batch {
                for &source in self.of(position) {
                    found[next] = [source, position];
                    next += usize::from(is_wanted(source));
                }
            }
            found.truncate(next);
        }
    }
}
