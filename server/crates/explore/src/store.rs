//! The visited states, each with the state from which it was first reached.
//!
//! They are spread over shards by their hashes. A worker sorts the targets of a batch by shard, and
//! takes the shards as they come free. A shard grows and widens by itself, while the others go on.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard};

use procalg_spec::{Code, Control, Failure, Outcome, lock};
use std::ops::Range;

use crate::batch::{Batch, Transition};
use crate::pages::{Pages, prefetch};

index_vec::define_index_type! {
    /// A stored state: its place in its shard, followed by the bits of the shard.
    pub struct Handle = u32;
    DEFAULT = Handle::from_raw_unchecked(0);
}

pub(crate) struct Store {
    shards: Box<[Padded]>,
    shard_bits: u32,
    length: AtomicUsize,
    bytes: AtomicUsize,
    control: Control,
}

/// It shares no cache line with another.
#[repr(align(128))]
struct Padded(Mutex<Shard>);

struct Shard {
    /// The number of words in a key.
    width: usize,
    /// An entry is the place of a state, counted from 1, under as many bits of its hash as fit.
    index: Pages<u32>,
    /// It has room for as many as the index may take.
    keys: Pages<u64>,
    parents: Vec<Handle>,
}

/// One worker's buffers for [`Store::add`].
#[derive(Default)]
pub(crate) struct Scratch {
    /// For each shard, the hash and the number of each step that leads there.
    sorted: Vec<Vec<(u64, u32)>>,
    /// The steps that were the first to reach their targets, in order.
    pub discoveries: Vec<u32>,
}

/// An entry of the index is fetched this many look-ups before its turn.
const LOOK_AHEAD: usize = 32;
/// The keys of a larger shard are fetched ahead too.
const CACHED_BYTES: usize = 8 << 20;
const FIRST_ENTRIES: usize = 1 << 10;
const SHARDS_A_THREAD: usize = 2;
const MAX_SHARDS: usize = 64;
/// Handles have 32 bits, and the shards are not quite of one size.
pub(crate) const MAX_STATES: usize = 2_000_000_000;

impl Store {
    pub(crate) fn new(threads: usize, control: Control) -> Outcome<Self> {
        let count = match threads {
            1 => 1,
            _ => (SHARDS_A_THREAD * threads)
                .next_power_of_two()
                .min(MAX_SHARDS),
        };
        let shard = |_| {
            Ok(Padded(Mutex::new(Shard {
                width: 1,
                index: Pages::new(FIRST_ENTRIES)?,
                keys: Pages::new(FIRST_ENTRIES)?,
                parents: Vec::new(),
            })))
        };
        Ok(Self {
            shards: (0..count).map(shard).collect::<Outcome<_>>()?,
            shard_bits: count.trailing_zeros(),
            length: AtomicUsize::new(0),
            bytes: AtomicUsize::new(0),
            control,
        })
    }

    pub(crate) fn len(&self) -> usize {
        self.length.load(Relaxed)
    }

    pub(crate) fn bytes(&self) -> usize {
        self.bytes.load(Relaxed)
    }

    pub(crate) fn key(&self, state: Handle) -> Vec<u64> {
        let (shard, place) = self.shard_of(state);
        shard.keys[place * shard.width..][..shard.width].to_vec()
    }

    /// Those of consecutive states, in a store with one shard.
    pub(crate) fn keys(&self, states: Range<u32>) -> Vec<u64> {
        let shard = self.lock(0);
        shard.keys[states.start as usize * shard.width..states.end as usize * shard.width].to_vec()
    }

    pub(crate) fn parent(&self, state: Handle) -> Handle {
        let (shard, place) = self.shard_of(state);
        shard.parents[place]
    }

    /// Fills in the targets of a batch, and stores those that are new. After a failure the store
    /// still gives keys and parents, but takes no more.
    pub(crate) fn add(
        &self,
        batch: &mut Batch,
        width: usize,
        scratch: &mut Scratch,
    ) -> Outcome<()> {
        if self.len() + batch.steps.len() > MAX_STATES {
            let message = format!("more than {MAX_STATES} states, which is the most");
            return Err(Failure::new(Code::StateLimit, message));
        }
        match width {
            1 => self.add_all::<1>(batch, width, scratch),
            2 => self.add_all::<2>(batch, width, scratch),
            3 => self.add_all::<3>(batch, width, scratch),
            _ => self.add_all::<0>(batch, width, scratch),
        }?;
        if self.shards.len() > 1 {
            scratch.discoveries.sort_unstable();
        }
        self.length.fetch_add(scratch.discoveries.len(), Relaxed);
        Ok(())
    }

