//! The cases that numbers bring. They have no constructors to split an unknown into.

use procalg_spec::Outcome;

use super::{Branch, Search};
use crate::constraints::Constraint;
use crate::ranges::Bounded;
use crate::sorts::Extent;
use crate::terms::TermId;
use crate::traverse::Visit;

/// A longer range stays a constraint, since a partner may yet pick one value from it.
pub const MAX_LISTED: u64 = 4096;

/// How far below the head of a constraint a Boolean operand is sought.
const OPERAND_DEPTH: usize = 8;

impl Search<'_> {
    /// Lists a short range, or drops a branch that the ranges of its terms rule out.
    pub(super) fn split_range(&mut self, branch: &Branch) -> Outcome<bool> {
        if !self.rewriter.has_numbers() || self.finite_unknowns(branch)?.1 {
            return Ok(false);
        }
        let constraints: Vec<_> = branch.constraints.iter().rev().copied().collect();
        let Some(survey) = self.rewriter.survey(&constraints, &branch.windows)? else {
            return Ok(true);
        };
        let listed = survey.values(self.rewriter, &[], self.max_listed, true);
        let Bounded::Values(unknown, values) = listed else {
            return Ok(false);
        };
        self.open_values(branch, unknown, &values);
        Ok(true)
    }

    pub(super) fn open_values(&mut self, branch: &Branch, unknown: TermId, values: &[TermId]) {
        for &value in values.iter().rev() {
            let case = self.open_case(branch, true);
            case.constraints.push(Constraint::Equal(unknown, value));
        }
    }

    /// The unknowns of finite sorts, and whether those are all.
    pub(super) fn finite_unknowns(&mut self, branch: &Branch) -> Outcome<(Vec<TermId>, bool)> {
        let (mut unknowns, mut finite) = (Vec::new(), Vec::new());
        for term in branch.constraints.iter().rev().flat_map(|it| it.terms()) {
            self.rewriter.collect_unknowns(term, &mut unknowns);
        }
        for &unknown in &unknowns {
            if let Some(sort) = self.rewriter.sort_of(unknown)
                && let Extent::Finite(_) = self.rewriter.extent(sort)?
            {
                finite.push(unknown);
            }
        }
        let are_all = finite.len() == unknowns.len();
        Ok((finite, are_all))
    }

    /// The leaves of a branch that cannot be split otherwise, by the values of its Boolean operands,
    /// as for `p == a || p == b`. `None` unless that decides all its constraints.
    pub(super) fn leaves_by_operands(&mut self, root: &Branch) -> Outcome<Option<Vec<Branch>>> {
        if !self.rewriter.has_numbers() || self.are_stuck(&root.constraints) {
            return Ok(None);
        }
        let (outer, spent) = (std::mem::take(&mut self.open), self.spent);
        let mut leaves = self.split_operand(root)?.then(Vec::new);
        while let Some(found) = &mut leaves
            && let Some(branch) = self.open.pop()
        {
            self.rewriter.control.check()?;
            let Some(branch) = self.simplified(branch)? else {
                continue;
            };
            if self.are_stuck(&branch.constraints) {
                found.push(branch);
            } else if self.is_spent(&branch)
                || !(self.split(&branch)? || self.split_operand(&branch)?)
            {
                (leaves, self.spent) = (None, spent);
            }
        }
        self.open = outer;
        Ok(leaves)
    }

    /// Opens a case for each value of the first Boolean operand that a constraint waits for.
    pub(super) fn split_operand(&mut self, branch: &Branch) -> Outcome<bool> {
        for (index, &constraint) in branch.constraints.iter().enumerate().rev() {
            let found = constraint.terms().find_map(|it| self.boolean_operand(it));
            let Some((operand, mut values)) = found else {
                continue;
            };
            // A true operand mostly binds an unknown, so that case is taken first.
            values.sort_by_key(|&it| self.rewriter.named_truth(it));
            for value in values {
                let visit = |terms: &crate::terms::Terms, part| match part == operand {
                    true => Visit::Replace(value),
                    false if terms.awaited(part).is_some() => Visit::Descend,
                    false => Visit::Replace(part),
                };
                let rest = constraint.try_map(|it| Ok(self.rewriter.terms.mapped(it, visit)))?;
                let required = self.rewriter.requirement(operand, value);
                let constraints = &mut self.open_case(branch, false).constraints;
                constraints[index] = rest;
                constraints.insert(index + 1, required);
            }
            return Ok(true);
        }
        Ok(false)
    }

    fn boolean_operand(&mut self, mut term: TermId) -> Option<(TermId, [TermId; 2])> {
        for _ in 0..OPERAND_DEPTH {
            let terms = &self.rewriter.terms;
            let is_waiting = |it| terms.awaited(it).is_some() && terms.as_unknown(it).is_none();
            terms.awaited(term)?;
            term = terms
                .arguments(term)
                .iter()
                .copied()
                .find(|&it| is_waiting(it))?;
            if let Some(values) = self.rewriter.two_values(term) {
                return Some((term, values));
            }
        }
        None
    }
}
