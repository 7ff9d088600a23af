//! One run of the machine: all that happens between the stretches of the inner loop.

use std::cmp::Ordering;

use procalg_spec::Outcome;

use super::Machine;
use super::collector::Collector;
use super::computing::Question;
use super::heap::Ordered;
use super::instructions::{Address, BOTTOM, END, Link, RoutineId};
use super::interpreter::{self, Cursor, LINK, RETURN_ADDRESS, Stop, WINDOW};
use super::native::{self, Ending};
use super::operations::FIRST_PARAMETER;
use super::watch::Watch;
use crate::rewriter::{Rewriter, Template};
use crate::tags::Word;
use crate::terms::{MAX_STORE_WORDS, TermId};

/// The number of steps between two looks at the cancel flag.
const POLL_STEPS: u64 = 1 << 18;
/// A result must fit in the store, where a node takes up to half as much again.
const MAX_HEAP_WORDS: usize = MAX_STORE_WORDS * 2 / 3;
/// With its share of the hash table, and of what the export itself needs.
const BYTES_PER_STORED_NODE: usize = 32;

/// Where a run's part of the heap and of the stack begin.
#[derive(Clone, Copy)]
pub(super) struct Floor {
    pub(super) top: usize,
    pub(super) frame: usize,
}

/// The term that messages name. An instance is stored only if one is needed.
#[derive(Clone, Copy)]
pub(super) enum Root<'a> {
    Term(TermId),
    Instance(Template, &'a [TermId]),
}

/// What a run keeps while the rewriter has the machine.
pub(super) struct Run<'a> {
    root: Root<'a>,
    floor: Floor,
    pub(super) cursor: Cursor,
    /// The fuel that the cursor had when the steps were last counted.
    granted: i64,
    pub(super) collector: Collector,
    watch: Watch,
}

pub(super) struct Execution<'a, 'b> {
    pub(super) rewriter: &'a mut Rewriter,
    pub(super) machine: &'a mut Machine,
    pub(super) run: &'a mut Run<'b>,
}

enum Pause {
    Done(TermId),
    Asks(Question),
}

impl Rewriter {
    /// Calls the routine, and gives the machine back. The heap is in use up to `top`.
    #[inline]
    pub(super) fn execute(
        &mut self,
        mut machine: Box<Machine>,
        top: usize,
        routine: RoutineId,
        arguments: &[Word],
        root: Root,
    ) -> Outcome<TermId> {
        let mut run = Run::new(self, &mut machine, top, root);
        let mut pause = Execution::new(self, &mut machine, &mut run).start(routine, arguments);
        let outcome = loop {
            let question = match pause {
                Ok(Pause::Asks(question)) => question,
                Ok(Pause::Done(term)) => break Ok(term),
                Err(failure) => break Err(failure),
            };
            let floor = machine.floor.replace(question.floor(&run.cursor));
            self.compiled.machine = Some(machine);
            let answer = self.answer(&question);
            machine = self.take_machine();
            machine.floor = floor;
            let mut execution = Execution::new(self, &mut machine, &mut run);
            pause = answer.and_then(|answer| {
                execution.receive(&question, answer)?;
                execution.advance()
            });
        };
        run.collector.close(&mut machine.heap);
        if machine.floor.is_none() {
            machine.heap.shrink();
            shrink_stack(&mut machine.stack);
        }
        self.compiled.machine = Some(machine);
        outcome
    }
}

impl<'a> Run<'a> {
    #[inline]
    fn new(rewriter: &Rewriter, machine: &mut Machine, top: usize, root: Root<'a>) -> Self {
        let floor = machine.floor();
        let fuel = allowed_steps(rewriter);
        Self {
            root,
            floor,
            cursor: Cursor {
                address: END as usize,
                frame: floor.frame,
                top,
                fuel,
                weight: 1,
            },
            granted: fuel,
            collector: Collector::new(&mut machine.heap, floor, top, rewriter.options.nursery),
            watch: Watch::new(),
        }
    }
}

impl<'a, 'b> Execution<'a, 'b> {
    #[inline]
    fn new(rewriter: &'a mut Rewriter, machine: &'a mut Machine, run: &'a mut Run<'b>) -> Self {
        Self {
            rewriter,
            machine,
            run,
        }
    }

    #[inline]
    fn start(&mut self, routine: RoutineId, arguments: &[Word]) -> Outcome<Pause> {
        self.call(self.machine.routines[routine].entry, BOTTOM, arguments)?;
        if self.machine.countdown[routine] == 0 && self.rewriter.options.runs_natively {
            self.run.cursor.address += 1;
            self.run_natively(routine)?;
            if self.run.cursor.address == END as usize {
                return self.finish(self.register(BOTTOM.to.into()));
            }
        }
        self.advance()
    }

