//! The applications of primitives and built-in operations that the inner loop leaves: those on large
//! numbers and on terms, and those that only the rewriter can compute.

use procalg_spec::{NoNumber, Outcome};

use super::execution::{Execution, Floor};
use super::instructions::Computation;
use super::interpreter::Cursor;
use super::operations::Method;
use crate::builtins::Computed;
use crate::rewriter::Rewriter;
use crate::tags::{self, Word};
use crate::terms::TermId;
use crate::traverse::TermList;

type Words = smallvec::SmallVec<[Word; 4]>;

/// An application that the rewriter must compute.
pub(super) struct Question {
    computation: Computation,
    arguments: Words,
    term: TermId,
}

impl Question {
    /// Where a run may start without harm to the one that asks.
    pub(super) fn floor(&self, cursor: &Cursor) -> Floor {
        Floor {
            top: cursor.top,
            frame: cursor.frame + usize::from(self.computation.link.frame),
        }
    }
}

impl Rewriter {
    /// The normal form, or `None` if that is for the equations of the function.
    pub(super) fn answer(&mut self, question: &Question) -> Outcome<Option<TermId>> {
        let term = question.term;
        let result = match question.computation.method {
            Method::Evaluator => term,
            _ => match self.compute(term)? {
                Computed::Result(result) => result,
                _ if self.terms.function(term).is_some() => return Ok(None),
                _ => {
                    self.terms.set_normal(term);
                    term
                }
            },
        };
        if self.terms.is_normal(result) {
            return Ok(Some(result));
        }
        let work = || self.normalise_observed(result, None).map(Some);
        stacker::maybe_grow(256 << 10, 8 << 20, work)
    }
}

impl Execution<'_, '_> {
    /// Completes the instruction before the cursor, unless that takes the rewriter.
    pub(super) fn compute(&mut self, index: u32) -> Outcome<Option<Question>> {
        let program = &self.machine.program;
        let computation = program.computations[index as usize];
        let slots = computation.arguments.of(&program.operands).iter();
        let mut arguments: Words = slots.map(|&slot| self.register(slot.into())).collect();
        if let Some(value) = self.value(computation.method, &arguments)? {
            self.set_register(computation.link.to.into(), value);
            return Ok(None);
        }
        self.count_steps()?;
        let mut stored = TermList::new();
        for &argument in &arguments {
            stored.push(self.export(argument)?);
        }
        let term = self.rewriter.terms.make(computation.function, &stored);
        // Without room for the store, no other run could start, and each answer would be copied.
        let base = self.machine.heap.wanted_base(&self.rewriter.terms);
        if base.is_some() && self.machine.floor.is_none() {
            self.collect_within(&mut arguments, base)?;
        }
        Ok(Some(Question {
            computation,
            arguments,
            term,
        }))
    }

    pub(super) fn receive(&mut self, question: &Question, answer: Option<TermId>) -> Outcome<()> {
        let Computation { link, entry, .. } = question.computation;
        self.machine.heap.mirror(self.rewriter, false);
        let arguments = self.keep_stored_arguments(question);
        let Some(term) = answer else {
            return self.call(entry, link, &arguments);
        };
        let (machine, top) = (&mut *self.machine, &mut self.run.cursor.top);
        let value = (machine.heap).import(term, top, &mut self.rewriter.terms, &machine.procedures);
        self.set_register(link.to.into(), value);
        Ok(())
    }

    /// Goes on with the stored form of each argument, so that the next question need not store it again.
    fn keep_stored_arguments(&mut self, question: &Question) -> Words {
        let (machine, terms) = (&mut *self.machine, &self.rewriter.terms);
        let slots = question.computation.arguments.of(&machine.program.operands);
        let mut arguments = question.arguments.clone();
        for (rank, &stored) in terms.arguments(question.term).iter().enumerate() {
            if machine.heap.is_in_place(stored, terms) {
                arguments[rank] = stored.0;
                machine.stack[self.run.cursor.frame + usize::from(slots[rank])] = stored.0;
            }
        }
        arguments
    }

    /// Collects in the middle of the instruction before the cursor.
    fn collect_within(&mut self, held: &mut [Word], base: Option<usize>) -> Outcome<()> {
        self.run.cursor.address -= 1;
        self.collect(held, base)?;
        self.run.cursor.address += 1;
        Ok(())
    }

    fn value(&mut self, method: Method, arguments: &[Word]) -> Outcome<Option<Word>> {
        let (heap, terms) = (&mut self.machine.heap, &self.rewriter.terms);
        let (&[left, right] | &[left @ right]) = arguments else {
            return Ok(None);
        };
        let operation = match method {
            Method::Arithmetic(operation) => operation,
            Method::Comparison {
                comparison,
                ordered,
                truths,
            } => {
                let order = match ordered {
                    Some(ordered) => heap.order([left, right], ordered, Some(terms)),
                    None => (heap.number(left, terms).zip(heap.number(right, terms)))
                        .map(|(left, right)| left.cmp(&right)),
                };
                return Ok(order.map(|it| truths[usize::from(comparison.accepts(it))].0));
            }
            Method::Rewriter | Method::Evaluator => return Ok(None),
        };
        let Some((left, right)) = heap.number(left, terms).zip(heap.number(right, terms)) else {
            return Ok(None);
        };
        let number = match operation.apply(&left, &right) {
            Ok(number) => number,
            Err(NoNumber::Undefined) => return Ok(None),
            Err(NoNumber::TooLarge) => {
                let root = self.root();
                return Err(self.rewriter.number_limit(root));
            }
        };
        if let Some(word) = number.as_i64().and_then(tags::from_small) {
            return Ok(Some(word));
        }
        let mut held = [self.run.collector.add_number(heap, number)];
        if self.run.collector.has_many_numbers() {
            self.collect_within(&mut held, None)?;
        }
        Ok(Some(held[0]))
    }
}
