//! A table that numbers slices, and keeps them in one vector.

use std::hash::{BuildHasher, Hash};

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use rustc_hash::FxBuildHasher;

pub(crate) struct Slices<T> {
    items: Vec<T>,
    offsets: Vec<usize>,
    numbers: HashTable<u32>,
}

impl<T> Default for Slices<T> {
    fn default() -> Self {
        Self {
            items: Vec::new(),
            offsets: vec![0],
            numbers: HashTable::new(),
        }
    }
}

impl<T: Copy + Eq + Hash> Slices<T> {
    pub(crate) fn count(&self) -> usize {
        self.offsets.len() - 1
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&*self.items) + 20 * self.count()
    }

    #[inline]
    pub(crate) fn get(&self, number: u32) -> &[T] {
        &self.items[self.offsets[number as usize]..self.offsets[number as usize + 1]]
    }

    /// Slices are numbered from 0, as they first come.
    #[inline]
    pub(crate) fn intern(&mut self, slice: &[T]) -> u32 {
        let Self {
            items,
            offsets,
            numbers,
        } = self;
        let get = |&number: &u32| &items[offsets[number as usize]..offsets[number as usize + 1]];
        let hash = |slice: &[T]| FxBuildHasher.hash_one(slice);
        match numbers.entry(
            hash(slice),
            |it| get(it).iter().eq(slice),
            |it| hash(get(it)),
        ) {
            Entry::Occupied(known) => *known.get(),
            Entry::Vacant(vacant) => {
                let number = offsets.len() as u32 - 1;
                vacant.insert(number);
                items.extend_from_slice(slice);
                offsets.push(items.len());
                number
            }
        }
    }

    /// Takes time by the number of slices, however many there once were.
    pub(crate) fn clear(&mut self) {
        if self.numbers.capacity() > 256 + 16 * self.count() {
            self.numbers = HashTable::new();
        }
        self.numbers.clear();
        self.items.clear();
        self.offsets.truncate(1);
    }
}
