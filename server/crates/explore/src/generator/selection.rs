//! The indices of several spans as one list. One loop over that costs far less than a short loop
//! over each span, whose ends the processor cannot foresee.

use crate::cache::Span;

#[derive(Default)]
pub(super) struct Selection {
    /// Each index with the rank of its span above it. There is slack at the end.
    items: Vec<u64>,
    length: usize,
}

/// So many are written at a time, wanted or not.
const BLOCK: usize = 8;

impl Selection {
    #[inline(always)]
    pub(super) fn set(&mut self, spans: impl Iterator<Item = Span>) {
        let mut length = 0;
        for (rank, span) in spans.enumerate() {
            let (mut item, end) = (
                (rank as u64) << 32 | span.range().start as u64,
                length + span.len(),
            );
            if self.items.len() < end + BLOCK {
                self.items.resize(end + BLOCK, 0);
            }
            loop {
                let block: [u64; BLOCK] = std::array::from_fn(|offset| item + offset as u64);
                self.items[length..length + BLOCK].copy_from_slice(&block);
                (item, length) = (item + BLOCK as u64, length + BLOCK);
                if length >= end {
                    break;
                }
            }
            length = end;
        }
        self.length = length;
    }

    #[inline(always)]
    pub(super) fn retain(&mut self, is_wanted: impl Fn(usize) -> bool) {
        let (items, mut kept) = (&mut self.items[..self.length], 0);
        for place in 0..items.len() {
            let item = items[place];
            items[kept] = item;
            kept += usize::from(is_wanted(item as u32 as usize));
        }
        self.length = kept;
    }

    #[inline(always)]
    pub(super) fn len(&self) -> usize {
        self.length
    }

    #[inline(always)]
    pub(super) fn indices(&self) -> impl Iterator<Item = usize> + Clone {
        self.items[..self.length]
            .iter()
            .map(|&it| it as u32 as usize)
    }

    /// The rank of a span, and an index in it.
    #[inline(always)]
    pub(super) fn get(&self, place: usize) -> (u32, usize) {
        let item = self.items[place];
        ((item >> 32) as u32, item as u32 as usize)
    }
}
