//! Solves the guards of an offer by narrowing.
//!
//! States that differ often have the same guards, such as a bound on the index into a list, so
//! solutions are remembered. Conjuncts that share no unknown are solved, and remembered, apart.

use std::sync::Arc;

use procalg_rewrite::{Constraint, NARROWING_BUDGET, Solution, TermId};
use procalg_spec::{FailureKind, Outcome};

use super::Solver;
use crate::offer::Conditions;
use crate::program::Test;

/// The solutions of conjuncts are not multiplied out past this many.
const MAX_PRODUCT: usize = 1_000_000;

impl Solver {
    /// For closed values that are not expected to come again.
    pub(crate) fn closed_guard(&mut self, test: Test, environment: &[TermId]) -> Outcome<bool> {
        let mut value = |side| self.side(side, environment, test.span);
        let (left, right) = (value(test.left)?, test.right.map(value).transpose()?);
        match right {
            Some(right) => self.guard_value([left, right], test.span),
            None => (self.rewriter.truth(left))
                .ok_or_else(|| self.rewriter.stuck_guard(left).at(test.span)),
        }
    }

    pub(super) fn solutions(&mut self, conditions: &Conditions) -> Outcome<Arc<[Solution]>> {
        if let Some(known) = self.searches.get(&conditions.constraints) {
            return Ok(Arc::clone(known));
        }
        let solutions: Arc<[Solution]> = match self.solve_apart(conditions) {
            Ok(Some(solutions)) => solutions.into(),
            Err(failure) if failure.kind() == FailureKind::Cancelled => return Err(failure),
            // What goes wrong in one conjunct is an error only where the others hold.
            _ => self.solve(conditions, NARROWING_BUDGET)?.into(),
        };
        // A search that failed is done again, so that its note is.
        if !solutions.is_empty() || !self.is_simulating() {
            let constraints = conditions.constraints.clone();
            self.searches
                .insert(constraints, Arc::clone(&solutions), solutions.len());
        }
        Ok(solutions)
    }

    /// `None` unless there are several independent groups of conjuncts, and each is solved in full.
    fn solve_apart(&mut self, conditions: &Conditions) -> Outcome<Option<Vec<Solution>>> {
        if self.own_unknowns_in(conditions.terms()).len() < 2 {
            return Ok(None);
        }
        let conjuncts = self.rewriter.conjuncts(&conditions.constraints)?;
        let groups = self.independent_groups(conjuncts.unwrap_or_default());
        if groups.len() < 2 {
            return Ok(None);
        }
        let mut product = vec![Solution::default()];
        for constraints in groups {
            let group = Conditions {
                constraints,
                memberships: Vec::new(),
                span: conditions.span,
            };
            let solutions = self.solutions(&group)?;
            let is_closed = |it: &Solution| {
                it.residual.is_empty() && it.bindings.iter().all(|it| self.rewriter.is_closed(it.1))
            };
            if !solutions.iter().all(is_closed) || product.len() * solutions.len() > MAX_PRODUCT {
                return Ok(None);
            }
            let pairs = product
                .iter()
                .flat_map(|left| solutions.iter().map(move |it| (left, it)));
            let both = |(left, right): (&Solution, &Solution)| Solution {
                bindings: [&left.bindings[..], &right.bindings].concat(),
                residual: Vec::new(),
            };
            product = pairs.map(both).collect();
        }
        Ok(Some(product))
    }

    fn independent_groups(&self, conjuncts: Vec<Constraint>) -> Vec<Vec<Constraint>> {
        let mut groups: Vec<(Vec<TermId>, Vec<Constraint>)> = Vec::new();
        for conjunct in conjuncts {
            let mut own = Vec::new();
            conjunct
                .terms()
                .for_each(|it| self.rewriter.collect_unknowns(it, &mut own));
            let (mut unknowns, mut constraints) = (own.clone(), Vec::new());
            for sharing in groups.extract_if(.., |group| own.iter().any(|it| group.0.contains(it)))
            {
                unknowns.extend(sharing.0);
                constraints.extend(sharing.1);
            }
            constraints.push(conjunct);
            groups.push((unknowns, constraints));
        }
        groups.into_iter().map(|it| it.1).collect()
    }
}
