//! The system's allocator, but for what happens when it refuses: Rust would abort the process.
//!
//! The [limit](super) stops nearly all work long before that. This is for the one allocation that
//! it could not foresee. An allocator may not unwind, so the shell either ends the process in good
//! order, or lets the thread wait until other work has given its memory back.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

/// A smaller block is never held against the room in the control group.
const LARGE_BYTES: usize = 16 << 20;
#[cfg(target_os = "linux")]
const HUGE_BYTES: usize = 4 << 20;
const RETRY_INTERVAL: Duration = Duration::from_millis(20);

/// Is told how long the thread has waited. It must not allocate. If it returns, the thread waits on.
type Handler = fn(Duration);

static HANDLER: OnceLock<Handler> = OnceLock::new();
static REFUSALS: AtomicUsize = AtomicUsize::new(0);
static WAITING: AtomicUsize = AtomicUsize::new(0);
/// A control group grants any block, and kills the process once too much of it is used.
static GROUP_ROOM: AtomicUsize = AtomicUsize::new(usize::MAX);

#[global_allocator]
static ALLOCATOR: Patient = Patient;

struct Patient;

pub fn on_refusal(handler: Handler) {
    HANDLER.get_or_init(|| handler);
}

/// How many allocations have been refused so far.
pub fn refusals() -> usize {
    REFUSALS.load(Ordering::Relaxed)
}

/// How many threads wait for memory.
pub fn waiting_threads() -> usize {
    WAITING.load(Ordering::Relaxed)
}

pub(super) fn set_group_room(bytes: usize) {
    GROUP_ROOM.store(bytes, Ordering::Relaxed);
}

/// Has all threads share one heap. Each further heap of glibc takes 64 MB of addresses.
pub fn share_one_heap() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: It takes two integers, and only changes how later allocations are placed.
    unsafe {
        libc::mallopt(libc::M_ARENA_MAX, 1);
    }
}

/// Gives the system the memory that has been freed, so that the next command finds it free.
pub(super) fn trim() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: It may be called from any thread, and touches no block that is in use.
    unsafe {
        libc::malloc_trim(0);
    }
}

// SAFETY: Each method gives a block of `System` for the same arguments, and none unwinds.
unsafe impl GlobalAlloc for Patient {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        patiently(layout.size(), || {
            // A new block is soon filled, unlike one that has grown or that starts as zeros.
            if layout.size() >= LARGE_BYTES && layout.size() > GROUP_ROOM.load(Ordering::Relaxed) {
                return std::ptr::null_mut();
            }
            // SAFETY: The caller's duties are those of `System`.
            unsafe { System.alloc(layout) }
        })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: The caller's duties are those of `System`.
        patiently(layout.size(), || unsafe { System.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: The block is one of `System`, and a refusal leaves it as it was.
        patiently(size, || unsafe { System.realloc(block, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: The block is one of `System`.
        unsafe { System.dealloc(block, layout) }
    }
}

#[inline(always)]
fn patiently(size: usize, attempt: impl Fn() -> *mut u8) -> *mut u8 {
    let block = attempt();
    if block.is_null() {
        return wait(&attempt);
    }
    #[cfg(target_os = "linux")]
    if size >= HUGE_BYTES {
        ask_for_huge_pages(block, size);
    }
    #[cfg(not(target_os = "linux"))]
    let _ = size;
    block
}

/// Filling a large block page by page can take longer than the work that fills it.
#[cfg(target_os = "linux")]
#[cold]
fn ask_for_huge_pages(block: *mut u8, size: usize) {
    // SAFETY: It takes an integer, and changes nothing.
    let offset = block.addr() % unsafe { libc::sysconf(libc::_SC_PAGESIZE) } as usize;
    // SAFETY: The pages are mapped, since they hold the block, and this hint changes no content.
    unsafe {
        libc::madvise(
            block.wrapping_sub(offset).cast(),
            offset + size,
            libc::MADV_HUGEPAGE,
        )
    };
}

#[cold]
fn wait(attempt: &dyn Fn() -> *mut u8) -> *mut u8 {
    let Some(handler) = HANDLER.get() else {
        return std::ptr::null_mut();
    };
    REFUSALS.fetch_add(1, Ordering::Relaxed);
    WAITING.fetch_add(1, Ordering::Relaxed);
    let start = Instant::now();
    loop {
        handler(start.elapsed());
        std::thread::sleep(RETRY_INTERVAL);
        let block = attempt();
        if !block.is_null() {
            WAITING.fetch_sub(1, Ordering::Relaxed);
            return block;
        }
    }
}
