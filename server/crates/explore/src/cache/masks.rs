//! The bits of sets of slots, kept up to date as the slots gain bits.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::{Layout, SlotId};

/// Where a mask starts in the words.
#[derive(Clone, Copy)]
pub(crate) struct MaskId(u32);

pub(crate) struct Masks {
    width: usize,
    words: Vec<u64>,
    ids: IndexMap<Box<[SlotId]>, MaskId, FxBuildHasher>,
    /// The masks that name each slot.
    users: FxHashMap<SlotId, Vec<MaskId>>,
    known_bits: usize,
}

impl Masks {
    pub(super) fn new(layout: &Layout) -> Self {
        Self {
            width: layout.width(),
            words: Vec::new(),
            ids: IndexMap::default(),
            users: FxHashMap::default(),
            known_bits: layout.bit_count(),
        }
    }

    /// The layout must have the width that it had.
    pub(crate) fn of(&mut self, slots: &[SlotId], layout: &Layout) -> MaskId {
        if let Some(&known) = self.ids.get(slots) {
            return known;
        }
        let start = self.words.len();
        let id = MaskId(start as u32);
        self.words.resize(start + self.width, 0);
        for &slot in slots {
            layout.cover(slot, &mut self.words[start..]);
            self.users.entry(slot).or_default().push(id);
        }
        self.ids.insert(slots.into(), id);
        id
    }

    /// The mask of the slots of all these.
    pub(crate) fn union(&mut self, masks: &[MaskId], layout: &Layout) -> MaskId {
        let slots = masks.iter().flat_map(|&it| self.slots_of(it));
        let slots: Vec<SlotId> = slots.copied().collect();
        self.of(&slots, layout)
    }

    #[inline(always)]
    pub(crate) fn words(&self, mask: MaskId, width: usize) -> &[u64] {
        &self.words[mask.0 as usize..][..width]
    }

    /// The layout must have the width that it had.
    pub(crate) fn learn_bits(&mut self, layout: &Layout) {
        while self.known_bits < layout.bit_count() {
            let owners = layout.owners_of_bit(self.known_bits);
            self.known_bits += 1;
            let (word, flag) = (self.known_bits / 64, 1 << (self.known_bits % 64));
            for mask in owners.filter_map(|it| self.users.get(&it)).flatten() {
                self.words[mask.0 as usize + word] |= flag;
            }
        }
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.words[..])
    }

    fn slots_of(&self, mask: MaskId) -> &[SlotId] {
        let index = mask.0 as usize / self.width;
        self.ids.get_index(index).map_or(&[], |(slots, _)| slots)
    }
}
