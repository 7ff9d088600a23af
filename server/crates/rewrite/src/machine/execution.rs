//! One run of the machine: all that happens between the stretches of the inner loop.

use std::cmp::Ordering;

use procalg_spec::Outcome;

use super::Machine;
use super::collector::Collector;
use super::heap::{Heap, Word};
use super::instructions::{Link, Program, START};
use super::interpreter::{self, Cursor, LINK, Stop, WINDOW};
use super::native::Executable;
use super::operations::FIRST_PARAMETER;
use super::watch::Watch;
use crate::rewriter::Rewriter;
use crate::terms::{MAX_STORE_WORDS, TermId};

/// The number of steps between two looks at the cancel flag.
const POLL_STEPS: u64 = 1 << 18;
/// A result must fit in the store, where a node takes up to half as much again.
const MAX_HEAP_WORDS: usize = MAX_STORE_WORDS * 2 / 3;
/// With its share of the hash table, and of what the export itself needs.
const BYTES_PER_STORED_NODE: usize = 32;

pub(super) struct Execution<'a> {
    rewriter: &'a mut Rewriter,
    program: &'a Program,
    executable: Option<&'a Executable>,
    heap: &'a mut Heap,
    stack: &'a mut Vec<Word>,
    /// The term that messages name.
    root: TermId,
    cursor: Cursor,
    /// The fuel that the cursor had when the steps were last counted.
    granted: i64,
    collector: Collector,
    watch: Watch,
}

impl<'a> Execution<'a> {
    pub(super) fn new(rewriter: &'a mut Rewriter, machine: &'a mut Machine, root: TermId) -> Self {
        let Machine {
            program,
            executable,
            heap,
            stack,
            ..
        } = machine;
        let collector = Collector::new(heap, rewriter.options.nursery);
        Self {
            rewriter,
            program,
            executable: executable.as_deref(),
            heap,
            stack,
            root,
            cursor: Cursor {
                address: START as usize,
                frame: 0,
                top: collector.nursery,
                fuel: 0,
            },
            granted: 0,
            collector,
            watch: Watch::new(),
        }
    }

    pub(super) fn normalise(mut self, node: Word) -> Outcome<TermId> {
        self.stack[FIRST_PARAMETER] = node;
        self.refuel()?;
        let mut pairs = Vec::new();
        loop {
            match self.run() {
                Stop::Entered => self.enter()?,
                Stop::HeapFull => self.collect()?,
                Stop::Compare(pair, [less, greater]) => match self.heap.compare(pair, &mut pairs) {
                    Ordering::Less => self.cursor.address = less as usize,
                    Ordering::Greater => self.cursor.address = greater as usize,
                    Ordering::Equal => {}
                },
                Stop::Recorded(node) => self.collector.recorded.push(node),
                Stop::Stuck(condition) => {
                    let condition = self.export(condition)?;
                    return Err(self.rewriter.stuck_marked_condition(condition));
                }
                Stop::Done(normal_form) => {
                    self.refuel()?;
                    return self.export(normal_form);
                }
            }
        }
    }

    fn run(&mut self) -> Stop {
        let (heap, nursery) = (&mut self.heap.words, self.collector.nursery as Word);
        match self.executable {
            Some(code) => code.run(self.program, heap, nursery, self.stack, &mut self.cursor),
            None => interpreter::run(self.program, heap, nursery, self.stack, &mut self.cursor),
        }
    }

    fn enter(&mut self) -> Outcome<()> {
        let frame = self.cursor.frame;
        if self.stack.len() < frame + WINDOW {
            let words = frame + frame / 8 + 2 * WINDOW;
            self.check_memory(self.heap.words.len(), words)?;
            self.stack.resize(words, 0);
        }
        self.refuel()?;
        let function = self.program.functions.get(&(self.cursor.address as u32));
        if let Some(&function) = function.filter(|_| self.watch.is_looking(self.work())) {
            let caller = frame - usize::from(Link::unpacked(self.stack[frame + LINK]).frame);
            let arity = self.heap.arity(function.raw());
            let arguments = &self.stack[frame + FIRST_PARAMETER..][..arity];
            self.watch.see(function, caller, arguments);
            self.watch.conclude(self.heap, self.rewriter)?;
        }
        Ok(())
    }

    fn collect(&mut self) -> Outcome<()> {
        let (cursor, held) = (&mut self.cursor, &mut self.watch.arguments);
        let collector = &mut self.collector;
        let words = collector.collect(self.program, self.heap, self.stack, cursor, held);
        self.check_memory(words, self.stack.len())?;
        self.heap.words.resize(words, 0);
        Ok(())
    }

    /// Counts the steps taken, and lets the interpreter take more.
    fn refuel(&mut self) -> Outcome<()> {
        let bytes = bytes(self.heap.words.len(), self.stack.len());
        let rewriter = &mut *self.rewriter;
        rewriter.count_steps((self.granted - self.cursor.fuel) as u64, self.root)?;
        rewriter.check_control(self.root, bytes)?;
        rewriter.report_steps()?;
        let allowed = POLL_STEPS.min(rewriter.options.max_steps - rewriter.steps) as i64;
        let is_watched = self.watch.is_looking(self.work());
        self.granted = if is_watched { -1 } else { allowed };
        self.cursor.fuel = self.granted;
        Ok(())
    }

    /// A cycle through conditions takes no steps, but it fills the stack.
    fn work(&self) -> u64 {
        self.rewriter.steps + self.cursor.frame as u64
    }

    fn check_memory(&self, heap_words: usize, stack_words: usize) -> Outcome<()> {
        let bytes = bytes(heap_words, stack_words);
        if heap_words + self.rewriter.terms.words.len() > MAX_HEAP_WORDS {
            return Err(self.rewriter.store_full(self.root, bytes));
        }
        self.rewriter.poll(self.root, bytes)
    }

    fn export(&mut self, node: Word) -> Outcome<TermId> {
        self.stack.truncate(2 * WINDOW);
        self.stack.shrink_to_fit();
        let limit = self.rewriter.room() / BYTES_PER_STORED_NODE;
        match self.heap.export(&[node], &mut self.rewriter.terms, limit) {
            Some(terms) => Ok(terms[0]),
            None => Err(self.rewriter.memory_limit(self.root)),
        }
    }
}

/// The heap counts twice, since a collection may copy all of it.
fn bytes(heap_words: usize, stack_words: usize) -> usize {
    (2 * heap_words + stack_words) * size_of::<Word>()
}
