//! Where the slots of a state stand in the bits of its key.
//!
//! A slot numbers its values as they are met, and gets another bit whenever they outgrow those that
//! it has. The new bit is the first free one of the key, and zero in all older keys, so those stay
//! as they are. A slot that is clear reads as the first value that it had.
//!
//! Each worker has a layout of its own. They agree because all replay one log of what was added.
//!
//! A layout with one user can be *sealed*. Each value that it gains after that has a *late* bit set:
//! one that was added since. So a key without those means the same in all that were sealed alike.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use index_vec::IndexVec;
use indexmap::IndexSet;
use procalg_spec::lock;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::ops::Range;

index_vec::define_index_type! {
    /// Slots form a tree, which grows as the model needs more.
    pub struct SlotId = u32;
}

index_vec::define_index_type! {
    /// What a slot holds. Only the model knows what it means.
    pub struct Value = u32;
}

pub struct Layout {
    log: Arc<Log>,
    /// How much of the log it has replayed.
    replayed: usize,
    slots: IndexVec<SlotId, Slot>,
    children: FxHashMap<(SlotId, u64), SlotId>,
    /// The slot of each bit of a key after the first, which no key has.
    bits: Vec<SlotId>,
    /// How many of those it had when it was sealed.
    common_bits: Option<usize>,
}

/// A state, as a model reads it.
pub struct Vector<'a> {
    pub layout: &'a mut Layout,
    pub(crate) key: &'a [u64],
}

#[derive(Default)]
pub(crate) struct Log {
    additions: Mutex<Vec<Addition>>,
    length: AtomicUsize,
}

#[derive(Clone, Copy)]
pub(crate) enum Addition {
    Slot(SlotId, u64),
    Value(SlotId, Value),
}

#[derive(Default)]
struct Slot {
    /// With the name that it has there.
    parent: Option<(SlotId, u64)>,
    values: IndexSet<Value, FxBuildHasher>,
    /// Where its digits stand in a key, lowest first.
    stretches: Vec<Stretch>,
    digits: u32,
    /// The positions of its digits, and of those of all slots below it.
    covered: Vec<u32>,
    /// The numbers that were left unused at the seal, after those of its values at the time.
    gap: Range<usize>,
}

/// Digits of one slot that stand side by side in one word.
#[derive(Clone, Copy)]
struct Stretch {
    word: u32,
    shift: u8,
    length: u8,
}

impl Stretch {
    fn mask(self) -> u64 {
        (1 << self.length) - 1
    }
}

impl Slot {
    fn add_digit(&mut self, position: u32) {
        let (word, shift) = (position / 64, (position % 64) as u8);
        self.digits += 1;
        match self.stretches.last_mut() {
            Some(last) if (last.word, last.shift + last.length) == (word, shift) => {
                last.length += 1
            }
            _ => self.stretches.push(Stretch {
                word,
                shift,
                length: 1,
            }),
        }
    }

    fn number(&self, index: usize) -> usize {
        match index < self.gap.start {
            true => index,
            false => index + self.gap.len(),
        }
    }

    fn seal(&mut self) {
        self.gap = self.values.len()..1 << self.digits;
    }
}

impl SlotId {
    pub const ROOT: Self = Self::from_raw_unchecked(0);
}

impl Vector<'_> {
    /// The slot must have been set in some state.
    pub fn value(&self, slot: SlotId) -> Value {
        self.layout
            .value(slot, self.layout.number_in(slot, self.key))
    }
}

impl Layout {
    pub(crate) fn new(log: Arc<Log>) -> Self {
        Self {
            log,
            replayed: 0,
            slots: IndexVec::from_vec(vec![Slot::default()]),
            children: FxHashMap::default(),
            bits: Vec::new(),
            common_bits: None,
        }
    }

    /// The slot with this name below another. Names must mean the same to every worker.
    pub fn child(&mut self, parent: SlotId, name: u64) -> SlotId {
        let find = |layout: &Self| layout.children.get(&(parent, name)).copied();
        self.find_or_add(find, Addition::Slot(parent, name))
    }

    /// The number of words in a key. Wide keys grow in strides, as each change empties the caches.
    pub(crate) fn width(&self) -> usize {
        let words = (self.bits.len() + 1).div_ceil(64);
        words.next_multiple_of((words.next_power_of_two() / 8).max(1))
    }

    pub(crate) fn bit_count(&self) -> usize {
        self.bits.len()
    }

    /// The bit with this number from 0 stands at the next position, and belongs to these slots.
    pub(crate) fn owners_of_bit(&self, bit: usize) -> impl Iterator<Item = SlotId> {
        std::iter::successors(Some(self.bits[bit]), |&it| Some(self.slots[it].parent?.0))
    }

    pub(crate) fn number(&mut self, slot: SlotId, value: Value) -> usize {
        let find = |layout: &Self| layout.slots[slot].values.get_index_of(&value);
        let index = self.find_or_add(find, Addition::Value(slot, value));
        self.slots[slot].number(index)
    }

