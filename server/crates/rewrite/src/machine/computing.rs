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
        let arguments: Words = slots.map(|&slot| self.register(slot.into())).collect();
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
        Ok(Some(Question {
            computation,
            arguments,
            term,
        }))
    }

    pub(super) fn receive(&mut self, question: &Question, answer: Option<TermId>) -> Outcome<()> {
        let Computation { link, entry, .. } = question.computation;
        let Some(term) = answer else {
            return self.call(entry, link, &question.arguments);
        };
        let (machine, top) = (&mut *self.machine, &mut self.run.cursor.top);
        machine.heap.mirror(self.rewriter, false);
        let value = (machine.heap).import(term, top, &mut self.rewriter.terms, &machine.procedures);
        self.set_register(link.to.into(), value);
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
        if left.as_i64().is_none() || right.as_i64().is_none() {
            self.rewriter.control.check()?;
        }
        if let Some(word) = number.as_i64().and_then(tags::from_small) {
            return Ok(Some(word));
        }
        let mut held = [self.run.collector.add_number(heap, number)];
        if self.run.collector.has_many_numbers() {
            self.run.cursor.address -= 1;
            self.collect(&mut held)?;
            self.run.cursor.address += 1;
        }
        Ok(Some(held[0]))
    }
}
