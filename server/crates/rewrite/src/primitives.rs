//! Primitives on stored terms. The machine takes the common cases by itself, and asks here for the
//! rest.

use std::cmp::Ordering;

use procalg_spec::{
    Arithmetic, BuiltinSort, Comparison, NoNumber, Number, Outcome, Primitive, Symbol,
};
use rustc_hash::FxHashSet;

use crate::builtins::Computed;
use crate::matching::Verdict;
use crate::rewriter::Rewriter;
use crate::terms::{HeadId, TermId};

/// From this size of its operands on, an operation takes long enough to look at the limits first.
/// A power may do so on any.
const POLLED_BITS: usize = 1 << 12;

/// What two normal forms show of how their values are ordered.
enum Order {
    Known(Ordering),
    Awaits(TermId),
    Stuck,
}

impl Rewriter {
    pub(crate) fn compute_primitive(
        &mut self,
        primitive: Primitive,
        term: TermId,
    ) -> Outcome<Computed> {
        let truth = match (primitive, self.terms.arguments(term)) {
            (Primitive::Exists { body }, _) => {
                return self.quantify(term, body, true);
            }
            (Primitive::ForAll { body }, _) => {
                return self.quantify(term, body, false);
            }
            (Primitive::Arithmetic(operation), &[left, right] | &[left @ right]) => {
                return self.compute_number(operation, [left, right], term);
            }
            (Primitive::Comparison(comparison), &[left, right]) => {
                match self.order(comparison, left, right) {
                    Order::Known(order) => comparison.accepts(order),
                    Order::Awaits(unknown) => return Ok(Computed::Awaits(unknown)),
                    Order::Stuck => return Ok(Computed::Nothing),
                }
            }
            (Primitive::Precedes, &[left, right]) => match self.terms.precedes(left, right) {
                Verdict::Awaits(unknown) => return Ok(Computed::Awaits(unknown)),
                verdict => verdict == Verdict::Always,
            },
            _ => return Ok(Computed::Nothing),
        };
        Ok(self.truth_for(term, truth))
    }

    /// A truth value as the result of this application of a primitive.
    pub(crate) fn truth_for(&mut self, term: TermId, truth: bool) -> Computed {
        match self.truths_of(self.terms.head(term)) {
            Some(truths) => Computed::Result(truths[usize::from(truth)]),
            None => Computed::Nothing,
        }
    }

    /// False and true, as the primitive with this head gives them.
    pub(crate) fn truths_of(&mut self, head: HeadId) -> Option<[TermId; 2]> {
        let symbols = match self.spec.functions.raw.get(head.index()) {
            None => [false, true].map(Symbol::Boolean),
            Some(function) => match self.spec.sorts[function.result].builtin? {
                BuiltinSort::Booleans { falsehood, truth } => {
                    [falsehood, truth].map(Symbol::Function)
                }
                BuiltinSort::Numbers(_) => return None,
            },
        };
        let truths = symbols.map(|it| self.terms.apply(&it, &[]));
        truths.iter().for_each(|&it| self.terms.set_normal(it));
        Some(truths)
    }

    /// `None` if the operation has no value for the operands. A limit names `root`.
    pub(crate) fn calculate(
        &self,
        operation: Arithmetic,
        [left, right]: [&Number; 2],
        root: TermId,
    ) -> Outcome<Option<Number>> {
        if left.bits() + right.bits() > POLLED_BITS || operation == Arithmetic::Power {
            self.poll(root, 0)?;
        }
        match operation.apply(left, right) {
            Ok(number) => Ok(Some(number)),
            Err(NoNumber::Undefined) => Ok(None),
            Err(NoNumber::TooLarge) => Err(self.number_limit(root)),
        }
    }

    fn compute_number(
        &mut self,
        operation: Arithmetic,
        operands: [TermId; 2],
        term: TermId,
    ) -> Outcome<Computed> {
        let [Some(left), Some(right)] = operands.map(|it| self.terms.number(it)) else {
            let awaited = operands.into_iter().find_map(|it| self.terms.awaited(it));
            return Ok(awaited.map_or(Computed::Nothing, Computed::Awaits));
        };
        Ok(match self.calculate(operation, [&left, &right], term)? {
            Some(number) => Computed::Result(self.terms.of_number(&number)),
            None => {
                self.divisions.has_failed = true;
                Computed::Nothing
            }
        })
    }

    /// An ordering needs the first difference. For equality any difference of constructors will do.
    fn order(&self, comparison: Comparison, left: TermId, right: TermId) -> Order {
        let terms = &self.terms;
        let is_free = |term| self.rules.is_free(terms.head(term), terms);
        let mut doubt = Order::Known(Ordering::Equal);
        let (mut pending, mut seen) = (vec![(left, right)], FxHashSet::default());
        while let Some((left, right)) = pending.pop() {
            if left == right || !seen.insert((left, right)) {
                continue;
            }
            if let Some(unknown) = terms.awaited(left).or(terms.awaited(right)) {
                if !matches!(doubt, Order::Awaits(_)) {
                    doubt = Order::Awaits(unknown);
                }
            } else if !is_free(left) || !is_free(right) {
                // Two stuck terms with unknowns may yet turn out to be the same.
                doubt = match (terms.same(left, right), doubt) {
                    (_, Order::Awaits(unknown)) | (Verdict::Awaits(unknown), _) => {
                        Order::Awaits(unknown)
                    }
                    _ => Order::Stuck,
                };
            } else if terms.head(left) != terms.head(right) {
                return Order::Known(terms.compare(left, right));
            } else {
                pending.extend(terms.argument_pairs(left, right).rev());
                continue;
            }
            if !comparison.is_equality() {
                break;
            }
        }
        doubt
    }
}
