//! The visited states: their keys in the order in which they were found, and an index that threads
//! share without locks.
//!
//! An entry of the index is 32 bits: a state's number, and as many bits of its hash as fit. A thread
//! first *claims* the entries of all new keys of a batch, then takes that many numbers at once, and
//! then publishes them. So the numbers have no gaps, and the counter is seldom touched.

use std::ops::Range;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicU32, AtomicU64, AtomicUsize};

use procalg_lts::StateId;
use procalg_spec::{Control, Outcome};

use super::batch::Batch;
use super::pages::{Pages, prefetch};

pub(super) struct Store {
    shape: Shape,
    index: Pages<AtomicU32>,
    keys: Pages<AtomicU64>,
    counters: Counters,
}

/// On a cache line of their own, since the other fields are read all the time.
#[repr(align(128))]
#[derive(Default)]
struct Counters {
    states: AtomicUsize,
    /// The states, and the steps that are being added.
    reserved: AtomicUsize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Shape {
    /// The number of words in a key.
    pub width: usize,
    /// The index has two to this power entries.
    bits: u32,
}

/// One thread's buffers for [`Store::add`].
#[derive(Default)]
pub(super) struct Scratch {
    hashes: Vec<u64>,
    /// Steps, and the entries that were claimed for their targets.
    claimed: Vec<(u32, u32)>,
    /// The steps whose targets may be among those that are claimed.
    waiting: Vec<u32>,
    retried: Vec<u32>,
    /// The numbers that the last batch has given to new states.
    pub numbered: Vec<Range<u32>>,
}

/// The arrays of a store, in a form that stays in registers across atomic operations.
#[derive(Clone, Copy)]
struct Table<'a> {
    shape: Shape,
    index: &'a [AtomicU32],
    keys: &'a [AtomicU64],
}

enum Probe {
    Found(u32),
    Claimed(u32),
    Wait,
}

const EMPTY: u32 = 0;
/// States are hashed and entered this many at a time when the index is rebuilt.
const REBUILD_GROUP: usize = 4096;
/// An entry is fetched this many look-ups before its turn.
const LOOK_AHEAD: usize = 24;
/// The index fills its pages at once. The keys do not, so they get huge ones only when one is little.
const HUGE_INDEX: usize = 2 << 20;
const HUGE_KEYS: usize = 12 << 20;
/// A smaller index is rebuilt by one thread.
const SHARED_REBUILD: usize = 1 << 16;

impl Shape {
    /// The most states that fit.
    fn capacity(self) -> usize {
        (1_usize << self.bits) / 16 * 13
    }

    /// The memory that this many states take.
    pub(super) fn bytes(self, states: usize) -> usize {
        (size_of::<u32>() << self.bits) + states * self.width * size_of::<u64>()
    }

    /// The smallest shape that covers this one, and holds this many states of this width.
    pub(super) fn holding(mut self, states: usize, width: usize) -> Self {
        self.width = self.width.max(width);
        while self.capacity() < states && self.bits < u32::BITS {
            self.bits += 1;
        }
        self
    }

    /// The bits of an entry that hold a number, counted from 1. All of them are set in a claim.
    #[inline(always)]
    fn mask(self) -> u32 {
        ((1_u64 << self.bits) - 1) as u32
    }

    /// The first entry to try, and the part of the hash that is kept in it.
    #[inline(always)]
    fn locate(self, hash: u64) -> (u32, u32) {
        (
            (hash >> (64 - self.bits)) as u32,
            hash as u32 & !self.mask(),
        )
    }
}

impl Store {
    /// The given state has number 0.
    pub(super) fn new(initial: &[u64]) -> Outcome<Self> {
        let shape = Shape {
            width: initial.len(),
            bits: 12,
        };
        let store = Self {
            shape,
            index: Pages::new(1 << shape.bits, HUGE_INDEX)?,
            keys: Pages::new(shape.capacity() * shape.width, HUGE_KEYS)?,
            counters: Counters {
                states: 1.into(),
                reserved: 1.into(),
            },
        };
        store.table().write_key(0, initial);
        store.enter(0..1);
        Ok(store)
    }

    pub(super) fn shape(&self) -> Shape {
        self.shape
    }

    pub(super) fn len(&self) -> usize {
        self.counters.states.load(Relaxed)
    }

