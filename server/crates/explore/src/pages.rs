//! Large arrays of numbers, straight from the operating system.
//!
//! A dropped array is given back at once. Huge pages spare the processor an address translation for
//! each look-up in a large table.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};

use bytemuck::Pod;
use memmap2::MmapMut;
use procalg_spec::{Code, Failure, Outcome};

/// An array that starts out as zeros.
pub(crate) struct Pages<T>(MmapMut, PhantomData<T>);

impl<T> Pages<T> {
    pub(crate) fn new(length: usize) -> Outcome<Self> {
        let bytes = length.saturating_mul(size_of::<T>());
        let map = MmapMut::map_anon(bytes).map_err(|error| {
            let megabytes = bytes >> 20;
            let message = format!("the system refuses {megabytes} MB more for the states: {error}");
            Failure::new(Code::MemoryLimit, message)
        })?;
        #[cfg(target_os = "linux")]
        if bytes >= 2 << 20 {
            // This is only a hint.
            _ = map.advise(memmap2::Advice::HugePage);
        }
        Ok(Self(map, PhantomData))
    }
}

impl<T: Pod> Deref for Pages<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        bytemuck::cast_slice(&self.0)
    }
}

impl<T: Pod> DerefMut for Pages<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        bytemuck::cast_slice_mut(&mut self.0)
    }
}

/// Starts to bring a number into the processor's cache.
#[inline(always)]
pub(crate) fn prefetch<T: Copy>(number: &T) {
    #[cfg(target_arch = "x86_64")]
    #[allow(unsafe_code)]
    // SAFETY: every x86-64 processor has SSE, and a prefetch has no effect on memory.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(std::ptr::from_ref(number).cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    std::hint::black_box(*number);
}
