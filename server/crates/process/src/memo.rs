//! A cache of bounded size.

use std::borrow::Borrow;
use std::hash::Hash;

use rustc_hash::FxHashMap;

/// Remembers results that are lists, and starts afresh when those grow too long together.
pub(crate) struct Memo<Key, Value> {
    results: FxHashMap<Key, Value>,
    length: usize,
}

const MAX_LENGTH: usize = 200_000;

impl<Key: Hash + Eq, Value> Memo<Key, Value> {
    pub(crate) fn get<Query: Hash + Eq + ?Sized>(&self, key: &Query) -> Option<&Value>
    where
        Key: Borrow<Query>,
    {
        self.results.get(key)
    }

    /// The number of results, and of the items in them.
    pub(crate) fn length(&self) -> usize {
        self.length
    }

    pub(crate) fn insert(&mut self, key: Key, value: Value, length: usize) {
        if self.length > MAX_LENGTH {
            self.results.clear();
            self.length = 0;
        }
        self.length += length + 1;
        self.results.insert(key, value);
    }
}

impl<Key, Value> Default for Memo<Key, Value> {
    fn default() -> Self {
        Self {
            results: FxHashMap::default(),
            length: 0,
        }
    }
}
