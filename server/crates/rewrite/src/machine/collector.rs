//! A copying collector with two generations. Its work is in proportion to the nodes that live.
//!
//! A node points only to older ones, but for a suspension that has been given its normal form, and a
//! hole that has been filled. So the roots of the nursery are the stack and a short list of those.

use std::ops::ControlFlow;

use procalg_spec::Number;

use super::execution::Floor;
use super::heap::{Heap, RECORDED};
use super::instructions::{Link, Program};
use super::interpreter::{Cursor, LINK, Nursery, RETURN_ADDRESS};
use crate::tags::{RUNNING_NUMBER, SMALL, Word};

/// Added to the new position of a node, in place of its head.
const MOVED: Word = 1 << 31;

/// The first nursery is this fraction of the usual one, for the sake of short runs.
const FIRST_NURSERY_DIVISOR: usize = 128;
/// While more than this fraction survives, the nursery grows, up to a multiple of the usual size.
const SURVIVAL_DIVISOR: usize = 32;
const MAX_NURSERY_GROWTH: usize = 8;
/// The older generation is collected when it has tripled, and grown by this many usual nurseries.
const MIN_OLD_NURSERIES: usize = 16;

/// Sizes are in words, those of large numbers too.
pub(super) struct Collector {
    pub(super) nursery: Nursery,
    /// The words of older nodes that may point into the nursery.
    pub(super) recorded: Vec<Word>,
    floor: Floor,
    /// The index of the run's first large number, and of its first since the last collection.
    first_number: usize,
    first_young_number: usize,
    old_number_words: usize,
    young_number_words: usize,
    nursery_words: usize,
    usual_nursery_words: usize,
    /// What was left after the last full collection.
    last_full: usize,
    survivors: Survivors,
}

#[derive(Default)]
struct Survivors {
    /// The nodes that have been copied.
    words: Vec<Word>,
    /// The indices of the arguments in them that are still to be moved.
    pending: Vec<Word>,
    numbers: Vec<Number>,
}

/// One collection, of all nodes from `start` on, and all large numbers from `first_number` on.
struct Copying<'a> {
    heap: &'a mut Heap,
    survivors: &'a mut Survivors,
    start: Word,
    /// Where the first of the surviving nodes goes.
    destination: Word,
    first_number: usize,
    /// For each of those numbers its new word, once it has one.
    moved_numbers: Vec<Option<Word>>,
}

impl Collector {
    /// Opens the first nursery at `top`. It collects nothing below the floor.
    #[inline]
    pub(super) fn new(heap: &mut Heap, floor: Floor, top: usize, nursery_bytes: usize) -> Self {
        let usual_nursery_words = nursery_bytes / size_of::<Word>();
        let nursery_words = usual_nursery_words / FIRST_NURSERY_DIVISOR + 1;
        let (start, end) = (top, top + nursery_words);
        heap.reserve(end);
        Self {
            nursery: Nursery { start, end },
            recorded: Vec::new(),
            floor,
            first_number: heap.numbers.len(),
            first_young_number: heap.numbers.len(),
            old_number_words: 0,
            young_number_words: 0,
            nursery_words,
            usual_nursery_words,
            last_full: top - floor.top,
            survivors: Survivors::default(),
        }
    }

    /// The word for a large number.
    pub(super) fn add_number(&mut self, heap: &mut Heap, number: Number) -> Word {
        self.young_number_words += number.bytes() / size_of::<Word>();
        heap.numbers.push(number);
        RUNNING_NUMBER + heap.numbers.len() as Word - 1
    }

    /// Whether the new large numbers fill a nursery of their own.
    pub(super) fn has_many_numbers(&self) -> bool {
        self.young_number_words > self.nursery.end - self.nursery.start
    }

    pub(super) fn number_words(&self) -> usize {
        self.old_number_words + self.young_number_words
    }

    /// Drops the large numbers of the run.
    #[inline]
    pub(super) fn close(&self, heap: &mut Heap) {
        heap.numbers.truncate(self.first_number);
    }

