//! Keys that mean the same on every machine.
//!
//! All layouts start as the client's, and are then sealed. A slot whose value is in that common
//! part has the same bits everywhere, and they cross as they are. Any other slot is a *late* one:
//! its bits are cleared, and it crosses as an item that the channel's dictionary defines.

use std::hash::BuildHasher;

use procalg_lts::LabelId;
use procalg_spec::Outcome;
use rustc_hash::{FxBuildHasher, FxHashMap};
use serde::{Deserialize, Serialize};

use super::{Channel, Portable};
use crate::observation::is_mode;
use crate::store::{hash, mix};
use crate::{Layout, SlotId, Value};

/// A slot, and the number of its value.
type Item = (SlotId, u32);

/// Some keys, each as its common part and its late slots.
#[derive(Default)]
pub(super) struct Split {
    width: usize,
    common: Vec<u64>,
    late: Vec<Item>,
    /// Where the items of each key start. It is empty while the layout has no late bit.
    starts: Vec<u32>,
}

/// By slot and number, the hash of the path and the content of an item. It is 0 until it is known.
#[derive(Default)]
pub(super) struct ItemHashes(Vec<Vec<u64>>);

/// Both ways between two shares, or a share and the client.
pub(super) struct Wire {
    pub channel: Box<dyn Channel>,
    sent: FxHashMap<Item, u32>,
    received: Vec<Item>,
    parcel: Parcel,
    last_source: u32,
}

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Parcel {
    #[serde(with = "serde_bytes")]
    definitions: Vec<u8>,
    /// The path and the value of each item that is new.
    items: Vec<(Vec<u64>, u32)>,
    /// For each step, twice the growth of its source's number, plus one if a count and that many
    /// items follow.
    numbers: Vec<u32>,
    /// For each step, if they are wanted.
    labels: Vec<u32>,
    /// The common part of each target, in as few bytes as hold it.
    #[serde(with = "serde_bytes")]
    keys: Vec<u8>,
}

/// The steps of a parcel.
#[derive(Default)]
pub(super) struct Arrivals {
    pub width: usize,
    pub keys: Vec<u64>,
    pub sources: Vec<u32>,
    pub labels: Vec<LabelId>,
}

impl Split {
    #[inline]
    pub(super) fn set(&mut self, layout: &Layout, keys: &[u64], width: usize) {
        self.width = width;
        self.common.clear();
        self.common.extend_from_slice(keys);
        self.late.clear();
        self.starts.clear();
        if !layout.has_late_bits() {
            return;
        }
        self.starts.push(0);
        for key in self.common.chunks_exact_mut(width) {
            while let Some(slot) = layout.late_slot(key) {
                self.late.push((slot, layout.number_in(slot, key) as u32));
                layout.write(slot, 0, key);
            }
            self.starts.push(self.late.len() as u32);
        }
    }

    /// The same for equal states on every machine, and unrelated to their places in a store.
    #[inline(always)]
    pub(super) fn hash<const WIDTH: usize>(
        &self,
        index: usize,
        mut of_item: impl FnMut(Item) -> u64,
    ) -> u32 {
        let common = hash(self.key::<WIDTH>(index));
        let items = self.items(index).iter();
        let sum = items.fold(common, |sum, &item| sum.wrapping_add(of_item(item)));
        (mix(sum, 0xC2B2_AE3D_27D4_EB4F) >> 32) as u32
    }

    #[inline(always)]
    fn key<const WIDTH: usize>(&self, index: usize) -> &[u64] {
        let width = if WIDTH == 0 { self.width } else { WIDTH };
        &self.common[index * width..][..width]
    }

    #[inline(always)]
    fn items(&self, index: usize) -> &[Item] {
        match self.starts.get(index..index + 2) {
            Some(&[start, end]) => &self.late[start as usize..end as usize],
            _ => &[],
        }
    }
}

#[inline(always)]
pub(super) fn owner(hash: u32, shares: usize) -> usize {
    ((u64::from(hash) * shares as u64) >> 32) as usize
}

/// Every slot of the first state has its first value, so its key has no bit.
pub(super) fn owner_of_first_state(shares: usize) -> usize {
    let split = Split {
        width: 1,
        common: vec![0],
        ..Split::default()
    };
    owner(split.hash::<1>(0, |_| 0), shares)
}

impl ItemHashes {
    #[inline]
    pub(super) fn of(&mut self, item: Item, layout: &Layout, source: &impl Portable) -> u64 {
        let known = self.0.get(item.0.index());
        match known.and_then(|it| it.get(item.1 as usize)) {
            Some(&hash @ 1..) => hash,
            _ => self.add(item, layout, source),
        }
    }

    #[cold]
    fn add(&mut self, (slot, number): Item, layout: &Layout, source: &impl Portable) -> u64 {
        let (path, number) = (layout.path(slot), number as usize);
        let value = layout.value(slot, number);
        let content = match is_mode(&path) {
            true => value.raw().into(),
            false => source.content_hash(value),
        };
        self.0
            .resize(self.0.len().max(slot.index() + 1), Vec::new());
        let hashes = &mut self.0[slot.index()];
        hashes.resize(hashes.len().max(number + 1), 0);
        hashes[number] = hash(&[FxBuildHasher.hash_one(path), content]);
        hashes[number]
    }