    fn advance(&mut self) -> Outcome<Pause> {
        loop {
            let Machine {
                program,
                heap,
                stack,
                countdown,
                ..
            } = &mut *self.machine;
            let (nursery, cursor) = (self.run.collector.nursery, &mut self.run.cursor);
            match interpreter::run(
                program,
                &mut heap.words,
                nursery,
                stack,
                &mut countdown.raw,
                cursor,
            ) {
                Stop::Entered => self.enter()?,
                Stop::Hot(routine) => self.run_natively(routine)?,
                Stop::HeapFull => self.collect(&mut [], None)?,
                Stop::Compute(computation) => {
                    self.heed_control()?;
                    if let Some(question) = self.compute(computation)? {
                        return Ok(Pause::Asks(question));
                    }
                }
                Stop::Compare(pair, [less, greater]) => {
                    match heap.order(pair, Ordered::All, Some(&self.rewriter.terms)) {
                        Some(Ordering::Less) => cursor.address = less as usize,
                        Some(Ordering::Greater) => cursor.address = greater as usize,
                        _ => {}
                    }
                    self.heed_control()?;
                }
                Stop::Recorded(field) => self.run.collector.recorded.push(field),
                Stop::Stuck(condition) => {
                    let condition = self.export(condition)?;
                    return Err(self.rewriter.stuck_marked_condition(condition));
                }
                Stop::Done(normal_form) => return self.finish(normal_form),
            }
        }
    }

    #[inline]
    fn finish(&mut self, normal_form: Word) -> Outcome<Pause> {
        self.count_steps()?;
        if self.machine.floor.is_none() {
            shrink_stack(&mut self.machine.stack);
        }
        let term = self.export(normal_form)?;
        self.rewriter.terms.set_normal(term);
        Ok(Pause::Done(term))
    }

    /// The cursor is just past the routine's first instruction.
    #[inline]
    fn run_natively(&mut self, routine: RoutineId) -> Outcome<()> {
        if self.run.watch.is_looking(self.work()) {
            return Ok(());
        }
        let Run {
            cursor, collector, ..
        } = &mut *self.run;
        match native::run(self.machine, self.rewriter, routine, cursor, collector) {
            Ending::Untranslated => self.machine.countdown[routine] = u32::MAX,
            Ending::Returned(value) => {
                let header = &self.machine.stack[cursor.frame..];
                let link = Link::unpacked(header[LINK]);
                cursor.address = header[RETURN_ADDRESS] as usize;
                cursor.frame -= usize::from(link.frame);
                self.set_register(link.to.into(), value);
            }
            Ending::Stopped => return self.enter(),
        }
        Ok(())
    }

    /// Pushes a frame that returns to the cursor.
    #[inline]
    pub(super) fn call(&mut self, entry: Address, link: Link, arguments: &[Word]) -> Outcome<()> {
        self.run.cursor.frame += usize::from(link.frame);
        self.make_window()?;
        let cursor = &mut self.run.cursor;
        let frame = &mut self.machine.stack[cursor.frame..];
        (frame[RETURN_ADDRESS], frame[LINK]) = (cursor.address as Word, link.packed());
        for (parameter, &argument) in frame[FIRST_PARAMETER..].iter_mut().zip(arguments) {
            *parameter = argument;
        }
        cursor.address = entry as usize;
        Ok(())
    }

    #[inline]
    pub(super) fn register(&self, register: usize) -> Word {
        self.machine.stack[self.run.cursor.frame + register]
    }

    #[inline]
    pub(super) fn set_register(&mut self, register: usize, value: Word) {
        self.machine.stack[self.run.cursor.frame + register] = value;
    }

    pub(super) fn root(&mut self) -> TermId {
        let term = match self.run.root {
            Root::Term(term) => term,
            Root::Instance(template, values) => self.rewriter.terms.instantiate(template.0, values),
        };
        self.run.root = Root::Term(term);
        term
    }

