//! A copying collector with two generations. Its work is in proportion to the nodes that live.
//!
//! A node points only to older ones, but for a suspension that has been given its normal form. So
//! the roots of the nursery are the stack and a short list of such suspensions.

use std::ops::ControlFlow;

use super::heap::{Heap, RECORDED, Word};
use super::instructions::{Link, Program};
use super::interpreter::{Cursor, LINK, RETURN_ADDRESS};

/// Added to the new position of a node, in place of its head.
const MOVED: Word = 1 << 31;

/// The first nursery is this fraction of the usual one, for the sake of short runs.
const FIRST_NURSERY_DIVISOR: usize = 128;
/// While more than this fraction survives, the nursery grows, up to a multiple of the usual size.
const SURVIVAL_DIVISOR: usize = 32;
const MAX_NURSERY_GROWTH: usize = 8;
/// The older generation is collected when it has doubled, and grown by this many usual nurseries.
const MIN_OLD_NURSERIES: usize = 4;

pub(super) struct Collector {
    /// Where the nursery starts.
    pub(super) nursery: usize,
    /// The older suspensions whose normal forms may be in the nursery.
    pub(super) recorded: Vec<Word>,
    nursery_words: usize,
    usual_nursery_words: usize,
    /// Where the nursery started after the last full collection.
    last_full: usize,
    survivors: Survivors,
}

#[derive(Default)]
struct Survivors {
    /// The nodes that have been copied.
    words: Vec<Word>,
    /// The indices of the arguments in them that are still to be moved.
    pending: Vec<Word>,
}

/// One collection, of all nodes from `start` on.
struct Copying<'a> {
    heap: &'a mut Heap,
    survivors: &'a mut Survivors,
    start: Word,
}

impl Collector {
    /// Opens the first nursery, after all that the heap holds.
    pub(super) fn new(heap: &mut Heap, nursery_bytes: usize) -> Self {
        let usual_nursery_words = nursery_bytes / size_of::<Word>();
        let nursery_words = usual_nursery_words / FIRST_NURSERY_DIVISOR + 1;
        let nursery = heap.words.len();
        heap.words.resize(nursery + nursery_words, 0);
        Self {
            nursery,
            recorded: Vec::new(),
            nursery_words,
            usual_nursery_words,
            last_full: nursery,
            survivors: Survivors::default(),
        }
    }

    /// Collects while the cursor is at an instruction that allocates. `held` are further roots.
    /// Returns the size that the heap should have from here on.
    pub(super) fn collect(
        &mut self,
        program: &Program,
        heap: &mut Heap,
        stack: &mut [Word],
        cursor: &mut Cursor,
        held: &mut [Word],
    ) -> usize {
        let live = self.last_full - heap.base;
        let is_full =
            self.nursery - self.last_full > live + MIN_OLD_NURSERIES * self.usual_nursery_words;
        let start = if is_full { heap.base } else { self.nursery };
        let mut copying = Copying {
            heap,
            survivors: &mut self.survivors,
            start: start as Word,
        };
        for node in self.recorded.drain(..).filter(|_| !is_full) {
            let field = node as usize + 1;
            copying.heap.words[field] = copying.moved(copying.heap.words[field]);
        }
        for root in held {
            *root = copying.moved(*root);
        }
        copying.move_frames(program, stack, cursor);
        copying.move_arguments();
        self.nursery = start + self.survivors.words.len();
        cursor.top = self.nursery;
        heap.words[start..self.nursery].copy_from_slice(&self.survivors.words);
        if is_full {
            self.last_full = self.nursery;
            self.survivors = Survivors::default();
        } else {
            self.resize_nursery(self.survivors.words.len() + cursor.frame);
            self.survivors.words.clear();
        }
        // Each collection walks the whole stack, so a deep one needs a nursery to match.
        self.nursery + self.nursery_words.max(cursor.frame).max(heap.widest_node)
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
    fn move_frames(&mut self, program: &Program, stack: &mut [Word], cursor: &Cursor) {
        let (mut frame, mut address) = (cursor.frame, cursor.address);
        loop {
            for &slot in program.roots[address].of(&program.operands) {
                let root = &mut stack[frame + usize::from(slot)];
                *root = self.moved(*root);
            }
            if frame == 0 {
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
    fn settled(&self, mut node: Word) -> ControlFlow<Word, usize> {
        while node >= self.start {
            match self.heap.words[node as usize] {
                ..RECORDED => return ControlFlow::Continue(node as usize),
                RECORDED => node = self.heap.words[node as usize + 1],
                head => return ControlFlow::Break(head - MOVED),
            }
        }
        ControlFlow::Break(node)
    }

    /// Copies a node and the chain of last arguments below it, so that a list or a unary number
    /// stays in one piece.
    fn copy_chain(&mut self, mut node: usize) -> Word {
        let first = self.start + self.survivors.words.len() as Word;
        loop {
            let Survivors { words, pending } = &mut *self.survivors;
            let position = self.start + words.len() as Word;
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
