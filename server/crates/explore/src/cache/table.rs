//! The entries of one node, by the bits of a key that the node reads.

use super::Entry;

pub(crate) struct Table {
    /// The masked key at each place. No key has the bit that marks a vacant one.
    tags: Box<[u64]>,
    entries: Box<[Entry]>,
    /// A hash is shifted by this much to give a place.
    shift: u32,
    length: usize,
}

const VACANT: u64 = 1;

impl Table {
    pub(crate) fn new(width: usize) -> Self {
        Self::with_places(2, width)
    }

    pub(crate) fn clear(&mut self) {
        self.tags.fill(VACANT);
        self.length = 0;
    }

    pub(crate) fn len(&self) -> usize {
        self.length
    }

    #[inline(always)]
    pub(crate) fn get(&self, key: &[u64], mask: &[u64]) -> Option<&Entry> {
        let (width, masked) = (key.len(), || {
            key.iter().zip(mask).map(|(word, it)| word & it)
        });
        let mut place = (hash(masked()) >> self.shift) as usize;
        loop {
            let tag = &self.tags[place * width..][..width];
            if masked()
                .zip(tag)
                .fold(0, |rest, (word, it)| rest | word ^ it)
                == 0
            {
                return Some(&self.entries[place]);
            }
            if tag[0] == VACANT {
                return None;
            }
            place = (place + 1) & (self.entries.len() - 1);
        }
    }

    /// There is no entry for it yet.
    pub(crate) fn insert(&mut self, masked: &[u64], entry: Entry) {
        let width = masked.len();
        // A small table is kept sparse, as a second try costs more than its memory.
        let sparseness = if self.length < 1 << 10 { 4 } else { 2 };
        if sparseness * self.length >= self.entries.len() {
            let old = std::mem::replace(self, Self::with_places(2 * self.entries.len(), width));
            let pairs = old.tags.chunks_exact(width).zip(old.entries);
            for (tag, entry) in pairs.filter(|it| it.0[0] != VACANT) {
                self.place(tag, entry);
            }
        }
        self.place(masked, entry);
    }

    fn place(&mut self, masked: &[u64], entry: Entry) {
        let width = masked.len();
        let mut place = (hash(masked.iter().copied()) >> self.shift) as usize;
        while self.tags[place * width] != VACANT {
            place = (place + 1) & (self.entries.len() - 1);
        }
        self.tags[place * width..][..width].copy_from_slice(masked);
        self.entries[place] = entry;
        self.length += 1;
    }

    fn with_places(count: usize, width: usize) -> Self {
        Self {
            tags: vec![VACANT; count * width].into(),
            entries: vec![Entry::default(); count].into(),
            shift: u64::BITS - count.trailing_zeros(),
            length: 0,
        }
    }
}

#[inline(always)]
fn hash(words: impl Iterator<Item = u64>) -> u64 {
    words.fold(0, |hash: u64, word| {
        (hash.rotate_left(29) ^ word).wrapping_mul(0x9E37_79B9_7F4A_7C15)
    })
}