    fn enter(&mut self) -> Outcome<()> {
        self.make_window()?;
        if self.run.cursor.fuel < 0 || self.run.watch.is_looking(self.work()) {
            self.refuel()?;
        }
        let Cursor { address, frame, .. } = self.run.cursor;
        if self.run.watch.is_looking(self.work())
            && let Some(&function) = self.machine.program.functions.get(&(address as Address))
        {
            let stack = &self.machine.stack;
            let caller = frame - usize::from(Link::unpacked(stack[frame + LINK]).frame);
            let arity = self.rewriter.terms.arity(function);
            let watch = &mut self.run.watch;
            watch.see(function, caller, &stack[frame + FIRST_PARAMETER..][..arity]);
            watch.conclude(&mut self.machine.heap, self.rewriter)?;
        }
        Ok(())
    }

    /// Makes sure that the top frame can address all its registers.
    #[inline]
    fn make_window(&mut self) -> Outcome<()> {
        let frame = self.run.cursor.frame;
        if self.machine.stack.len() < frame + WINDOW {
            let words = frame + frame / 8 + 2 * WINDOW;
            self.check_memory(words)?;
            self.machine.stack.resize(words, 0);
            self.refuel()?;
        }
        Ok(())
    }

    /// See [`Collector::collect`].
    pub(super) fn collect(&mut self, held: &mut [Word], base: Option<usize>) -> Outcome<()> {
        let Machine {
            program,
            heap,
            stack,
            ..
        } = &mut *self.machine;
        let Run {
            cursor,
            collector,
            watch,
            ..
        } = &mut *self.run;
        let held = watch.arguments.iter_mut().chain(held);
        collector.collect(program, heap, stack, cursor, held, base);
        self.check_memory(self.machine.stack.len())?;
        self.machine.heap.reserve(self.run.collector.nursery.end);
        Ok(())
    }

    #[inline]
    pub(super) fn count_steps(&mut self) -> Outcome<()> {
        let steps = (self.run.granted - self.run.cursor.fuel) as u64;
        self.run.granted = self.run.cursor.fuel;
        if self.rewriter.steps + steps <= self.rewriter.options.max_steps {
            self.rewriter.steps += steps;
            return Ok(());
        }
        let root = self.root();
        self.rewriter.count_steps(steps, root)
    }

    /// For an instruction that may take as long as a great many steps.
    #[inline]
    fn heed_control(&mut self) -> Outcome<()> {
        match self.rewriter.control.check() {
            Ok(()) => Ok(()),
            Err(_) => self.refuel(),
        }
    }

    /// Counts the steps taken, and lets the machine take more.
    fn refuel(&mut self) -> Outcome<()> {
        self.count_steps()?;
        let (root, bytes) = (self.root(), self.bytes(self.machine.stack.len()));
        self.rewriter.check_control(root, bytes)?;
        self.rewriter.report_steps()?;
        let is_watched = self.run.watch.is_looking(self.work());
        self.run.granted = if is_watched {
            -1
        } else {
            allowed_steps(self.rewriter)
        };
        self.run.cursor.fuel = self.run.granted;
        Ok(())
    }

    /// A cycle through conditions takes no steps, but it fills the stack.
    #[inline]
    fn work(&self) -> u64 {
        self.rewriter.steps + (self.run.cursor.frame - self.run.floor.frame) as u64
    }

    fn check_memory(&mut self, stack_words: usize) -> Outcome<()> {
        let (root, bytes) = (self.root(), self.bytes(stack_words));
        let own_words = self.run.collector.nursery.end - self.machine.heap.base;
        if own_words + self.rewriter.terms.words.len() > MAX_HEAP_WORDS {
            return Err(self.rewriter.store_full(root, bytes));
        }
        self.rewriter.poll(root, bytes)
    }

    /// The heap counts twice, since a collection may copy all of it.
    fn bytes(&self, stack_words: usize) -> usize {
        let collector = &self.run.collector;
        let heap_words = collector.nursery.end - self.machine.heap.base;
        (2 * heap_words + collector.number_words() + stack_words) * size_of::<Word>()
    }

    #[inline]
    pub(super) fn export(&mut self, node: Word) -> Outcome<TermId> {
        let limit = self.rewriter.room() / BYTES_PER_STORED_NODE;
        match self
            .machine
            .heap
            .export(node, &mut self.rewriter.terms, limit)
        {
            Some(term) => Ok(term),
            None => {
                let root = self.root();
                Err(self.rewriter.memory_limit(root))
            }
        }
    }
}

#[inline]
fn allowed_steps(rewriter: &Rewriter) -> i64 {
    POLL_STEPS.min(rewriter.options.max_steps.saturating_sub(rewriter.steps)) as i64
}

#[inline]
fn shrink_stack(stack: &mut Vec<Word>) {
    if stack.len() > 2 * WINDOW {
        stack.truncate(2 * WINDOW);
        stack.shrink_to_fit();
    }
}
