//! What native code and Rust agree on: the header of the heap, and the helpers that the code calls.
//!
//! A routine takes the top of the heap, the fuel and its parameters, and gives its result, the top
//! and the fuel. All are 64 bits wide. A register of the processor always holds the heap.
#![allow(unsafe_code)]

use std::mem::offset_of;

use crate::machine::heap::{Heap, Ordered};
use crate::machine::instructions::Program;
use crate::machine::interpreter::Nursery;
use crate::machine::operations::FIRST_PARAMETER;
use crate::tags::{FIRST_NODE, Word};

/// The result of a call that has stopped. It is no term.
pub(super) const STOPPED: u64 = 0;
/// What [`order`] gives if it cannot tell.
pub(super) const UNORDERED: i64 = 2;

pub(super) const NURSERY_START: i32 = offset_of!(Header, nursery_start) as i32;
pub(super) const NURSERY_END: i32 = offset_of!(Header, nursery_end) as i32;
pub(super) const STACK_LIMIT: i32 = offset_of!(Header, stack_limit) as i32;
pub(super) const CONTEXT: i32 = offset_of!(Header, context) as i32;
pub(super) const REGISTERS: i32 = offset_of!(Header, registers) as i32;
pub(super) const TOP: i32 = offset_of!(Counters, top) as i32;
pub(super) const FUEL: i32 = offset_of!(Counters, fuel) as i32;

/// Calls a routine from Rust. It takes the heap, the routine's code and its parameters.
pub(super) type Entrance =
    unsafe extern "C" fn(*mut Word, usize, *const Word, &mut Counters) -> u64;

#[repr(C)]
struct Header<'a> {
    nursery_start: Word,
    nursery_end: Word,
    stack_limit: usize,
    context: *mut Context<'a>,
    registers: *mut Word,
}

const _: () = assert!(size_of::<Header>() <= FIRST_NODE * size_of::<Word>());

#[repr(C)]
#[derive(Clone, Copy)]
pub(super) struct Counters {
    pub(super) top: usize,
    pub(super) fuel: i64,
}

pub(super) struct Context<'a> {
    pub(super) program: &'a Program,
    pub(super) heap: &'a Heap,
    pub(super) recorded: &'a mut Vec<Word>,
    /// A whole window of them.
    pub(super) registers: *mut Word,
    pub(super) unwound: &'a mut Vec<Word>,
    pub(super) stop: Option<Stop>,
}

/// Where the innermost call has stopped.
#[derive(Clone, Copy)]
pub(super) struct Stop {
    pub(super) address: usize,
    pub(super) frame_words: usize,
    pub(super) counters: Counters,
    pub(super) callers: u32,
}

/// # Safety
///
/// `heap` must point to the words of a heap.
#[inline]
pub(super) unsafe fn write_header(
    heap: *mut Word,
    nursery: Nursery,
    stack_limit: usize,
    context: &mut Context,
) {
    let header = Header {
        nursery_start: nursery.start as Word,
        nursery_end: nursery.end as Word,
        stack_limit,
        registers: context.registers,
        context,
    };
    // SAFETY: The words before the first node are enough for a header, and hold nothing else.
    unsafe { heap.cast::<Header>().write_unaligned(header) };
}

/// Takes the frame of a call that stops, whose registers below `frame_words` have been written out.
/// The innermost call stops before the instruction at `address`, and the others within it.
pub(super) extern "C" fn unwind(
    context: &mut Context,
    address: usize,
    frame_words: usize,
    top: usize,
    fuel: i64,
) {
    match (&mut context.stop, context.program.code[address].link()) {
        (Some(stop), Some(link)) => {
            stop.callers += 1;
            context.unwound.extend([link.packed(), address as Word + 1]);
        }
        (stop, _) => {
            *stop = Some(Stop {
                address,
                frame_words,
                counters: Counters { top, fuel },
                callers: 0,
            });
        }
    }
    // SAFETY: No frame is larger than a window, and no code runs while this is borrowed.
    let registers = unsafe { std::slice::from_raw_parts(context.registers, frame_words) };
    context
        .unwound
        .extend(registers[FIRST_PARAMETER..].iter().rev());
}

/// Notes a word from before the nursery that has been written to.
pub(super) extern "C" fn remember(context: &mut Context, field: u64) {
    context.recorded.push(field as Word);
}

/// -1, 0 or 1, or [`UNORDERED`].
pub(super) extern "C" fn order(context: &mut Context, left: u64, right: u64, of_all: u64) -> i64 {
    let ordered = if of_all == 0 {
        Ordered::Values
    } else {
        Ordered::All
    };
    let order = context
        .heap
        .order([left as Word, right as Word], ordered, None);
    order.map_or(UNORDERED, |it| it as i64)
}
