//! Takes a guard apart. A function is a conjunction if one row of its truth table gives the value
//! that is wanted, whatever its name.

use procalg_spec::Outcome;

use super::{Check, Premise};
use crate::constraints::Constraint;
use crate::rewriter::{Rewriter, Template};
use crate::terms::TermId;
use crate::traverse::TermList;

/// A connective has no more operands that are not constant.
const MAX_OPERANDS: usize = 3;

#[derive(Clone)]
pub(super) struct Conjunct {
    pub(super) check: Check,
    /// The same, with an unknown for each slot.
    pub(super) constraint: Constraint,
    pub(super) slots: Vec<usize>,
    /// It gives a warning where it is stuck, so no later one may rule out values before it.
    pub(super) warns: bool,
    /// If it is stuck, the guard is still false where another conjunct is.
    pub(super) yields: bool,
}

/// A term, its two values, and the one that it must have.
type Demand = (TermId, [TermId; 2], TermId);

pub(super) struct Splitter<'a> {
    pub(super) rewriter: &'a mut Rewriter,
    /// One for each slot.
    pub(super) unknowns: &'a [TermId],
}

impl Splitter<'_> {
    /// In the order in which they are written. `None` if the specification has no Booleans.
    pub(super) fn conjuncts(&mut self, premises: &[Premise]) -> Outcome<Option<Vec<Conjunct>>> {
        let mut conjuncts = Vec::new();
        for &Premise { left, right, truth } in premises {
            let (constant, values) = match (right, self.rewriter.booleans) {
                (Some(right), _) => (right.0, self.two_values(right.0)),
                (None, Some(booleans)) => (booleans[1], Some(booleans)),
                (None, None) => return Ok(None),
            };
            let Some(values) = values.filter(|it| it.contains(&constant)) else {
                let check = Check::Same(left, Template(constant), truth);
                conjuncts.push(self.conjunct(check, true, false));
                continue;
            };
            let wanted = values[usize::from((values[1] == constant) == truth)];
            let mut pending = vec![((left.0, values, wanted), right.is_none())];
            while let Some(((term, values, wanted), yields)) = pending.pop() {
                match self.operands(term, values, wanted)? {
                    Some(operands) => {
                        let yields = yields && self.is_symmetric(term, &operands, values)?;
                        pending.extend(operands.into_iter().rev().map(|it| (it, yields)));
                    }
                    None => {
                        let other = values[usize::from(values[0] == wanted)];
                        let check = Check::Is(Template(term), [wanted, other]);
                        conjuncts.push(self.conjunct(check, right.is_some(), yields));
                    }
                }
            }
        }
        Ok(Some(conjuncts))
    }

    /// What it takes of the operands, if there is one way.
    fn operands(
        &mut self,
        term: TermId,
        results: [TermId; 2],
        wanted: TermId,
    ) -> Outcome<Option<Vec<Demand>>> {
        let mut arguments = TermList::from_slice(self.rewriter.arguments(term));
        let mut operands = Vec::new();
        for (position, &argument) in arguments.iter().enumerate() {
            match self.two_values(argument) {
                Some(values) if values.contains(&argument) => {}
                Some(values) => operands.push((position, argument, values)),
                None => return Ok(None),
            }
        }
        if operands.is_empty() || operands.len() > MAX_OPERANDS {
            return Ok(None);
        }
        let mut rows = Vec::new();
        for row in 0..1_usize << operands.len() {
            for (bit, &(position, _, values)) in operands.iter().enumerate() {
                arguments[position] = values[row >> bit & 1];
            }
            let terms = &mut self.rewriter.terms;
            let case = terms.make(terms.head(term), &arguments);
            match self.rewriter.normalise_if_quick(case)? {
                Some(result) if result == wanted => rows.push(arguments.clone()),
                Some(result) if results.contains(&result) => {}
                _ => return Ok(None),
            }
        }
        let [row] = &rows[..] else {
            return Ok(None);
        };
        let required =
            |(position, operand, values): (usize, _, _)| (operand, values, row[position]);
        Ok(Some(operands.into_iter().map(required).collect()))
    }

    /// Whether any one operand with the wrong value decides the connective, whatever the others are.
    fn is_symmetric(
        &mut self,
        term: TermId,
        operands: &[Demand],
        results: [TermId; 2],
    ) -> Outcome<bool> {
        for &(operand, values, wanted) in operands {
            let mut arguments = TermList::from_slice(self.rewriter.arguments(term));
            for (argument, index) in arguments.iter_mut().zip(0..) {
                if *argument == operand {
                    *argument = values[usize::from(values[0] == wanted)];
                } else if let Some(other) = operands.iter().find(|it| it.0 == *argument) {
                    let Some(sort) = self.rewriter.sort_of(other.2) else {
                        return Ok(false);
                    };
                    *argument = self.rewriter.unknown("operand", sort, index);
                }
            }
            let terms = &mut self.rewriter.terms;
            let case = terms.make(terms.head(term), &arguments);
            if !self
                .rewriter
                .normalise_if_quick(case)?
                .is_some_and(|it| results.contains(&it))
            {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn two_values(&mut self, term: TermId) -> Option<[TermId; 2]> {
        let slot = self.rewriter.terms.as_slot(term);
        self.rewriter
            .two_values(slot.map_or(term, |it| self.unknowns[it]))
    }

    fn conjunct(&mut self, check: Check, warns: bool, yields: bool) -> Conjunct {
        let (left, right) = match check {
            Check::Is(term, [wanted, _]) => (term.0, wanted),
            Check::Same(left, right, _) => (left.0, right.0),
        };
        let terms = &mut self.rewriter.terms;
        let slots = [terms.slots(left), terms.slots(right)].concat();
        let [left, right] = [left, right].map(|it| terms.instantiate(it, self.unknowns));
        let constraint = match check {
            Check::Is(..) if !warns => self.rewriter.requirement(left, right),
            Check::Same(_, _, false) => Constraint::Different(left, right),
            _ => Constraint::Equal(left, right),
        };
        Conjunct {
            check,
            constraint,
            slots,
            warns,
            yields,
        }
    }
}
