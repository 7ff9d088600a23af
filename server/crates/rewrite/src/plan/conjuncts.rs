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

pub(super) struct Conjunct {
    pub(super) check: Check,
    /// The same, with an unknown for each slot.
    pub(super) constraint: Constraint,
    pub(super) slots: Vec<usize>,
    /// It gives a warning where it is stuck, so no later one may rule out values before it.
    pub(super) warns: bool,
}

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
                conjuncts.push(self.conjunct(check, true));
                continue;
            };
            let wanted = values[usize::from((values[1] == constant) == truth)];
            let mut pending = vec![(left.0, values, wanted)];
            while let Some((term, values, wanted)) = pending.pop() {
                match self.operands(term, values, wanted)? {
                    Some(operands) => pending.extend(operands.into_iter().rev()),
                    None => {
                        let other = values[usize::from(values[0] == wanted)];
                        let check = Check::Is(Template(term), [wanted, other]);
                        conjuncts.push(self.conjunct(check, right.is_some()));
                    }
                }
            }
        }
        Ok(Some(conjuncts))
    }

    /// The operands with their two values and the one that each must have, if there is one way.
    fn operands(
        &mut self,
        term: TermId,
        results: [TermId; 2],
        wanted: TermId,
    ) -> Outcome<Option<Vec<(TermId, [TermId; 2], TermId)>>> {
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

    fn two_values(&mut self, term: TermId) -> Option<[TermId; 2]> {
        let slot = self.rewriter.terms.as_slot(term);
        self.rewriter
            .two_values(slot.map_or(term, |it| self.unknowns[it]))
    }

    fn conjunct(&mut self, check: Check, warns: bool) -> Conjunct {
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
        }
    }
}
