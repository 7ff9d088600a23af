//! A table that numbers distinct values.

use std::hash::{BuildHasher, Hash};
use std::ops::Index;

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use index_vec::{Idx, IndexVec};
use rustc_hash::FxBuildHasher;

/// Gives equal values one id, counting from 0, and stores each value once.
pub(crate) struct Table<Id: Idx, Value> {
    values: IndexVec<Id, Value>,
    ids: HashTable<Id>,
}

impl<Id: Idx, Value: Hash + Eq> Table<Id, Value> {
    pub(crate) fn intern(&mut self, value: Value) -> Id {
        let values = &mut self.values;
        let entry = self.ids.entry(
            FxBuildHasher.hash_one(&value),
            |&id| values[id] == value,
            |&id| FxBuildHasher.hash_one(&values[id]),
        );
        match entry {
            Entry::Occupied(entry) => *entry.get(),
            Entry::Vacant(entry) => *entry.insert(values.push(value)).get(),
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.values.len()
    }

    /// Without what the values own on the heap.
    pub(crate) fn bytes(&self) -> usize {
        self.len() * size_of::<Value>() + self.ids.allocation_size()
    }
}

impl<Id: Idx, Value> Default for Table<Id, Value> {
    fn default() -> Self {
        Self {
            values: IndexVec::new(),
            ids: HashTable::new(),
        }
    }
}

impl<Id: Idx, Value> Index<Id> for Table<Id, Value> {
    type Output = Value;

    fn index(&self, id: Id) -> &Value {
        &self.values[id]
    }
}
