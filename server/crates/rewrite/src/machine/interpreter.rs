//! The inner loop. It calls no function, so that its state stays in the processor's registers, and
//! it leaves all that is rare to its caller.

use std::hint::cold_path;

use super::heap::{CLAIMED, RECORDED, SUSPENDED, head as head_of};
use super::instructions::{Address, Instruction, Link, Program, RoutineId, Slot};
use super::operations::{FIRST_PARAMETER, Method};
use crate::tags::{self, Word};

/// The words of the stack that a frame can address. With all of them in view, reading a register
/// needs no bounds check.
pub(super) const WINDOW: usize = (1 << Slot::BITS) + 16;

/// A frame starts with the address after its call, and the call's [`Link`].
pub(super) const RETURN_ADDRESS: usize = 0;
pub(super) const LINK: usize = 1;

#[derive(Clone, Copy)]
pub(super) struct Cursor {
    /// The next instruction.
    pub(super) address: usize,
    /// Where the top frame starts in the stack.
    pub(super) frame: usize,
    /// The first free word of the heap.
    pub(super) top: usize,
    /// The rewrite steps that may be taken before the next stop.
    pub(super) fuel: i64,
    /// The number of calls that the next one counts for.
    pub(super) weight: u32,
}

/// The part of the heap in which new nodes are made.
#[derive(Clone, Copy)]
pub(super) struct Nursery {
    pub(super) start: usize,
    pub(super) end: usize,
}

/// Why the interpreter has stopped.
pub(super) enum Stop {
    /// It is at the start of a routine, and the fuel or the stack has run out.
    Entered,
    /// It has just entered a routine that is called often.
    Hot(RoutineId),
    /// The instruction before the cursor needs this computation.
    Compute(u32),
    /// The next instruction allocates, and has no room.
    HeapFull,
    /// It goes on if the two nodes are equal, and else at one of the addresses.
    Compare([Word; 2], [Address; 2]),
    /// It has written to this word of a node that is older than the nursery.
    Recorded(Word),
    Stuck(Word),
    Done(Word),
}

