//! The signatures that occur in one block, each numbered as a part of it.

use crate::LabelId;
use crate::slices::Slices;

/// The part of the states that are not dirty. No dirty state has their signature.
pub(super) const CLEAN: u32 = 0;

/// In place of a label: a silent step within the block. It sorts last.
const INERT: u64 = (u32::MAX as u64) << 32;

#[derive(Default)]
pub(super) struct Signatures {
    /// The signature of part `p` has the number `p - 1`.
    known: Slices<u64>,
    current: Vec<u64>,
}

impl Signatures {
    pub(super) fn clear(&mut self) {
        self.known.clear();
    }

    pub(super) fn part_count(&self) -> u32 {
        self.known.count() as u32 + 1
    }

    #[inline]
    pub(super) fn push(&mut self, label: LabelId, block: u32) {
        self.current
            .push(u64::from(label.raw()) << 32 | u64::from(block));
    }

    #[inline]
    pub(super) fn push_inert(&mut self, part: u32) {
        self.current.push(INERT | u64::from(part));
    }

    /// The part of a state with the steps that were pushed.
    #[inline]
    pub(super) fn finish(&mut self) -> u32 {
        self.sort();
        let part = match self.absorbing_part() {
            Some(part) => part,
            None => self.known.intern(&self.current) + 1,
        };
        self.current.clear();
        part
    }

    /// The same, but only if the state joins a silent successor.
    pub(super) fn finish_if_absorbed(&mut self) -> Option<u32> {
        self.sort();
        let part = self.absorbing_part();
        self.current.clear();
        part
    }

    #[inline]
    fn sort(&mut self) {
        if !self.current.is_sorted_by(|one, next| one < next) {
            self.current.sort_unstable();
            self.current.dedup();
        }
    }

    /// The part of a silent successor that can do all else that this state can. Only the latest
    /// part can be that, as a signature mentions only earlier ones.
    #[inline]
    fn absorbing_part(&self) -> Option<u32> {
        let (&last, rest) = self.current.split_last()?;
        let part = last.checked_sub(INERT)? as u32;
        if part == CLEAN {
            return None;
        }
        let signature = self.known.get(part - 1);
        let is_covered = |entry| signature.binary_search(entry).is_ok();
        (rest.len() <= signature.len() && rest.iter().all(is_covered)).then_some(part)
    }
}