    /// `WIDTH` is the number of words in a key, or 0 for any number.
    fn add_all<const WIDTH: usize>(
        &self,
        batch: &mut Batch,
        width: usize,
        scratch: &mut Scratch,
    ) -> Outcome<()> {
        let width = if WIDTH == 0 { width } else { WIDTH };
        scratch.discoveries.clear();
        scratch.sorted.resize(self.shards.len(), Vec::new());
        scratch.sorted.iter_mut().for_each(Vec::clear);
        let hashes = batch.keys.chunks_exact(width).map(hash).zip(0..);
        match &mut scratch.sorted[..] {
            [only] => only.extend(hashes),
            sorted => hashes.for_each(|it| sorted[it.0 as usize & (sorted.len() - 1)].push(it)),
        }
        let is_filled = |number: &usize| !scratch.sorted[*number].is_empty();
        let numbers = (0..self.shards.len()).filter(is_filled);
        let mut left = numbers.fold(0_u64, |left, number| left | 1 << number);
        let mut bytes = 0;
        while left != 0 {
            let (number, mut shard) = self.free_shard(left);
            left &= !(1 << number);
            let (steps, before) = (&scratch.sorted[number], shard.bytes());
            shard.make_room(steps.len(), width, &self.control)?;
            let insertion = Insertion {
                steps: &mut batch.steps,
                discoveries: &mut scratch.discoveries,
                shard: (number as u32, self.shard_bits),
            };
            match shard.width == width {
                true => shard.add::<WIDTH>(steps, &batch.keys, insertion),
                false => {
                    let keys = widened(&batch.keys, width, shard.width);
                    shard.add::<0>(steps, &keys, insertion)
                }
            }
            bytes += shard.bytes() - before;
        }
        self.bytes.fetch_add(bytes, Relaxed);
        Ok(())
    }

    /// One of the shards whose bits are set. It waits only if all of them stay taken for long.
    fn free_shard(&self, wanted: u64) -> (usize, MutexGuard<'_, Shard>) {
        for _ in 0..1 << 10 {
            let mut left = wanted;
            while left != 0 {
                let number = left.trailing_zeros() as usize;
                if let Ok(shard) = self.shards[number].0.try_lock() {
                    return (number, shard);
                }
                left &= left - 1;
            }
            std::hint::spin_loop();
        }
        let number = wanted.trailing_zeros() as usize;
        (number, self.lock(number))
    }

    fn shard_of(&self, state: Handle) -> (MutexGuard<'_, Shard>, usize) {
        let number = state.index() & (self.shards.len() - 1);
        (self.lock(number), state.index() >> self.shard_bits)
    }

    fn lock(&self, number: usize) -> MutexGuard<'_, Shard> {
        lock(&self.shards[number].0)
    }
}

/// Where a shard reports the targets that it has looked up.
struct Insertion<'a> {
    steps: &'a mut [Transition],
    discoveries: &'a mut Vec<u32>,
    /// Its number, and how many bits that has.
    shard: (u32, u32),
}

impl Shard {
    fn bytes(&self) -> usize {
        size_of_val(&self.index[..])
            + self.parents.len() * (self.width * size_of::<u64>() + size_of::<Handle>())
    }

    /// There is room for all of them.
    #[inline(always)]
    fn add<const WIDTH: usize>(&mut self, steps: &[(u64, u32)], keys: &[u64], into: Insertion<'_>) {
        let width = if WIDTH == 0 { self.width } else { WIDTH };
        let (index, stored) = (&mut self.index[..], &mut self.keys[..]);
        let (shape, is_large) = (Shape::of(index), size_of_val(stored) > CACHED_BYTES);
        for &(hash, _) in steps.iter().take(LOOK_AHEAD) {
            prefetch(&index[shape.locate(hash).0]);
        }
        for (rank, &(hash, number)) in steps.iter().enumerate() {
            if let Some(&(later, _)) = steps.get(rank + LOOK_AHEAD) {
                prefetch(&index[shape.locate(later).0]);
            }
            if let Some(&(soon, _)) = steps.get(rank + LOOK_AHEAD / 2).filter(|_| is_large) {
                stored
                    .get(shape.likely_state(index, soon) * width)
                    .into_iter()
                    .for_each(prefetch);
            }
            let (key, step) = (
                &keys[number as usize * width..][..width],
                &mut into.steps[number as usize],
            );
            let (mut place, tag) = shape.locate(hash);
            let state = loop {
                let entry = index[place];
                if entry == 0 {
                    stored[self.parents.len() * width..][..width].copy_from_slice(key);
                    self.parents.push(step.target);
                    index[place] = tag | self.parents.len() as u32;
                    into.discoveries.push(number);
                    break self.parents.len() - 1;
                }
                let state = (entry & shape.mask) as usize - 1;
                if entry & !shape.mask == tag && is_same(&stored[state * width..][..width], key) {
                    break state;
                }
                place = (place + 1) & shape.mask as usize;
            };
            step.target = Handle::from_raw_unchecked((state as u32) << into.shard.1 | into.shard.0);
        }
    }

