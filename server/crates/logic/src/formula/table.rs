//! A map from numbers to numbers. It is an array as far as its keys are dense.

use rustc_hash::FxHashMap;

pub(super) const UNSET: u32 = u32::MAX;

/// The array grows for a key only if one in so many of the keys below it is in use.
const SPARSENESS: usize = 16;

#[derive(Default)]
pub(super) struct Table {
    dense: Vec<u32>,
    sparse: FxHashMap<u32, u32>,
    count: usize,
}

impl Table {
    /// [`UNSET`] for a key that it lacks.
    #[inline(always)]
    pub(super) fn get(&self, key: u32) -> u32 {
        match self.dense.get(key as usize) {
            Some(&value) => value,
            None => self.sparse.get(&key).copied().unwrap_or(UNSET),
        }
    }

    /// For a key that it lacks. Gives about the bytes that this took.
    #[inline]
    pub(super) fn insert(&mut self, key: u32, value: u32) -> usize {
        const ENTRY_BYTES: usize = 16;
        self.count += 1;
        let before = self.dense.len();
        if (before..SPARSENESS * self.count).contains(&(key as usize)) {
            self.cover(key);
        }
        match self.dense.get_mut(key as usize) {
            Some(place) => *place = value,
            None => {
                self.sparse.insert(key, value);
                return ENTRY_BYTES;
            }
        }
        size_of::<u32>() * (self.dense.len() - before)
    }

    #[cold]
    fn cover(&mut self, key: u32) {
        let dense = &mut self.dense;
        dense.resize((2 * dense.len()).max(key as usize + 1), UNSET);
        self.sparse.retain(|&key, &mut value| {
            let place = dense.get_mut(key as usize);
            place.map(|it| *it = value).is_none()
        });
        self.sparse.shrink_to_fit();
    }
}
