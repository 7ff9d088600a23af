//! A copying collector with two generations. Its work is in proportion to the nodes that live.
//!
//! A node points only to older ones, but for a suspension that has been given its normal form. So
//! the roots of the nursery are the stack and a short list of such suspensions.

use super::heap::{Heap, RECORDED, Word};
use super::instructions::{Link, Program};
use super::interpreter::{Cursor, LINK, RETURN_ADDRESS};

/// Added to the new position of a node, in place of its head.
const MOVED: Word = 1 << 31;

/// The nursery starts at this fraction of its size, for short runs, and doubles at each collection.
const FIRST_NURSERY_DIVISOR: usize = 128;
/// The older generation is left alone while it is smaller than this many nurseries.
const MIN_OLD_NURSERIES: usize = 4;

pub(super) struct Collector {
    /// Where the nursery starts.
    pub(super) nursery: usize,
    /// The older suspensions whose normal forms may be in the nursery.
    pub(super) recorded: Vec<Word>,
    nursery_words: usize,
    max_nursery_words: usize,
    /// When the nursery starts past here, the next collection is a full one.
    full_at: usize,
    /// The nodes that have been copied.
    survivors: Vec<Word>,
}

/// One collection, of all nodes from `start` on.
struct Copying<'a> {
    heap: &'a mut Heap,
    survivors: &'a mut Vec<Word>,
    start: usize,
}

impl Collector {
    /// Opens the first nursery, after all that the heap holds.
    pub(super) fn new(heap: &mut Heap, nursery_bytes: usize) -> Self {
        let max_nursery_words = nursery_bytes / size_of::<Word>();
        let nursery_words = max_nursery_words / FIRST_NURSERY_DIVISOR + 1;
        let nursery = heap.words.len();
        heap.words.resize(nursery + nursery_words, 0);
        Self {
            nursery,
            recorded: Vec::new(),
            nursery_words,
            max_nursery_words,
            full_at: nursery + MIN_OLD_NURSERIES * max_nursery_words,
            survivors: Vec::new(),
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
        let is_full = self.nursery > self.full_at;
        let start = if is_full { heap.base } else { self.nursery };
        let survivors = &mut self.survivors;
        let mut copying = Copying {
            heap,
            survivors,
            start,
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
        self.nursery = start + self.survivors.len();
        cursor.top = self.nursery;
        heap.words.resize(heap.words.len().max(self.nursery), 0);
        heap.words[start..self.nursery].copy_from_slice(&self.survivors);
        self.survivors.clear();
        if is_full {
            self.full_at = 2 * self.nursery + MIN_OLD_NURSERIES * self.max_nursery_words;
            self.survivors.shrink_to(self.max_nursery_words);
        }
        self.nursery_words = self.max_nursery_words.min(2 * self.nursery_words);
        // Each collection walks the whole stack, so a deep one needs a nursery to match.
        self.nursery + self.nursery_words.max(cursor.frame).max(heap.widest_node)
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
        let mut node = 0;
        while let Some(&head) = self.survivors.get(node) {
            let arity = self.heap.arity(head);
            for field in node + 1..node + 1 + arity {
                self.survivors[field] = self.moved(self.survivors[field]);
            }
            node += 1 + arity.max(1);
        }
    }

    /// Where the node will be after the collection.
    #[inline]
    fn moved(&mut self, mut node: Word) -> Word {
        loop {
            if (node as usize) < self.start {
                return node;
            }
            match self.heap.words[node as usize] {
                RECORDED => node = self.heap.words[node as usize + 1],
                head if head >= MOVED => return head - MOVED,
                _ => return self.copy_chain(node as usize),
            }
        }
    }

    /// Copies a node and the chain of last arguments below it, so that a list or a unary number
    /// stays in one piece.
    fn copy_chain(&mut self, mut node: usize) -> Word {
        let first = self.start + self.survivors.len();
        loop {
            let head = self.heap.words[node];
            let arity = self.heap.arity(head);
            let words = &mut self.heap.words;
            words[node] = MOVED + (self.start + self.survivors.len()) as Word;
            self.survivors.push(head);
            for &word in &words[node + 1..=node + arity.max(1)] {
                self.survivors.push(word);
            }
            node = words[node + arity] as usize;
            if arity == 0 || node < self.start || words[node] >= RECORDED {
                return first as Word;
            }
        }
    }
}