    pub(super) fn bytes(&self) -> usize {
        self.0.iter().map(|it| size_of_val(&it[..])).sum()
    }
}

/// The modes of an observer are numbered by the client, for all.
pub(super) fn number_of_value(channel: &mut dyn Channel, path: &[u64], value: Value) -> u32 {
    match is_mode(path) {
        true => value.raw(),
        false => channel.number_of_value(value),
    }
}

pub(super) fn value_of_number(channel: &dyn Channel, path: &[u64], number: u32) -> Value {
    match is_mode(path) {
        true => Value::from_raw(number),
        false => channel.value(number),
    }
}

impl Wire {
    pub(super) fn new(channel: Box<dyn Channel>) -> Self {
        Self {
            channel,
            sent: FxHashMap::default(),
            received: Vec::new(),
            parcel: Parcel::default(),
            last_source: 0,
        }
    }

    /// Adds steps to the parcel: each is a key of `split`, and a source. Sources do not fall.
    #[inline]
    pub(super) fn pack<const WIDTH: usize>(
        &mut self,
        steps: &[(u32, u32)],
        split: &Split,
        layout: &Layout,
    ) {
        let length = layout.common_bytes();
        for &(index, source) in steps {
            let end = self.parcel.keys.len() + length;
            for word in split.key::<WIDTH>(index as usize) {
                self.parcel.keys.extend_from_slice(&word.to_le_bytes());
            }
            self.parcel.keys.truncate(end);
            let items = split.items(index as usize);
            let growth = source - std::mem::replace(&mut self.last_source, source);
            let head = growth << 1 | u32::from(!items.is_empty());
            self.parcel.numbers.push(head);
            if !items.is_empty() {
                self.pack_items(items, layout);
            }
        }
    }

    pub(super) fn pack_label(&mut self, label: LabelId) {
        self.parcel.labels.push(self.channel.number_of_label(label));
    }

    fn pack_items(&mut self, items: &[Item], layout: &Layout) {
        self.parcel.numbers.push(items.len() as u32);
        for &(slot, number) in items {
            let next = self.sent.len() as u32;
            let item = self.sent.entry((slot, number)).or_insert_with(|| {
                let (path, value) = (layout.path(slot), layout.value(slot, number as usize));
                let value = number_of_value(&mut *self.channel, &path, value);
                self.parcel.items.push((path, value));
                next
            });
            self.parcel.numbers.push(*item);
        }
    }

    /// `None` if it has no step.
    pub(super) fn take_parcel(&mut self) -> Option<Parcel> {
        if self.parcel.numbers.is_empty() {
            return None;
        }
        self.last_source = 0;
        self.parcel.definitions = self.channel.take_definitions();
        let next = Parcel {
            numbers: Vec::with_capacity(self.parcel.numbers.len()),
            keys: Vec::with_capacity(self.parcel.keys.len()),
            ..Parcel::default()
        };
        Some(std::mem::replace(&mut self.parcel, next))
    }

    pub(super) fn unpack(
        &mut self,
        mut parcel: Parcel,
        layout: &mut Layout,
        into: &mut Arrivals,
    ) -> Outcome<()> {
        self.channel.define(&parcel.definitions)?;
        for (path, value) in &parcel.items {
            let slot = layout.slot_at(path);
            let number = layout.number(slot, value_of_number(&*self.channel, path, *value));
            self.received.push((slot, number as u32));
        }
        into.width = layout.width();
        unpack_keys(&mut parcel.keys, layout.common_bytes(), into);
        into.sources.clear();
        let (mut numbers, mut source) = (parcel.numbers.iter().copied(), 0);
        for key in into.keys.chunks_exact_mut(into.width) {
            let head = numbers.next().unwrap_or_default();
            source += head >> 1;
            into.sources.push(source);
            if head & 1 == 1 {
                let count = numbers.next().unwrap_or_default();
                for item in numbers.by_ref().take(count as usize) {
                    let (slot, number) = self.received[item as usize];
                    layout.write(slot, number as usize, key);
                }
            }
        }
        into.labels.clear();
        let labels = parcel.labels.iter().map(|&it| self.channel.label(it));
        into.labels.extend(labels);
        Ok(())
    }

    pub(super) fn bytes(&self) -> usize {
        self.sent.capacity() * size_of::<(Item, u32)>() + size_of_val(&self.received[..])
    }
}

fn unpack_keys(bytes: &mut Vec<u8>, length: usize, into: &mut Arrivals) {
    let (count, words) = (bytes.len() / length, length.div_ceil(8));
    let last_mask = u64::MAX >> (8 * (8 * words - length));
    // Whole words are read, also from the end of the last key.
    bytes.extend_from_slice(&[0; 8]);
    into.keys.clear();
    into.keys.resize(count * into.width, 0);
    for (index, key) in into.keys.chunks_exact_mut(into.width).enumerate() {
        let (source, _) = bytes[index * length..][..8 * words].as_chunks();
        for (word, bytes) in key.iter_mut().zip(source) {
            *word = u64::from_le_bytes(*bytes);
        }
        key[words - 1] &= last_mask;
    }
}