    #[inline]
    pub(super) fn read_key(&self, state: usize, key: &mut [u64]) {
        let stored = &self.keys[state * self.shape.width..];
        for (word, stored) in key.iter_mut().zip(stored) {
            *word = stored.load(Relaxed);
        }
    }

    /// Fills in the targets of a batch, and numbers those that are new. If they might not fit, does
    /// nothing and gives the number of states to make room for.
    pub(super) fn add(&self, batch: &mut Batch, scratch: &mut Scratch) -> Result<(), usize> {
        let most = batch.steps.len();
        let reserved = self.counters.reserved.fetch_add(most, Relaxed) + most;
        if reserved > self.shape.capacity() {
            self.counters.reserved.fetch_sub(most, Relaxed);
            return Err(reserved);
        }
        match self.shape.width {
            1 => self.add_all::<1>(batch, scratch),
            2 => self.add_all::<2>(batch, scratch),
            _ => self.add_all::<0>(batch, scratch),
        }
        let added: usize = scratch.numbered.iter().map(Range::len).sum();
        self.counters.reserved.fetch_sub(most - added, Relaxed);
        Ok(())
    }

    /// Takes on a shape that covers the present one. If cancelled, the store is of no further use.
    pub(super) fn reshape(
        &mut self,
        shape: Shape,
        threads: usize,
        control: &Control,
    ) -> Outcome<()> {
        let count = self.len();
        // The new index takes no memory until the old keys are gone, so little is held twice.
        let keys = Pages::new(shape.capacity() * shape.width, HUGE_KEYS)?;
        self.index = Pages::new(1 << shape.bits, HUGE_INDEX)?;
        self.copy_keys(&keys, shape.width, control)?;
        self.keys = keys;
        self.shape = shape;

        let next = AtomicUsize::new(0);
        let rebuild = || {
            while let start = next.fetch_add(REBUILD_GROUP, Relaxed)
                && start < count
                && !control.is_cancelled()
            {
                self.enter(start..count.min(start + REBUILD_GROUP));
            }
        };
        std::thread::scope(|scope| {
            for _ in 1..if count < SHARED_REBUILD { 1 } else { threads } {
                // Without a helper, this thread does it all.
                drop(std::thread::Builder::new().spawn_scoped(scope, rebuild));
            }
            rebuild();
        });
        control.check()
    }

    fn copy_keys(&self, copy: &[AtomicU64], width: usize, control: &Control) -> Outcome<()> {
        let keys = self.keys.chunks_exact(self.shape.width).take(self.len());
        for (state, (from, to)) in keys.zip(copy.chunks_exact(width)).enumerate() {
            if state.is_multiple_of(1 << 16) {
                control.check()?;
            }
            for (from, to) in from.iter().zip(to) {
                to.store(from.load(Relaxed), Relaxed);
            }
        }
        Ok(())
    }

    /// Puts stored states in the index.
    fn enter(&self, states: Range<usize>) {
        let (table, width) = (self.table(), self.shape.width);
        let keys = self.keys[states.start * width..states.end * width].chunks_exact(width);
        let hashes: Vec<_> = keys
            .map(|key| hash(key.iter().map(|it| it.load(Relaxed))))
            .collect();
        for (rank, &hash) in hashes.iter().enumerate() {
            table.fetch(hashes.get(rank + LOOK_AHEAD));
            let (mut place, tag) = table.shape.locate(hash);
            while !claim(
                &table.index[place as usize],
                tag | (states.start + rank + 1) as u32,
            ) {
                place = place.wrapping_add(1) & table.shape.mask();
            }
        }
    }

