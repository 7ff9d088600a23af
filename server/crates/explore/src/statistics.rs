//! Where the states and the time of a search went.

use std::cmp::Reverse;

use indexmap::IndexMap;

use crate::{Layout, Model};

#[derive(Clone, Debug)]
pub struct Statistics {
    /// Those with the most values, the fullest first.
    pub slots: Vec<SlotUse>,
    /// How many slots have had more than one value.
    pub slot_count: usize,
    pub caches: Vec<CacheUse>,
    /// The threads that took part.
    pub threads: usize,
    pub levels: usize,
    /// Of the key of a state.
    pub bits: usize,
    pub store_bytes: usize,
}

#[derive(Clone, Debug)]
pub struct SlotUse {
    pub name: String,
    pub values: usize,
    is_data: bool,
}

#[derive(Clone, Debug)]
pub struct CacheUse {
    pub name: &'static str,
    pub lookups: u64,
    pub hits: u64,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Counters {
    pub lookups: u64,
    pub misses: u64,
}

/// The counters of each kind of cache.
#[derive(Clone, Default)]
pub(crate) struct Tally(IndexMap<&'static str, Counters>);

const LISTED_SLOTS: usize = 10;
/// A slot with fewer values has not grown.
const GROWN: usize = 20;
/// Up to this many are likely to be written in the text.
const MAX_CONTROL_POINTS: usize = 1000;

impl Statistics {
    pub(crate) fn new(
        layout: &Layout,
        model: &impl Model,
        tally: Tally,
        (threads, levels): (usize, usize),
        store_bytes: usize,
    ) -> Self {
        let mut counts: Vec<_> = layout.counts().filter(|it| it.1 > 1).collect();
        counts.sort_by_cached_key(|&(slot, values)| (Reverse(values), layout.path(slot)));
        let slots = counts.iter().take(LISTED_SLOTS).map(|&(slot, values)| {
            let (name, is_data) = model.describe_slot(&layout.path(slot));
            SlotUse {
                name,
                values,
                is_data,
            }
        });
        let used = tally.0.into_iter().filter(|it| it.1.lookups > 0);
        let caches = used.map(|(name, it)| CacheUse {
            name,
            lookups: it.lookups,
            hits: it.hits(),
        });
        Self {
            slots: slots.collect(),
            slot_count: counts.len(),
            caches: caches.collect(),
            threads,
            levels,
            bits: layout.bit_count(),
            store_bytes,
        }
    }

    /// What has grown in a search of this many states, if one slot stands out. One of three
    /// counters that grow together has about the cube root of that many values.
    pub(crate) fn growth(&self, states: usize) -> Option<String> {
        let may_grow = |it: &&SlotUse| it.is_data || it.values > MAX_CONTROL_POINTS;
        let SlotUse { name, values, .. } = self.slots.iter().find(may_grow)?;
        let is_grown =
            *values >= GROWN.min(states / 2).max(3) && values.saturating_pow(4) >= states;
        is_grown.then(|| format!("{name} has had {values} values"))
    }
}

impl Counters {
    pub(crate) fn hits(self) -> u64 {
        self.lookups.saturating_sub(self.misses)
    }
}

impl Tally {
    pub(crate) fn add(&mut self, kind: &'static str, counters: Counters) {
        let sum = self.0.entry(kind).or_default();
        sum.lookups += counters.lookups;
        sum.misses += counters.misses;
    }

    pub(crate) fn absorb(&mut self, other: &Self) {
        other.0.iter().for_each(|(kind, &it)| self.add(kind, it));
    }
}
