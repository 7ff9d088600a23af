//! All instances that a module imports, directly or not.
//!
//! They lie in chunks that importers share, each with a filter of the names in it. So neither an
//! import nor a look-up visits every module below.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::filter::{Filter, Key};
use super::instance::{Instance, InstanceId};

const CHUNK: usize = 32;

/// Past this number of keys, one pass over all instances is faster than a look-up for each.
const FEW_KEYS: usize = 16;

/// Each instance is there once, after those that it imports and those that hold its actuals.
#[derive(Clone, Default)]
pub(super) struct Closure {
    chunks: Vec<Arc<Chunk>>,
    rest: Vec<Arc<Instance>>,
}

struct Chunk {
    filter: Filter,
    instances: Vec<Arc<Instance>>,
}

impl Closure {
    pub fn len(&self) -> usize {
        self.chunks.len() * CHUNK + self.rest.len()
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &Arc<Instance>> {
        let chunks = self.chunks.iter();
        chunks.flat_map(|chunk| &chunk.instances).chain(&self.rest)
    }

    /// The instances from a position on.
    pub fn from(&self, start: usize) -> impl Iterator<Item = &Arc<Instance>> {
        let chunks = self.chunks[start / CHUNK..].iter();
        let instances = chunks.flat_map(|chunk| &chunk.instances).chain(&self.rest);
        instances.skip(start % CHUNK)
    }

    /// The instances that may have the key, with their positions.
    pub fn having(&self, key: Key) -> impl Iterator<Item = (usize, &Arc<Instance>)> {
        let chunks = self
            .chunks
            .iter()
            .enumerate()
            .filter(move |(_, it)| it.filter.may_have(key));
        let parts = chunks.map(|(number, chunk)| (number, &chunk.instances));
        let parts = parts.chain([(self.chunks.len(), &self.rest)]);
        let instances = parts.flat_map(|(number, instances)| (number * CHUNK..).zip(instances));
        instances.filter(move |(_, instance)| instance.may_have(key))
    }

    /// The instances before `end` that may have one of the keys, and all from there on, in order.
    pub fn having_any_before(
        &self,
        end: usize,
        keys: impl Iterator<Item = Key>,
    ) -> Vec<(usize, &Arc<Instance>)> {
        let keys: Vec<_> = keys.take(FEW_KEYS + 1).collect();
        if keys.len() > FEW_KEYS {
            return self.iter().enumerate().collect();
        }
        let found = keys.into_iter().flat_map(|key| self.having(key));
        let mut found: Vec<_> = found.filter(|(position, _)| *position < end).collect();
        found.sort_by_key(|(position, _)| *position);
        found.dedup_by_key(|(position, _)| *position);
        found.extend((end..).zip(self.from(end)));
        found
    }

    pub fn contains(&self, id: InstanceId) -> bool {
        self.having(Key::of(id))
            .any(|(_, instance)| instance.id == id)
    }

    pub fn push(&mut self, instance: Arc<Instance>) {
        self.rest.push(instance);
        if self.rest.len() == CHUNK {
            let instances = std::mem::take(&mut self.rest);
            let keys: Vec<_> = instances.iter().flat_map(|it| it.keys()).collect();
            let filter = Filter::new(&keys);
            self.chunks.push(Arc::new(Chunk { filter, instances }));
        }
    }

    /// Adds the instances of `other` that are not here yet.
    pub fn unite(&mut self, other: &Self) {
        let pairs = self.chunks.iter().zip(&other.chunks);
        let shared = pairs
            .take_while(|(own, theirs)| Arc::ptr_eq(own, theirs))
            .count()
            * CHUNK;
        if other.len() - shared <= FEW_KEYS {
            other.from(shared).for_each(|it| self.add(it));
            return;
        }
        let known: FxHashSet<_> = self.from(shared).map(|instance| instance.id).collect();
        let new = other.from(shared).filter(|it| !known.contains(&it.id));
        new.for_each(|instance| self.push(instance.clone()));
    }

    /// Adds the instance if it is not here yet.
    pub fn add(&mut self, instance: &Arc<Instance>) {
        if !self.contains(instance.id) {
            self.push(instance.clone());
        }
    }

    /// Removes the instances from a position on, and returns them.
    pub fn split_off(&mut self, start: usize) -> Vec<Arc<Instance>> {
        let removed = self.from(start).cloned().collect();
        self.rest = self
            .from(start - start % CHUNK)
            .take(start % CHUNK)
            .cloned()
            .collect();
        self.chunks.truncate(start / CHUNK);
        removed
    }
}
