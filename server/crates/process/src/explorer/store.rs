//! The visited states: their keys in the order in which they were found, and an index that threads
//! share without locks.
//!
//! An entry of the index is 32 bits: a state's number, and as many bits of its hash as fit. A thread
//! first *claims* the entries of all new keys of a batch, then takes that many numbers at once, and
//! then publishes them. So the numbers have no gaps, and the counter is seldom touched.

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicU32, AtomicU64, AtomicUsize};

use procalg_lts::StateId;
use procalg_spec::{Control, Outcome};

use super::batch::Batch;

pub(super) struct Store {
    shape: Shape,
    index: Vec<AtomicU32>,
    keys: Vec<AtomicU64>,
    /// For each state, one from which it is reached by a shortest run.
    parents: Vec<AtomicU32>,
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
}

enum Probe {
    Found(u32),
    Claimed(u32),
    Wait,
}

const EMPTY: u32 = 0;
/// States are hashed and entered this many at a time when the index is rebuilt.
const REBUILD_GROUP: usize = 256;
/// A smaller index is rebuilt by one thread.
const SHARED_REBUILD: usize = 1 << 16;

impl Shape {
    /// The most states that fit.
    fn capacity(self) -> usize {
        (1_usize << self.bits) / 4 * 3
    }

    /// The memory that this many states take.
    pub(super) fn bytes(self, states: usize) -> usize {
        (size_of::<u32>() << self.bits)
            + states * (self.width * size_of::<u64>() + size_of::<u32>())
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
    pub(super) fn new(initial: &[u64]) -> Self {
        let shape = Shape {
            width: initial.len(),
            bits: 12,
        };
        let store = Self {
            shape,
            index: bytemuck::zeroed_vec(1 << shape.bits),
            keys: bytemuck::zeroed_vec(shape.capacity() * shape.width),
            parents: bytemuck::zeroed_vec(shape.capacity()),
            counters: Counters {
                states: 1.into(),
                reserved: 1.into(),
            },
        };
        store.write_key(0, initial);
        store.enter(0..1);
        store
    }

    pub(super) fn shape(&self) -> Shape {
        self.shape
    }

    pub(super) fn len(&self) -> usize {
        self.counters.states.load(Relaxed)
    }

    pub(super) fn parent(&self, state: usize) -> usize {
        self.parents[state].load(Relaxed) as usize
    }

    #[inline]
    pub(super) fn read_key(&self, state: usize, key: &mut [u64]) {
        let stored = &self.keys[state * self.shape.width..];
        for (word, stored) in key.iter_mut().zip(stored) {
            *word = stored.load(Relaxed);
        }
    }

    /// Fills in the targets of a batch whose first state is `first`, and numbers those that are new.
    /// If they might not fit, does nothing and gives the number of states to make room for.
    pub(super) fn add(
        &self,
        first: usize,
        batch: &mut Batch,
        scratch: &mut Scratch,
    ) -> Result<(), usize> {
        let most = batch.steps.len();
        let reserved = self.counters.reserved.fetch_add(most, Relaxed) + most;
        if reserved > self.shape.capacity() {
            self.counters.reserved.fetch_sub(most, Relaxed);
            return Err(reserved);
        }
        let added = match self.shape.width {
            1 => self.add_all::<1>(first, batch, scratch),
            2 => self.add_all::<2>(first, batch, scratch),
            _ => self.add_all::<0>(first, batch, scratch),
        };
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
        let (count, old) = (self.len(), self.shape);
        // The index goes first and is made last, so that little is held twice.
        self.index = Vec::new();
        self.keys = copied(
            &mut self.keys,
            count,
            [old.width, shape.width],
            shape,
            control,
        )?;
        self.parents = copied(&mut self.parents, count, [1, 1], shape, control)?;
        self.index = bytemuck::zeroed_vec(1 << shape.bits);
        self.shape = shape;

        let next = AtomicUsize::new(0);
        let rebuild = || {
            while let start = next.fetch_add(16 * REBUILD_GROUP, Relaxed)
                && start < count
                && !control.is_cancelled()
            {
                self.enter(start..count.min(start + 16 * REBUILD_GROUP));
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

    /// Puts stored states in the index.
    fn enter(&self, states: std::ops::Range<usize>) {
        let (width, mask) = (self.shape.width, self.shape.mask());
        let mut hashes = Vec::with_capacity(REBUILD_GROUP);
        for start in states.clone().step_by(REBUILD_GROUP) {
            let keys = &self.keys[start * width..states.end.min(start + REBUILD_GROUP) * width];
            hashes.clear();
            let keys = keys.chunks_exact(width);
            hashes.extend(keys.map(|key| hash(key.iter().map(|it| it.load(Relaxed)))));
            self.touch(&hashes);
            for (&hash, number) in hashes.iter().zip(start as u32 + 1..) {
                let (mut place, tag) = self.shape.locate(hash);
                while !claim(&self.index[place as usize], tag | number) {
                    place = place.wrapping_add(1) & mask;
                }
            }
        }
    }

    /// Brings the entries of these hashes into the processor's cache, all at once.
    #[inline]
    fn touch(&self, hashes: &[u64]) {
        let entry = |&hash: &u64| self.index[self.shape.locate(hash).0 as usize].load(Relaxed);
        std::hint::black_box(hashes.iter().map(entry).fold(0, |all, entry| all | entry));
    }

    /// Counts the new states. `WIDTH` is the number of words in a key, or 0 for any number.
    fn add_all<const WIDTH: usize>(
        &self,
        first: usize,
        batch: &mut Batch,
        scratch: &mut Scratch,
    ) -> usize {
        let width = if WIDTH == 0 { self.shape.width } else { WIDTH };
        scratch.hashes.clear();
        let keys = batch.keys.chunks_exact(width);
        scratch
            .hashes
            .extend(keys.map(|key| hash(key.iter().copied())));
        self.touch(&scratch.hashes);

        scratch.waiting.clear();
        let mut added = self.add_some(0..batch.steps.len() as u32, width, first, batch, scratch);
        let mut rounds = 0;
        while !scratch.waiting.is_empty() {
            let mut retried = std::mem::take(&mut scratch.retried);
            std::mem::swap(&mut retried, &mut scratch.waiting);
            added += self.add_some(retried.drain(..), width, first, batch, scratch);
            scratch.retried = retried;
            rounds += 1;
            if rounds > 64 {
                // The thread that holds a claim may not be running.
                std::thread::yield_now();
            }
        }
        added
    }

    /// One round of claiming and publishing. No claim is held while waiting for another.
    #[inline(always)]
    fn add_some(
        &self,
        steps: impl Iterator<Item = u32>,
        width: usize,
        first: usize,
        batch: &mut Batch,
        scratch: &mut Scratch,
    ) -> usize {
        scratch.claimed.clear();
        for step in steps {
            let key = &batch.keys[step as usize * width..][..width];
            match self.probe(key, scratch.hashes[step as usize]) {
                Probe::Found(state) => {
                    batch.steps[step as usize].target = StateId::from_raw_unchecked(state);
                }
                Probe::Claimed(place) => scratch.claimed.push((step, place)),
                Probe::Wait => scratch.waiting.push(step),
            }
        }
        if scratch.claimed.is_empty() {
            return 0;
        }
        let start = self
            .counters
            .states
            .fetch_add(scratch.claimed.len(), Relaxed);
        let mut source = 0;
        for (&(step, place), state) in scratch.claimed.iter().zip(start..) {
            while batch.ends[source] <= step {
                source += 1;
            }
            self.write_key(state, &batch.keys[step as usize * width..][..width]);
            self.parents[state].store((first + source) as u32, Relaxed);
            let (_, tag) = self.shape.locate(scratch.hashes[step as usize]);
            self.index[place as usize].store(tag | (state as u32 + 1), Release);
            batch.steps[step as usize].target = StateId::from_raw_unchecked(state as u32);
        }
        scratch.claimed.len()
    }

    #[inline(always)]
    fn probe(&self, key: &[u64], hash: u64) -> Probe {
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
    fn write_key(&self, state: usize, key: &[u64]) {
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

/// Moves `count` records to an array with room for all of `shape`, from the first width to the second.
fn copied<T: bytemuck::Zeroable>(
    old: &mut [T],
    count: usize,
    widths: [usize; 2],
    shape: Shape,
    control: &Control,
) -> Outcome<Vec<T>> {
    const STRIDE: usize = 1 << 18;
    let mut new: Vec<T> = bytemuck::zeroed_vec(shape.capacity() * widths[1]);
    let parts = old[..count * widths[0]].chunks_mut(STRIDE * widths[0]);
    for (from, to) in parts.zip(new.chunks_mut(STRIDE * widths[1])) {
        control.check()?;
        if widths[0] == widths[1] {
            to[..from.len()].swap_with_slice(from);
            continue;
        }
        for (from, to) in from.chunks_mut(widths[0]).zip(to.chunks_mut(widths[1])) {
            to[..from.len()].swap_with_slice(from);
        }
    }
    Ok(new)
}

#[inline(always)]
fn hash(key: impl Iterator<Item = u64>) -> u64 {
    let mix = |state: u64, word: u64| {
        let product = u128::from(state ^ word) * 0x9E37_79B9_7F4A_7C15;
        (product >> 64) as u64 ^ product as u64
    };
    mix(key.fold(0x243F_6A88_85A3_08D3, mix), 0)
}