    /// Collects while the cursor is at an instruction that has roots. `held` are further roots. The
    /// heap may not yet have room for the new nursery. With a `base`, which only the outermost run
    /// may give, all that lives moves up to it.
    pub(super) fn collect<'a>(
        &mut self,
        program: &Program,
        heap: &mut Heap,
        stack: &mut [Word],
        cursor: &mut Cursor,
        held: impl Iterator<Item = &'a mut Word>,
        base: Option<usize>,
    ) {
        let is_full = base.is_some()
            || self.old_words() > 3 * self.last_full + MIN_OLD_NURSERIES * self.usual_nursery_words;
        let (start, first_number) = match is_full {
            true => (self.floor.top, self.first_number),
            false => (self.nursery.start, self.first_young_number),
        };
        let destination = base.unwrap_or(start);
        let mut copying = Copying {
            moved_numbers: vec![None; heap.numbers.len() - first_number],
            heap,
            survivors: &mut self.survivors,
            start: start as Word,
            destination: destination as Word,
            first_number,
        };
        for field in self.recorded.drain(..).filter(|_| !is_full) {
            let field = field as usize;
            copying.heap.words[field] = copying.moved(copying.heap.words[field]);
        }
        for root in held {
            *root = copying.moved(*root);
        }
        copying.move_frames(program, stack, cursor, self.floor.frame);
        copying.move_arguments();
        cursor.top = destination + self.survivors.words.len();
        if let Some(base) = base {
            (heap.base, self.floor.top) = (base, base);
            heap.reserve(cursor.top);
        }
        heap.words[destination..cursor.top].copy_from_slice(&self.survivors.words);
        self.keep_numbers(heap, first_number, is_full);
        self.nursery.start = cursor.top;
        let depth = cursor.frame - self.floor.frame;
        if is_full {
            self.last_full = self.old_words();
            self.survivors = Survivors::default();
        } else {
            self.resize_nursery(self.survivors.words.len() + depth);
            self.survivors.words.clear();
        }
        // Each collection walks the whole stack, so a deep one needs a nursery to match.
        self.nursery.end = cursor.top + self.nursery_words.max(depth).max(heap.widest_node);
    }

    fn old_words(&self) -> usize {
        self.nursery.start - self.floor.top + self.old_number_words
    }

    fn keep_numbers(&mut self, heap: &mut Heap, first: usize, is_full: bool) {
        let bytes: usize = self.survivors.numbers.iter().map(Number::bytes).sum();
        let kept = if is_full { 0 } else { self.old_number_words };
        (self.old_number_words, self.young_number_words) = (kept + bytes / size_of::<Word>(), 0);
        heap.numbers.truncate(first);
        heap.numbers.append(&mut self.survivors.numbers);
        self.first_young_number = heap.numbers.len();
    }

    /// A larger nursery gives its nodes more time to die, and a smaller one stays in the cache.
    fn resize_nursery(&mut self, visited_words: usize) {
        let (words, usual) = (self.nursery_words, self.usual_nursery_words);
        self.nursery_words = if words < usual || visited_words > words / SURVIVAL_DIVISOR {
            (2 * words).min(MAX_NURSERY_GROWTH * usual)
        } else {
            (words - words / 16).max(usual)
        };
    }
}

impl Copying<'_> {
    fn move_frames(
        &mut self,
        program: &Program,
        stack: &mut [Word],
        cursor: &Cursor,
        bottom: usize,
    ) {
        let (mut frame, mut address) = (cursor.frame, cursor.address);
        loop {
            for &slot in program.roots[address].of(&program.operands) {
                let root = &mut stack[frame + usize::from(slot)];
                *root = self.moved(*root);
            }
            if frame == bottom {
                return;
            }
            address = stack[frame + RETURN_ADDRESS] as usize - 1;
            frame -= usize::from(Link::unpacked(stack[frame + LINK]).frame);
        }
    }

    fn move_arguments(&mut self) {
        while let Some(field) = self.survivors.pending.pop() {
            let moved = self.moved(self.survivors.words[field as usize]);
            self.survivors.words[field as usize] = moved;
        }
    }

    /// Where the node will be after the collection.
    #[inline]
    fn moved(&mut self, node: Word) -> Word {
        match self.settled(node) {
            ControlFlow::Break(position) => position,
            ControlFlow::Continue(node) => self.copy_chain(node),
        }
    }

    /// Breaks with the node's new position if it has one, and else goes on with the node to copy.
    #[inline(always)]
    fn settled(&mut self, mut node: Word) -> ControlFlow<Word, usize> {
        while node >= self.start {
            match self.heap.words.get(node as usize).copied() {
                None => return ControlFlow::Break(self.moved_number(node)),
                Some(..RECORDED) => return ControlFlow::Continue(node as usize),
                Some(RECORDED) => node = self.heap.words[node as usize + 1],
                Some(head) => return ControlFlow::Break(head - MOVED),
            }
        }
        ControlFlow::Break(node)
    }

    #[inline(never)]
    fn moved_number(&mut self, word: Word) -> Word {
        let first = RUNNING_NUMBER + self.first_number as Word;
        if !(first..SMALL).contains(&word) {
            return word;
        }
        *self.moved_numbers[(word - first) as usize].get_or_insert_with(|| {
            let numbers = &mut self.survivors.numbers;
            numbers.push(self.heap.numbers[(word - RUNNING_NUMBER) as usize].clone());
            first + numbers.len() as Word - 1
        })
    }

    /// Copies a node and the chain of last arguments below it, so that a list or a unary number
    /// stays in one piece.
    fn copy_chain(&mut self, mut node: usize) -> Word {
        let first = self.destination + self.survivors.words.len() as Word;
        loop {
            let Survivors { words, pending, .. } = &mut *self.survivors;
            let position = self.destination + words.len() as Word;
            let head = std::mem::replace(&mut self.heap.words[node], MOVED + position);
            let arity = self.heap.arity(head);
            words.push(head);
            let Some((&last, others)) = self.heap.words[node + 1..][..arity].split_last() else {
                words.push(0);
                return first;
            };
            for &argument in others {
                if argument >= self.start {
                    pending.push(words.len() as Word);
                }
                words.push(argument);
            }
            match self.settled(last) {
                ControlFlow::Continue(next) => node = next,
                ControlFlow::Break(moved) => {
                    self.survivors.words.push(moved);
                    return first;
                }
            }
            self.survivors.words.push(position + 1 + arity as Word);
        }
    }
}
