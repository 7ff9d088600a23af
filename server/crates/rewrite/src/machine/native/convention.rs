//! How native code uses the processor's registers, and the ways into it and out of it.
//!
//! Frames and the heap are laid out as for the interpreter, so one collector serves both. The first
//! registers of the top frame live in the processor, and are written back at a call or a stop.

use std::mem::offset_of;

use super::encoding::{Binary, Code, Gpr, Indirect, Place, Width};
use crate::machine::heap::Word;
use crate::machine::operations::{FIRST_PARAMETER, Register};

/// A routine's result, and the address of a stop. Otherwise it is free for any use.
pub(super) const RESULT: Gpr = Gpr(0);
pub(super) const SCRATCH: Gpr = Gpr(1);
pub(super) const HEAP: Gpr = Gpr(3);
pub(super) const FRAME: Gpr = Gpr(5);
pub(super) const TOP: Gpr = Gpr(12);
pub(super) const FUEL: Gpr = Gpr(14);
const CONTEXT: Gpr = Gpr(15);
const HELD: [Gpr; 8] = [
    Gpr(2),
    Gpr(6),
    Gpr(7),
    Gpr(8),
    Gpr(9),
    Gpr(10),
    Gpr(11),
    Gpr(13),
];

/// The System V convention: where the argument is, and what a function must preserve.
const ARGUMENT: Gpr = Gpr(7);
const PRESERVED: [Gpr; 6] = [Gpr(3), Gpr(5), Gpr(12), Gpr(13), Gpr(14), Gpr(15)];

/// Added to the address of a stop at the start of a routine.
pub(super) const ENTERED: u32 = 1 << 31;

pub(super) const HEAP_WORDS: Place = field(offset_of!(Context, heap_words));
pub(super) const NURSERY: Place = field(offset_of!(Context, nursery));
pub(super) const LAST_FRAME: Place = field(offset_of!(Context, last_frame));
pub(super) const RETURNS: Place = field(offset_of!(Context, returns));
pub(super) const RESUMPTIONS: Place = field(offset_of!(Context, resumptions));

/// The fields of the context that are kept in registers while the code runs.
const CARRIED: [(Gpr, Place); 4] = [
    (HEAP, field(offset_of!(Context, heap))),
    (FRAME, field(offset_of!(Context, frame))),
    (TOP, field(offset_of!(Context, top))),
    (FUEL, field(offset_of!(Context, fuel))),
];

#[repr(C)]
pub(super) struct Context {
    /// The code to go on with.
    pub(super) start: *const u8,
    pub(super) heap: *mut Word,
    pub(super) frame: *mut Word,
    pub(super) top: usize,
    pub(super) fuel: i64,
    /// The highest frame that has a whole window of stack.
    pub(super) last_frame: *const Word,
    /// For each address that follows a call, the code that takes the result.
    pub(super) returns: *const usize,
    /// For each head, the code that resumes its suspensions.
    pub(super) resumptions: *const usize,
    pub(super) heap_words: Word,
    pub(super) nursery: Word,
}

const fn field(offset: usize) -> Place {
    Place::At(CONTEXT, offset as i32)
}

/// The word of the stack at an index from the top frame.
pub(super) fn stack_word(index: usize) -> Place {
    Place::At(FRAME, (index * size_of::<Word>()) as i32)
}

/// The word at an offset in the node whose position a register holds.
pub(super) fn heap_word(node: Gpr, offset: usize) -> Place {
    Place::Indexed(HEAP, node, (offset * size_of::<Word>()) as i32)
}

/// The processor's register for one of the machine's, if it has one.
pub(super) fn held(register: Register) -> Option<Gpr> {
    HELD.get(register.checked_sub(FIRST_PARAMETER)?).copied()
}

/// Where a register will live once `frame` words have been added to the frame pointer.
pub(super) fn place_in(frame: usize, register: Register) -> Place {
    held(register).map_or(stack_word(frame + register), Place::Gpr)
}

pub(super) fn place(register: Register) -> Place {
    place_in(0, register)
}

/// Emits a function that takes a [`Context`] and runs until a stop. Returns where a stop jumps to.
pub(super) fn entrance_and_exit(code: &mut Code) -> usize {
    let exchange_held = |code: &mut Code, direction| {
        for (register, gpr) in (FIRST_PARAMETER..).zip(HELD) {
            code.binary(direction, Width::Bits32, gpr, stack_word(register));
        }
    };
    for gpr in PRESERVED {
        code.indirect(Indirect::Push, Place::Gpr(gpr));
    }
    code.binary(Binary::Load, Width::Bits64, CONTEXT, Place::Gpr(ARGUMENT));
    for (gpr, field) in CARRIED {
        code.binary(Binary::Load, Width::Bits64, gpr, field);
    }
    exchange_held(code, Binary::Load);
    code.indirect(Indirect::Jump, field(offset_of!(Context, start)));

    let exit = code.here();
    exchange_held(code, Binary::Store);
    for (gpr, field) in CARRIED {
        code.binary(Binary::Store, Width::Bits64, gpr, field);
    }
    for gpr in PRESERVED.into_iter().rev() {
        code.pop(gpr);
    }
    code.ret();
    exit
}