#[inline(never)]
pub(super) fn run(
    program: &Program,
    heap: &mut [Word],
    nursery: Nursery,
    stack: &mut [Word],
    countdown: &mut [u32],
    cursor: &mut Cursor,
) -> Stop {
    let code = &program.code[..];
    let Cursor {
        mut address,
        mut frame,
        mut top,
        mut fuel,
        ..
    } = *cursor;
    let Some(mut registers) = window(stack, frame) else {
        return Stop::Entered;
    };
    let stop = 'run: loop {
        macro_rules! stop {
            ($stop:expr) => {{
                cold_path();
                break 'run $stop;
            }};
        }
        macro_rules! register {
            ($slot:expr) => {
                registers[usize::from($slot)]
            };
        }
        macro_rules! switch_frame {
            ($frame:expr) => {
                frame = $frame;
                match window(stack, frame) {
                    Some(window) => registers = window,
                    None => stop!(Stop::Entered),
                }
            };
        }
        macro_rules! matching {
            ($subject:expr, $head:expr, $fields:expr, $count:expr, $otherwise:expr) => {{
                let node = register!($subject);
                if head_of(heap, node) == $head {
                    unpack(heap, node as usize, registers, $fields, $count);
                } else {
                    // Without the hint this becomes a conditional move, which is not predicted.
                    cold_path();
                    address = $otherwise as usize;
                }
            }};
        }
        macro_rules! allocate {
            ($head:expr, $arguments:expr) => {{
                let (node, end) = (top, top + 1 + $arguments.len().max(1));
                let Some([head, fields @ ..]) =
                    heap.get_mut(node..end).filter(|_| end <= nursery.end)
                else {
                    address -= 1;
                    stop!(Stop::HeapFull)
                };
                *head = $head;
                for (field, &argument) in fields.iter_mut().zip($arguments) {
                    *field = register!(argument);
                }
                top = end;
                node as Word
            }};
        }
        macro_rules! pass {
            ($frame:expr, $arguments:expr) => {
                let values = $arguments.map(|argument| register!(argument));
                let first = usize::from($frame) + FIRST_PARAMETER;
                for (offset, value) in values.into_iter().enumerate() {
                    registers[first + offset] = value;
                }
            };
        }
        macro_rules! push_frame {
            ($link:expr) => {
                let start = usize::from($link.frame);
                registers[start + RETURN_ADDRESS] = address as Word;
                registers[start + LINK] = $link.packed();
                frame += start;
            };
        }
        macro_rules! jump {
            ($target:expr, $steps:expr) => {{
                address = $target as usize;
                fuel -= i64::from($steps);
            }};
        }
        macro_rules! enter {
            ($entry:expr, $steps:expr) => {{
                jump!($entry, $steps);
                if fuel < 0 {
                    stop!(Stop::Entered)
                }
            }};
        }
        macro_rules! call {
            ($entry:expr, $link:expr, $steps:expr) => {{
                push_frame!($link);
                enter!($entry, $steps);
                switch_frame!(frame);
            }};
        }
        macro_rules! give_back {
            ($value:expr, $steps:expr) => {{
                let value = $value;
                let link = Link::unpacked(registers[LINK]);
                jump!(registers[RETURN_ADDRESS], $steps);
                switch_frame!(frame - usize::from(link.frame));
                register!(link.to) = value;
            }};
        }

        let instruction = &code[address];
        address += 1;
        use Instruction::*;
        #[rustfmt::skip]
        let () = match *instruction {
            Enter(routine) => match &mut countdown[routine.index()] {
                0 => stop!(Stop::Hot(routine)),
                left => *left = left.saturating_sub(std::mem::replace(&mut cursor.weight, 1)),
            },
            Match0 { subject, head, otherwise } => matching!(subject, head, 0, 0, otherwise),
            Match1 { subject, head, fields, otherwise } => matching!(subject, head, fields, 1, otherwise),
            Match2 { subject, head, fields, otherwise } => matching!(subject, head, fields, 2, otherwise),
            Match { subject, head, fields, count, otherwise } => matching!(subject, head, fields, count, otherwise),
            Switch { subject, lowest, table, count } => {
                let case = head_of(heap, register!(subject)).wrapping_sub(lowest).min(count);
                address = program.tables[(table + case) as usize] as usize;
            }
            Search { subject, first, count, otherwise } => {
                let cases = &program.cases[first as usize..][..count as usize];
                let found = cases.binary_search_by_key(&head_of(heap, register!(subject)), |it| it.0);
                address = found.map_or(otherwise, |index| cases[index].1) as usize;
            }
            Identify { subject, first, count } => {
                let cases = &program.cases[first as usize..][..count as usize];
                if let Ok(index) = cases.binary_search_by_key(&register!(subject), |it| it.0) {
                    address = cases[index].1 as usize;
                }
            }
            Unpack { subject, fields, count } => {
                unpack(heap, register!(subject) as usize, registers, fields, count);
            }
            Compare { left, right, less, greater } => {
                let (left, right) = (register!(left), register!(right));
                match head_of(heap, left).cmp(&head_of(heap, right)) {
                    _ if tags::is_large(left) || tags::is_large(right) => stop!(Stop::Compare([left, right], [less, greater])),
                    std::cmp::Ordering::Less => address = less as usize,
                    std::cmp::Ordering::Greater => address = greater as usize,
                    std::cmp::Ordering::Equal if left == right => {}
                    std::cmp::Ordering::Equal => stop!(Stop::Compare([left, right], [less, greater])),
                }
            }
            Load { to, node } => register!(to) = node,
            Build1 { to, head, arguments } => register!(to) = allocate!(head, &arguments),
            Build2 { to, head, arguments } => register!(to) = allocate!(head, &arguments),
            Build { to, head, arguments } => {
                let arguments = arguments.of(&program.operands);
                register!(to) = allocate!(head, arguments);
            }
            Force(link) => {
                let node = register!(link.to);
                match heap.get(node as usize).copied() {
                    None | Some(..SUSPENDED) => {}
                    Some(RECORDED) => register!(link.to) = heap[node as usize + 1],
                    Some(head) => {
                        pass!(link.frame, [link.to]);
                        call!(program.resumptions[(head - SUSPENDED) as usize], link, 0);
                    }
                }
            }
            Claim => heap[registers[FIRST_PARAMETER] as usize] = CLAIMED,
            Record(value) => {
                let node = registers[FIRST_PARAMETER];
                heap[node as usize] = RECORDED;
                heap[node as usize + 1] = register!(value);
                if (node as usize) < nursery.start {
                    stop!(Stop::Recorded(node + 1))
                }
            }
            Fill { node, rank, value } => {
                let field = register!(node) + 1 + Word::from(rank);
                heap[field as usize] = register!(value);
                if (field as usize) < nursery.start {
                    stop!(Stop::Recorded(field))
                }
            }
            Count(steps) => fuel -= i64::from(steps),
            Jump { target, steps } => jump!(target, steps),
            Join { to, from, target, steps } => { register!(to) = register!(from); jump!(target, steps) }
            JoinConstant { to, node, target, steps } => { register!(to) = node; jump!(target, steps) }
            Call1 { entry, link, arguments, steps } => { pass!(link.frame, arguments); call!(entry, link, steps) }
            Call2 { entry, link, arguments, steps } => { pass!(link.frame, arguments); call!(entry, link, steps) }
            Call3 { entry, link, arguments, steps } => { pass!(link.frame, arguments); call!(entry, link, steps) }
            Call { entry, link, moves, steps } => { shuffle(registers, moves.of(&program.moves)); call!(entry, link, steps) }
            Calculate { to, operation, operands, computation } => {
                let [left, right] = operands.map(|operand| tags::as_small(register!(operand)));
                let result = left.zip(right).and_then(|(left, right)| operation.on_words(left, right));
                match result.and_then(tags::from_small) {
                    Some(result) => register!(to) = result,
                    None => stop!(Stop::Compute(computation)),
                }
            }
            Order { to, comparison, operands, computation } => {
                let [left, right] = operands.map(|operand| register!(operand));
                match program.computations[computation as usize].method {
                    Method::Comparison { truths, .. } if left & right >= tags::SMALL => {
                        register!(to) = truths[usize::from(comparison.accepts(left.cmp(&right)))].0;
                    }
                    _ => stop!(Stop::Compute(computation)),
                }
            }
            Compute(computation) => stop!(Stop::Compute(computation)),
            TailCall1 { entry, arguments, steps } => { pass!(0u16, arguments); enter!(entry, steps) }
            TailCall2 { entry, arguments, steps } => { pass!(0u16, arguments); enter!(entry, steps) }
            TailCall3 { entry, arguments, steps } => { pass!(0u16, arguments); enter!(entry, steps) }
            TailCall { entry, moves, steps } => { shuffle(registers, moves.of(&program.moves)); enter!(entry, steps) }
            Return { value, steps } => give_back!(register!(value), steps),
            ReturnConstant { node, steps } => give_back!(node, steps),
            ReturnBuilt1 { head, arguments, steps } => give_back!(allocate!(head, &arguments), steps),
            ReturnBuilt2 { head, arguments, steps } => give_back!(allocate!(head, &arguments), steps),
            Stuck(condition) => stop!(Stop::Stuck(register!(condition))),
            Halt(result) => stop!(Stop::Done(register!(result))),
        };
    };
    *cursor = Cursor {
        address,
        frame,
        top,
        fuel,
        ..*cursor
    };
    stop
}

#[inline(always)]
fn window(stack: &mut [Word], frame: usize) -> Option<&mut [Word; WINDOW]> {
    stack.get_mut(frame..)?.first_chunk_mut()
}

#[inline(always)]
fn unpack(heap: &[Word], node: usize, registers: &mut [Word; WINDOW], first: Slot, count: u16) {
    // The wrapping index keeps this a plain loop: a call of `memcpy` costs more than a few words.
    for offset in 0..count {
        registers[usize::from(first.wrapping_add(offset))] = heap[node + 1 + usize::from(offset)];
    }
}

#[inline(always)]
fn shuffle(registers: &mut [Word; WINDOW], moves: &[[Slot; 2]]) {
    for &[to, from] in moves {
        registers[usize::from(to)] = registers[usize::from(from)];
    }
}