    #[inline(always)]
    fn table(&self) -> Table<'_> {
        Table {
            shape: self.shape,
            index: &self.index,
            keys: &self.keys,
        }
    }

    /// `WIDTH` is the number of words in a key, or 0 for any number.
    fn add_all<const WIDTH: usize>(&self, batch: &mut Batch, scratch: &mut Scratch) {
        let width = if WIDTH == 0 { self.shape.width } else { WIDTH };
        scratch.hashes.clear();
        let keys = batch.keys.chunks_exact(width);
        scratch
            .hashes
            .extend(keys.map(|key| hash(key.iter().copied())));
        scratch
            .hashes
            .iter()
            .take(LOOK_AHEAD)
            .for_each(|it| self.table().fetch(Some(it)));

        scratch.waiting.clear();
        scratch.numbered.clear();
        self.add_some(0..batch.steps.len() as u32, width, batch, scratch);
        let mut rounds = 0;
        while !scratch.waiting.is_empty() {
            let mut retried = std::mem::take(&mut scratch.retried);
            std::mem::swap(&mut retried, &mut scratch.waiting);
            self.add_some(retried.drain(..), width, batch, scratch);
            scratch.retried = retried;
            rounds += 1;
            if rounds > 64 {
                // The thread that holds a claim may not be running.
                std::thread::yield_now();
            }
        }
    }

    /// One round of claiming and publishing. No claim is held while waiting for another.
    #[inline(always)]
    fn add_some(
        &self,
        ranks: impl Iterator<Item = u32>,
        width: usize,
        batch: &mut Batch,
        scratch: &mut Scratch,
    ) {
        let (table, hashes) = (self.table(), &scratch.hashes[..]);
        let (keys, steps) = (&batch.keys[..], &mut batch.steps[..]);
        scratch.claimed.clear();
        for rank in ranks {
            let step = rank as usize;
            table.fetch(hashes.get(step + LOOK_AHEAD));
            match table.probe(&keys[step * width..][..width], hashes[step]) {
                Probe::Found(state) => steps[step].target = StateId::from_raw_unchecked(state),
                Probe::Claimed(place) => scratch.claimed.push((rank, place)),
                Probe::Wait => scratch.waiting.push(rank),
            }
        }
        if scratch.claimed.is_empty() {
            return;
        }
        let first = self
            .counters
            .states
            .fetch_add(scratch.claimed.len(), Relaxed) as u32;
        scratch
            .numbered
            .push(first..first + scratch.claimed.len() as u32);
        for (&(rank, place), state) in scratch.claimed.iter().zip(first..) {
            let step = rank as usize;
            table.write_key(state as usize, &keys[step * width..][..width]);
            let (_, tag) = table.shape.locate(hashes[step]);
            table.index[place as usize].store(tag | (state + 1), Release);
            steps[step].target = StateId::from_raw_unchecked(state);
        }
    }
}

impl Table<'_> {
    #[inline(always)]
    fn fetch(self, hash: Option<&u64>) {
        if let Some(&hash) = hash {
            prefetch(&self.index[self.shape.locate(hash).0 as usize]);
        }
    }

    #[inline(always)]
    fn probe(self, key: &[u64], hash: u64) -> Probe {
        let mask = self.shape.mask();
        let (mut place, tag) = self.shape.locate(hash);
        loop {
            let entry = self.index[place as usize].load(Acquire);
            if entry == EMPTY {
                if claim(&self.index[place as usize], tag | mask) {
                    return Probe::Claimed(place);
                }
                continue;
            }
            if entry & !mask == tag {
                if entry & mask == mask {
                    return Probe::Wait;
                }
                let state = (entry & mask) - 1;
                let stored = &self.keys[state as usize * key.len()..][..key.len()];
                if stored
                    .iter()
                    .zip(key)
                    .all(|(stored, &word)| stored.load(Relaxed) == word)
                {
                    return Probe::Found(state);
                }
            }
            place = place.wrapping_add(1) & mask;
        }
    }

    #[inline(always)]
    fn write_key(self, state: usize, key: &[u64]) {
        for (stored, &word) in self.keys[state * key.len()..].iter().zip(key) {
            stored.store(word, Relaxed);
        }
    }
}

/// Fills an entry if it is empty.
#[inline(always)]
fn claim(entry: &AtomicU32, value: u32) -> bool {
    entry.load(Relaxed) == EMPTY
        && entry
            .compare_exchange(EMPTY, value, Relaxed, Relaxed)
            .is_ok()
}

#[inline(always)]
fn hash(key: impl Iterator<Item = u64>) -> u64 {
    let mix = |state: u64, word: u64| {
        let product = u128::from(state ^ word) * 0x9E37_79B9_7F4A_7C15;
        (product >> 64) as u64 ^ product as u64
    };
    mix(key.fold(0x243F_6A88_85A3_08D3, mix), 0)
}
