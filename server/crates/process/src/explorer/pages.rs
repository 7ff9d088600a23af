//! Large arrays of atomic numbers, straight from the operating system.
//!
//! Pages that are never touched take no memory, and a dropped array is given back at once. Huge
//! pages spare the processor an address translation for each look-up in a large table.

#![allow(unsafe_code)]

use std::marker::PhantomData;
use std::ops::Deref;
use std::sync::atomic::{AtomicU32, AtomicU64};

use memmap2::{MmapOptions, MmapRaw};
use procalg_spec::{Code, Failure, Outcome};

/// An array that starts out as zeros.
pub(super) struct Pages<T> {
    map: MmapRaw,
    length: usize,
    element: PhantomData<T>,
}

/// A type for which all bits zero is a value, and that is changed through shared references.
pub(super) trait Atomic: Sync {}

impl Atomic for AtomicU32 {}
impl Atomic for AtomicU64 {}

impl<T: Atomic> Pages<T> {
    /// It gets huge pages, where there are any, if it takes at least `huge_from` bytes.
    #[cfg_attr(not(target_os = "linux"), allow(unused_variables))]
    pub(super) fn new(length: usize, huge_from: usize) -> Outcome<Self> {
        let bytes = length.saturating_mul(size_of::<T>());
        let map = MmapOptions::new()
            .len(bytes.max(1))
            .map_anon()
            .map_err(|error| {
                let megabytes = bytes >> 20;
                let message =
                    format!("the system refuses {megabytes} MB more for the states: {error}");
                Failure::new(Code::MemoryLimit, message)
            })?;
        #[cfg(target_os = "linux")]
        if bytes >= huge_from {
            // This is only a hint.
            _ = map.advise(memmap2::Advice::HugePage);
        }
        Ok(Self {
            map: map.into(),
            length,
            element: PhantomData,
        })
    }
}

impl<T: Atomic> Deref for Pages<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        // SAFETY: the map is aligned to a page, holds `length` zeroed elements, lives as long as
        // `self`, and is only ever changed through these atomic elements.
        unsafe { std::slice::from_raw_parts(self.map.as_ptr().cast(), self.length) }
    }
}

/// Starts to bring a number into the processor's cache.
#[inline(always)]
pub(super) fn prefetch(number: &AtomicU32) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has SSE, and a prefetch has no effect on memory.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(number.as_ptr().cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    std::hint::black_box(number.load(std::sync::atomic::Ordering::Relaxed));
}