    #[inline]
    fn make_room(&mut self, more: usize, width: usize, control: &Control) -> Outcome<()> {
        let needed = self.parents.len() + more;
        if width > self.width {
            self.move_keys(self.index.len(), width)?;
        }
        match needed < capacity(self.index.len(), self.width) {
            true => Ok(()),
            false => self.rebuild(needed, control),
        }
    }

    fn move_keys(&mut self, entries: usize, width: usize) -> Outcome<()> {
        let mut keys = Pages::new(capacity(entries, width) * width)?;
        let old = self.keys.chunks_exact(self.width).take(self.parents.len());
        for (old, new) in old.zip(keys.chunks_exact_mut(width)) {
            new.iter_mut().zip(old).for_each(|(new, old)| *new = *old);
        }
        (self.keys, self.width) = (keys, width);
        Ok(())
    }

    #[cold]
    fn rebuild(&mut self, states: usize, control: &Control) -> Outcome<()> {
        /// States are hashed and entered this many at a time.
        const GROUP: usize = 1 << 10;
        let mut entries = self.index.len();
        while capacity(entries, self.width) <= states {
            entries *= 2;
        }
        // The new index takes no memory until the old one is gone, and the old keys too.
        self.index = Pages::new(entries)?;
        self.move_keys(entries, self.width)?;
        let (index, mut hashes) = (&mut self.index[..], Vec::with_capacity(GROUP));
        let (shape, mut state) = (Shape::of(index), 0);
        for keys in self.keys[..self.parents.len() * self.width].chunks(GROUP * self.width) {
            control.check()?;
            hashes.clear();
            hashes.extend(keys.chunks_exact(self.width).map(hash));
            for (rank, &hash) in hashes.iter().enumerate() {
                if let Some(&later) = hashes.get(rank + LOOK_AHEAD) {
                    prefetch(&index[shape.locate(later).0]);
                }
                let (mut place, tag) = shape.locate(hash);
                while index[place] != 0 {
                    place = (place + 1) & shape.mask as usize;
                }
                state += 1;
                index[place] = tag | state;
            }
        }
        Ok(())
    }
}

/// How many states an index takes. A sparser one is quicker, and short keys leave room for that.
fn capacity(entries: usize, width: usize) -> usize {
    entries * 3 / if width == 1 { 5 } else { 4 }
}

/// The size of an index, which is a power of two.
#[derive(Clone, Copy)]
struct Shape {
    shift: u32,
    /// The bits of an entry that hold the place of a state.
    mask: u32,
}

impl Shape {
    fn of(index: &[u32]) -> Self {
        Self {
            shift: u64::BITS - index.len().trailing_zeros(),
            mask: (index.len() - 1) as u32,
        }
    }

    /// The place of the state with this hash, if that is found at once. Otherwise 0.
    #[inline(always)]
    fn likely_state(self, index: &[u32], hash: u64) -> usize {
        let (place, tag) = self.locate(hash);
        let state_or = |entry: u32, other| {
            if entry & !self.mask == tag {
                entry & self.mask
            } else {
                other
            }
        };
        let second = state_or(index[(place + 1) & self.mask as usize], 0);
        state_or(index[place], second).saturating_sub(1) as usize
    }

    /// The first entry to try, and the part of the hash that is kept in it.
    #[inline(always)]
    fn locate(self, hash: u64) -> (usize, u32) {
        ((hash >> self.shift) as usize, hash as u32 & !self.mask)
    }
}

/// The keys with zero words added to each.
pub(crate) fn widened(keys: &[u64], from: usize, to: usize) -> Vec<u64> {
    let mut wide = vec![0; keys.len() / from * to];
    for (old, new) in keys.chunks_exact(from).zip(wide.chunks_exact_mut(to)) {
        new[..from].copy_from_slice(old);
    }
    wide
}

#[inline(always)]
fn is_same(one: &[u64], other: &[u64]) -> bool {
    one.iter().zip(other).fold(0, |rest, (a, b)| rest | a ^ b) == 0
}

/// Zero words at the end make no difference.
#[inline(always)]
pub(crate) fn hash(key: &[u64]) -> u64 {
    let folded = key
        .iter()
        .rev()
        .fold(0, |rest, word| word ^ mix(rest, 0xD6E8_FEB8_6659_FD93));
    mix(folded ^ 0xA076_1D64_78BD_642F, 0x9E37_79B9_7F4A_7C15)
}

#[inline(always)]
pub(crate) fn mix(word: u64, factor: u64) -> u64 {
    let product = u128::from(word) * u128::from(factor);
    (product >> 64) as u64 ^ product as u64
}