    #[inline]
    pub(crate) fn value(&self, slot: SlotId, number: usize) -> Value {
        let Slot { values, gap, .. } = &self.slots[slot];
        values[if number < gap.end {
            number
        } else {
            number - gap.len()
        }]
    }

    #[inline]
    pub(crate) fn number_in(&self, slot: SlotId, key: &[u64]) -> usize {
        let stretches = self.slots[slot].stretches.iter().rev();
        stretches.fold(0, |number, it| {
            let word = key.get(it.word as usize).unwrap_or(&0);
            number << it.length | (word >> it.shift & it.mask()) as usize
        })
    }

    #[inline]
    pub(crate) fn write(&self, slot: SlotId, mut number: usize, key: &mut [u64]) {
        for it in &self.slots[slot].stretches {
            let word = &mut key[it.word as usize];
            *word = *word & !(it.mask() << it.shift) | (number as u64 & it.mask()) << it.shift;
            number >>= it.length;
        }
    }

    /// Sets all bits of the slot and of those below it.
    pub(crate) fn cover(&self, slot: SlotId, mask: &mut [u64]) {
        for &position in &self.slots[slot].covered {
            mask[position as usize / 64] |= 1 << (position % 64);
        }
    }

    /// Each slot, with the number of values that it has had.
    pub(crate) fn counts(&self) -> impl Iterator<Item = (SlotId, usize)> {
        let slots = self.slots.iter_enumerated();
        slots.map(|(id, slot)| (id, slot.values.len()))
    }

    /// The names that lead from the root to a slot.
    pub(crate) fn path(&self, slot: SlotId) -> Vec<u64> {
        let parent = |slot: SlotId| self.slots[slot].parent;
        let upwards = std::iter::successors(parent(slot), |it| parent(it.0));
        let mut names: Vec<u64> = upwards.map(|it| it.1).collect();
        names.reverse();
        names
    }

    pub(crate) fn slot_at(&mut self, path: &[u64]) -> SlotId {
        path.iter()
            .fold(SlotId::ROOT, |slot, &name| self.child(slot, name))
    }

    pub(crate) fn additions(&self) -> Vec<Addition> {
        lock(&self.log.additions).clone()
    }

    pub(crate) fn seal(&mut self) {
        self.slots.iter_mut().for_each(Slot::seal);
        self.common_bits = Some(self.bits.len());
    }

    /// How many bytes of a key come before its late bits.
    pub(crate) fn common_bytes(&self) -> usize {
        self.first_late_position().div_ceil(8)
    }

    pub(crate) fn has_late_bits(&self) -> bool {
        self.first_late_position() <= self.bits.len()
    }

    /// A slot that has a late bit set in this key.
    #[inline]
    pub(crate) fn late_slot(&self, key: &[u64]) -> Option<SlotId> {
        let word = key.iter().rposition(|it| *it != 0)?;
        let position = 64 * word + key[word].ilog2() as usize;
        (position >= self.first_late_position()).then(|| self.bits[position - 1])
    }

    #[inline]
    fn first_late_position(&self) -> usize {
        self.common_bits.unwrap_or(self.bits.len()) + 1
    }

    /// Replays what other workers have added.
    pub(crate) fn catch_up(&mut self) {
        if self.log.length.load(Ordering::Acquire) > self.replayed {
            let log = Arc::clone(&self.log);
            self.replay(&lock(&log.additions));
        }
    }

    pub(crate) fn bytes(&self) -> usize {
        /// Roughly what an addition takes, in the log and in a table.
        const ADDITION_BYTES: usize = 48;
        self.replayed * ADDITION_BYTES + self.slots.len() * size_of::<Slot>()
    }

    fn find_or_add<T>(&mut self, find: impl Fn(&Self) -> Option<T>, addition: Addition) -> T {
        if let Some(found) = find(self) {
            return found;
        }
        let log = Arc::clone(&self.log);
        let mut additions = lock(&log.additions);
        self.replay(&additions);
        find(self).unwrap_or_else(|| {
            additions.push(addition);
            log.length.store(additions.len(), Ordering::Release);
            self.replay(&additions);
            find(self).expect("it has just been added")
        })
    }

    fn replay(&mut self, additions: &[Addition]) {
        for &addition in &additions[self.replayed..] {
            match addition {
                Addition::Slot(parent, name) => {
                    let slot = self.slots.push(Slot::default());
                    self.slots[slot].parent = Some((parent, name));
                    self.children.insert((parent, name), slot);
                    if self.common_bits.is_some() {
                        self.slots[slot].seal();
                    }
                }
                Addition::Value(slot, value) => self.add_value(slot, value),
            }
        }
        self.replayed = additions.len();
    }

    fn add_value(&mut self, slot: SlotId, value: Value) {
        let (index, _) = self.slots[slot].values.insert_full(value);
        if self.slots[slot].number(index) >> self.slots[slot].digits == 0 {
            return;
        }
        self.bits.push(slot);
        let position = self.bits.len() as u32;
        self.slots[slot].add_digit(position);
        let mut owner = Some(slot);
        while let Some(slot) = owner {
            self.slots[slot].covered.push(position);
            owner = self.slots[slot].parent.map(|it| it.0);
        }
    }
}
