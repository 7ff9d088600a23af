//! Runs routines that are called often as code for the processor, which Cranelift generates.
//!
//! Native calls use the processor's stack and registers. Whenever native code meets something rare,
//! such as a full nursery or a large number, it *stops*: each call under way writes out its frame as
//! the interpreter would have had it, and the interpreter goes on from there. So the collector and
//! the limits know only the interpreter's frames.
//!
//! This module holds the crate's only `unsafe` code. The generated code checks for
//! room before it allocates or calls, but it trusts that a live register holds a node or a number.
//! The compiler and the collector keep that true, and the interpreter, which runs the same operations
//! with bounds checks, confirms it in the tests.

mod arithmetic;
mod calls;
mod convention;
mod emitter;
mod generator;
mod stops;
mod translation;

use std::sync::Mutex;

use index_vec::IndexVec;

use self::convention::{Context, Counters, Entrance, STOPPED};
use self::generator::Generator;
use super::Machine;
use super::collector::Collector;
use super::instructions::RoutineId;
use super::interpreter::{Cursor, WINDOW};
use super::operations::FIRST_PARAMETER;
use crate::rewriter::Rewriter;
use crate::tags::Word;

/// The processor's stack that is left for the frame that finds the limit, and for the helpers.
const RESERVED_STACK: usize = 256 << 10;
/// The most of it that native calls take.
const MAX_STACK: usize = 1 << 20;
/// What a stop costs beside its frames, in interpreted calls.
const STOP_WEIGHT: u32 = 8;

#[derive(Default)]
pub(super) struct Native {
    /// It is used only through `&mut`. The lock lets a rewriter be copied from any thread.
    generator: Option<Mutex<Generator>>,
    /// The code checks whether a word is a number only once the store has had one.
    expects_numbers: bool,
    code: IndexVec<RoutineId, Option<Callable>>,
    /// Where a call that stops puts its registers.
    registers: Vec<Word>,
    /// The frames of the calls that have stopped, from the last word to the first.
    unwound: Vec<Word>,
}

#[derive(Clone, Copy)]
struct Callable {
    entrance: Entrance,
    address: usize,
}

pub(super) enum Ending {
    /// The routine cannot run natively.
    Untranslated,
    Returned(Word),
    /// The stack and the cursor are ready for the interpreter, but the stack may lack its window.
    Stopped,
}

/// A copy generates its own code.
impl Clone for Native {
    fn clone(&self) -> Self {
        Self::default()
    }
}

/// Calls the routine with the parameters in the cursor's frame.
#[inline]
pub(super) fn run(
    machine: &mut Machine,
    rewriter: &Rewriter,
    routine: RoutineId,
    cursor: &mut Cursor,
    collector: &mut Collector,
) -> Ending {
    let native = &machine.native;
    let is_current = native.expects_numbers == rewriter.terms.has_numbers;
    let known = native
        .code
        .get(routine)
        .copied()
        .flatten()
        .filter(|_| is_current);
    let Some(callable) = known.or_else(|| translate(machine, rewriter, routine)) else {
        return Ending::Untranslated;
    };
    match stacker::remaining_stack() {
        Some(room) if room > 2 * RESERVED_STACK => call(callable, room, machine, cursor, collector),
        _ => stacker::grow(2 * MAX_STACK, || {
            call(callable, MAX_STACK, machine, cursor, collector)
        }),
    }
}

#[cold]
fn translate(machine: &mut Machine, rewriter: &Rewriter, routine: RoutineId) -> Option<Callable> {
    let (native, terms) = (&mut machine.native, &rewriter.terms);
    if native.generator.is_none() || native.expects_numbers != terms.has_numbers {
        *native = Native {
            generator: Some(Mutex::new(Generator::new(terms.first_plain_head())?)),
            expects_numbers: terms.has_numbers,
            registers: vec![0; WINDOW],
            ..Native::default()
        };
    }
    native.code.resize(machine.routines.len(), None);
    // Those that will soon follow come along, so that they call each other directly.
    let warm = rewriter.options.interpreted_calls - rewriter.options.interpreted_calls / 4;
    let is_wanted = |&id: &RoutineId| native.code[id].is_none() && machine.countdown[id] <= warm;
    let batch = Vec::from_iter(machine.routines.indices().filter(is_wanted));
    let generator = native.generator.as_mut()?.get_mut().ok()?;
    let translated = generator.translate(&batch, &machine.routines, terms);
    for id in batch {
        machine.countdown[id] = u32::MAX;
    }
    for (id, callable) in translated {
        (native.code[id], machine.countdown[id]) = (Some(callable), 0);
    }
    native.code[routine]
}

#[allow(unsafe_code)]
#[inline]
fn call(
    callable: Callable,
    stack_room: usize,
    machine: &mut Machine,
    cursor: &mut Cursor,
    collector: &mut Collector,
) -> Ending {
    let Machine {
        program,
        heap,
        stack,
        native,
        ..
    } = machine;
    let words = heap.words.as_mut_ptr();
    let mut context = Context {
        program,
        heap,
        recorded: &mut collector.recorded,
        registers: native.registers.as_mut_ptr(),
        unwound: &mut native.unwound,
        stop: None,
    };
    let mut counters = Counters {
        top: cursor.top,
        fuel: cursor.fuel,
    };
    let stack_limit = (&raw const counters).addr() - (stack_room - RESERVED_STACK).min(MAX_STACK);
    let parameters = stack[cursor.frame + FIRST_PARAMETER..].as_ptr();
    // SAFETY: The heap has its header, and room past the nursery for the slack. The entrance belongs
    // to this code and its number of parameters, which lie within the frame's window. The code
    // allocates only in the nursery, and otherwise touches only the words of live nodes. The heap is
    // not resized until it returns.
    let result = unsafe {
        convention::write_header(words, collector.nursery, stack_limit, &mut context);
        (callable.entrance)(words, callable.address, parameters, &mut counters)
    };
    let (Some(stop), STOPPED) = (context.stop, result) else {
        (cursor.top, cursor.fuel) = (counters.top, counters.fuel);
        return Ending::Returned(result as Word);
    };
    let start = cursor.frame + FIRST_PARAMETER;
    let end = start + native.unwound.len();
    stack.resize(stack.len().max(end), 0);
    for (word, unwound) in stack[start..]
        .iter_mut()
        .zip(native.unwound.drain(..).rev())
    {
        *word = unwound;
    }
    *cursor = Cursor {
        address: stop.address,
        frame: end - stop.frame_words,
        top: stop.counters.top,
        fuel: stop.counters.fuel,
        weight: STOP_WEIGHT + stop.callers,
    };
    Ending::Stopped
}
