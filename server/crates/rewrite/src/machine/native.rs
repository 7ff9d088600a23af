//! Runs the machine's program as x86-64 code, in place of the interpreter and with the same stops.
//!
//! This is the only `unsafe` code of the crate. The generated code checks for room before it
//! allocates or calls, but it trusts that a live register holds the position of a node. The compiler
//! and the collector keep that true, and the interpreter, which runs the same operations with
//! bounds checks, confirms it in the tests.

mod convention;
mod encoding;
mod translation;

use memmap2::{Mmap, MmapMut};

use self::convention::{Context, ENTERED};
use self::translation::RECEPTION_BYTES;
pub(super) use self::translation::Translation;
use super::heap::Word;
use super::instructions::{Instruction, Program, Slot};
use super::interpreter::{Cursor, Stop, WINDOW};
use super::operations::FIRST_PARAMETER;

#[cfg(target_arch = "x86_64")]
type Entrance = unsafe extern "sysv64" fn(&mut Context) -> u32;
#[cfg(not(target_arch = "x86_64"))]
type Entrance = unsafe extern "C" fn(&mut Context) -> u32;

/// A translation in memory that can be executed, and no longer written.
pub(super) struct Executable {
    memory: Mmap,
    starts: Vec<usize>,
    returns: Vec<usize>,
    resumptions: Vec<usize>,
}

impl Translation {
    /// `None` on other processors.
    pub(super) fn for_this_processor() -> Option<Self> {
        cfg!(target_arch = "x86_64").then(Self::new)
    }

    /// `None` if the system allows no new code, or if jumps cannot span this much of it.
    pub(super) fn load(&mut self, program: &Program) -> Option<Executable> {
        self.link();
        i32::try_from(self.code.bytes.len()).ok()?;
        let mut memory = MmapMut::map_anon(self.code.bytes.len()).ok()?;
        memory.copy_from_slice(&self.code.bytes);
        let memory = memory.make_exec().ok()?;
        let base = memory.as_ptr() as usize;
        let reception = |&entry: &u32| base + self.starts[entry as usize] - RECEPTION_BYTES;
        Some(Executable {
            starts: self.starts.clone(),
            returns: self.returns.iter().map(|offset| base + offset).collect(),
            resumptions: program.resumptions.iter().map(reception).collect(),
            memory,
        })
    }
}

impl Executable {
    /// As [`interpreter::run`](super::interpreter::run), for the program that was translated.
    #[allow(unsafe_code)]
    pub(super) fn run(
        &self,
        program: &Program,
        heap: &mut [Word],
        nursery: Word,
        stack: &mut [Word],
        cursor: &mut Cursor,
    ) -> Stop {
        if stack.len() < cursor.frame + WINDOW {
            return Stop::Entered;
        }
        let bottom = stack.as_mut_ptr();
        let mut context = Context {
            start: self.memory[self.starts[cursor.address]..].as_ptr(),
            heap: heap.as_mut_ptr(),
            frame: bottom.wrapping_add(cursor.frame),
            top: cursor.top,
            fuel: cursor.fuel,
            last_frame: bottom.wrapping_add(stack.len() - WINDOW),
            returns: self.returns.as_ptr(),
            resumptions: self.resumptions.as_ptr(),
            heap_words: heap.len() as Word,
            nursery,
        };
        // SAFETY: The memory starts with a function of this type, for this processor, or there
        // would be no translation. It writes to the stack only within the window of a frame that is
        // at most `last_frame`, allocates only below `heap_words`, and otherwise touches only the
        // words of live nodes. Both slices are borrowed exclusively until it returns.
        let stop = unsafe {
            let entrance = std::mem::transmute::<*const u8, Entrance>(self.memory.as_ptr());
            entrance(&mut context)
        };
        *cursor = Cursor {
            address: (stop & !ENTERED) as usize,
            frame: (context.frame.addr() - bottom.addr()) / size_of::<Word>(),
            top: context.top,
            fuel: context.fuel,
        };
        if stop & ENTERED != 0 {
            return Stop::Entered;
        }
        reason(program, &stack[cursor.frame..], cursor)
    }
}

/// Why the code has stopped at the cursor's instruction. Moves past it, unless it is to be retried.
fn reason(program: &Program, registers: &[Word], cursor: &mut Cursor) -> Stop {
    let value = |slot: Slot| registers[usize::from(slot)];
    let stop = match program.code[cursor.address] {
        Instruction::Compare {
            left,
            right,
            less,
            greater,
        } => Stop::Compare([value(left), value(right)], [less, greater]),
        Instruction::Record(_) => Stop::Recorded(registers[FIRST_PARAMETER]),
        Instruction::Stuck(condition) => Stop::Stuck(value(condition)),
        Instruction::Halt(result) => Stop::Done(value(result)),
        _ => return Stop::HeapFull,
    };
    cursor.address += 1;
    stop
}
