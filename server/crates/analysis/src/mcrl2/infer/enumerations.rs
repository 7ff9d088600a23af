//! Lists, sets and bags whose elements are written out.

use super::faults::settled;
use super::{Inference, Meaning, NodeId, Problem, Purpose, Step, Stop, TypedId};
use crate::mcrl2::sort::{Container, Sort};

impl Inference<'_> {
    /// Each element is read with the sort of the one before it, and may change that sort.
    pub(super) fn list(&mut self, node: NodeId, expected: &Sort) -> Step {
        let elements = self.nodes[node].operands.clone();
        if elements.is_empty() {
            return self.empty(node, Container::List, expected);
        }
        let wanted = wanted_element(Container::List, expected);
        let (mut sort, mut narrowing) = (wanted.clone(), None);
        for (position, &element) in elements.iter().enumerate() {
            let typed = match self.attempt(element, &sort)? {
                Ok(typed) if self.fits(typed, &sort) => typed,
                Ok(typed) => {
                    let own = self.sort(typed).clone();
                    let needed = std::mem::replace(&mut sort, own.clone());
                    let fault = Problem::Mismatch(vec![needed], own).of(element);
                    narrowing.get_or_insert(fault.about(element, Purpose::Operand(node, position)));
                    typed
                }
                Err(fault) => {
                    let fault = fault.about(element, Purpose::Operand(node, position));
                    match self.attempt(element, &Sort::Unknown)? {
                        Ok(own) if self.may_widen(&sort, own, wanted) => own,
                        Ok(own) if self.sort(own).has_smaller_numbers_than(&sort) => {
                            sort = self.sort(own).clone();
                            narrowing.get_or_insert(fault);
                            own
                        }
                        _ => return Err(Stop::Fault(narrowing.unwrap_or(fault))),
                    }
                }
            };
            if *self.sort(typed) == Sort::Error {
                return self.abandon_enumeration(node);
            }
            sort = sort.joined(self.sort(typed)).unwrap_or(sort);
        }
        let typed = (0..elements.len()).map(|position| self.element(node, position, &sort));
        // If an element that takes no upcast narrowed the sort, the others are not to blame.
        let typed = settled(typed.collect::<Step<_>>())?;
        let typed = typed.map_err(|fault| Stop::Fault(narrowing.unwrap_or(fault)))?;
        Ok(self.written(node, Sort::container(Container::List, sort), typed))
    }

    /// The elements must have one sort, or all be numbers.
    pub(super) fn set_or_bag(&mut self, node: NodeId, kind: Container, expected: &Sort) -> Step {
        let count = self.nodes[node].operands.len();
        if count == 0 {
            return self.empty(node, kind, expected);
        }
        let stride = if kind == Container::FBag { 2 } else { 1 };
        let wanted = wanted_element(kind, expected);
        let mut sort = Sort::Unknown;
        for position in (0..count).step_by(stride) {
            let typed = self.operand(node, position, wanted)?;
            sort = match (&sort, self.sort(typed)) {
                (_, Sort::Error) => return self.abandon_enumeration(node),
                (Sort::Number(left), Sort::Number(right)) => Sort::Number(*left.max(right)),
                (Sort::Unknown, own) | (own, Sort::Unknown) => own.clone(),
                (before, own) if before == own => own.clone(),
                _ => return Err(self.misfit(typed, vec![sort.clone()], node, position)),
            };
        }
        let typed = (0..count).map(|position| match position % stride {
            0 => self.element(node, position, &sort),
            _ => self.element(node, position, &Sort::NAT),
        });
        let typed = typed.collect::<Step<_>>()?;
        let finite = self.written(node, Sort::container(kind, sort.clone()), typed);
        Ok(match expected {
            Sort::Container(other, _) if *other == kind.unbounded() => {
                self.cast(finite, Sort::container(*other, sort))
            }
            _ => finite,
        })
    }

    fn empty(&mut self, node: NodeId, kind: Container, expected: &Sort) -> Step {
        let sort = Sort::container(kind, Sort::Unknown);
        self.leaf(node, Meaning::AsWritten, &sort, expected)
    }

    fn element(&mut self, node: NodeId, position: usize, sort: &Sort) -> Step {
        let typed = self.operand(node, position, sort)?;
        Ok(match self.fits(typed, sort) {
            true => typed,
            false => self.cast(typed, sort.clone()),
        })
    }

    /// Whether an element that lacks the sort of those before it may give its own to the list.
    fn may_widen(&self, before: &Sort, element: TypedId, wanted: &Sort) -> bool {
        let joined = before.joined(self.sort(element));
        joined.is_some_and(|it| it != *before && it.unified(wanted).is_some())
    }

    /// Errors further on are still found.
    fn abandon_enumeration(&mut self, node: NodeId) -> Step {
        for element in self.nodes[node].operands.clone() {
            _ = self.attempt(element, &Sort::Unknown)?;
        }
        Ok(self.abandon(node))
    }
}

fn wanted_element(kind: Container, expected: &Sort) -> &Sort {
    match expected {
        Sort::Container(other, element) if other.unbounded() == kind.unbounded() => element,
        _ => &Sort::Unknown,
    }
}
