//! The states that a share has lately sent. Many steps lead to one of those, and need not cross.

use crate::batch::Batch;

/// Each key has one place, by its hash, and pushes out the one before it.
#[derive(Default)]
pub(super) struct Recent {
    width: usize,
    /// One less than the number of places.
    mask: usize,
    /// An empty place has the key of the first state, which its owner has in any case.
    keys: Vec<u64>,
}

/// It stays in the processor's cache.
const WORDS: usize = 1 << 15;

impl Recent {
    /// Leaves the steps whose targets are not known to have been sent. Each is an index into the
    /// batch, where the target is a hash of the key, and a source.
    #[inline]
    pub(super) fn retain_new<const WIDTH: usize>(
        &mut self,
        steps: &mut Vec<(u32, u32)>,
        batch: &Batch,
        width: usize,
    ) {
        let width = if WIDTH == 0 { width } else { WIDTH };
        if self.width != width {
            let places = WORDS.div_ceil(width.next_power_of_two());
            (self.width, self.mask, self.keys) = (width, places - 1, vec![0; places * width]);
        }
        let mut kept = 0;
        for rank in 0..steps.len() {
            let step = steps[rank];
            let place = batch.steps[step.0 as usize].target.index() & self.mask;
            let key = &batch.keys[step.0 as usize * width..][..width];
            let known = &mut self.keys[place * width..][..width];
            steps[kept] = step;
            kept += usize::from(known != key);
            known.copy_from_slice(key);
        }
        steps.truncate(kept);
    }
}
