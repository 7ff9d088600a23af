//! Quantifiers over sorts that cannot be listed.
//!
//! The variable gets a *generic* value: an unknown that stands for all values but finitely many.
//! A test that meets it must come out the same for all of those, and the others become its
//! *exceptions*, each of which is tried by itself. A test that has no such outcome stays open.

use procalg_lts::Numbering;
use procalg_rewrite::{Constraint, NARROWING_BUDGET, Solution, TermId};
use procalg_spec::{Code, Excerpt, Failure, Outcome, VariableId, brief};

use super::data::{Data, caught};

/// A fixpoint may pass a generic value to the quantifier that made it. This bounds such a chain.
const MAX_DEPTH: usize = 32;
/// Narrowing that cannot end takes long to give up, and the opposite claim may spare it.
const BUDGETS: [usize; 2] = [256, NARROWING_BUDGET];
/// An open test is tried with so many values, of which a few for each outcome become exceptions.
const SAMPLES: usize = 256;
const KEPT_SAMPLES: usize = 8;
/// Of two generic values in an open test, the outer one gets so many exceptions.
const OUTER_SAMPLES: usize = 4;

pub(super) struct Generic {
    variable: VariableId,
    /// The length of the chain of generic values that were in scope when it was made.
    depth: usize,
    /// They may hold older generic values.
    pub exceptions: Numbering<TermId>,
}

impl Data<'_> {
    /// `scope` has the values of the variables around it.
    pub(super) fn generic(&mut self, variable: VariableId, scope: &[TermId]) -> Outcome<TermId> {
        let outer = self.generics_in(scope.iter().copied().filter(|&it| it != TermId::UNSET));
        let depth = outer.iter().map(|it| self.generics[it].depth + 1).max();
        let depth = depth.unwrap_or(0);
        if depth > MAX_DEPTH {
            let reason = "a fixpoint hands its value on, and no label or `val` bounds it";
            return Err(self.undecided(variable, reason));
        }
        let declared = &self.formula.variables[variable];
        let unknown = self.rewriter.fresh(&declared.name, declared.sort);
        let generic = Generic {
            variable,
            depth,
            exceptions: Numbering::default(),
        };
        self.generics.insert(unknown, generic);
        Ok(unknown)
    }

    /// Whether the claims hold together of their generic values. `denial` says that they do not.
    pub(super) fn generic_truth(
        &mut self,
        claims: &[Constraint],
        denial: Option<Constraint>,
        place: Option<&Excerpt>,
    ) -> Outcome<bool> {
        for budget in BUDGETS {
            if self.is_exceptional(claims, budget)? {
                return Ok(false);
            }
            if let Some(denial) = denial
                && self.is_exceptional(&[denial], budget)?
            {
                return Ok(true);
            }
        }
        let generics = self.generics_in(claims.iter().flat_map(|it| it.terms()));
        let newest = generics[generics.len() - 1];
        match generics[..] {
            [only] => self.except_samples(only, claims)?,
            // With a value for the outer one, the test may be decided for the inner one.
            [outer, _] if self.generics[&outer].depth == 0 => {
                for sample in self.samples(self.generics[&outer].variable, OUTER_SAMPLES)? {
                    self.except(outer, sample);
                }
            }
            _ => {}
        }
        let test = brief(place.map_or("", Excerpt::text), 80);
        let reason =
            format!("no finite list of values says where `{test}` holds, or where it fails");
        Err(self.undecided(self.generics[&newest].variable, &reason))
    }

    /// Why a generic value does not count for the one who picks it: there may be no such value.
    pub(super) fn doubt_on_generic(&mut self, variable: VariableId) -> Outcome<Option<Failure>> {
        let reason = "it depends on values that no label holds, and those cannot be listed";
        Ok((!self.has_endless_values(variable)?).then(|| self.undecided(variable, reason)))
    }

    /// A value as a person is told it. For a generic one that is an example, if there is one.
    pub(super) fn example(&mut self, value: TermId) -> Outcome<Option<TermId>> {
        let is_closed = |it: &TermId| self.rewriter.is_closed(*it);
        let generic = self.generics.get(&value);
        let Some(generic) = generic.filter(|it| it.exceptions.iter().all(is_closed)) else {
            return Ok(Some(value).filter(is_closed));
        };
        let samples = self.samples(generic.variable, generic.exceptions.len() + 1)?;
        let exceptions = &self.generics[&value].exceptions;
        Ok(samples.into_iter().find(|it| !exceptions.contains(it)))
    }

    pub(super) fn undecided(&self, variable: VariableId, reason: &str) -> Failure {
        let name = &self.formula.variables[variable].name;
        let sort = match &self.rewriter.spec().sorts[self.sort_of(variable)] {
            _ if self.is_untyped(variable) => String::new(),
            sort => format!(" of sort `{}`", sort.declaration.name),
        };
        let message = format!(
            "cannot decide the quantifier over `{name}`{sort}: {reason}; \
             let a label give `{name}` its value, or bound it in a `val`"
        );
        self.at_variable(Failure::new(Code::UndecidedQuantifier, message), variable)
    }

    /// The oldest first.
    fn generics_in(&self, terms: impl Iterator<Item = TermId>) -> Vec<TermId> {
        let mut unknowns = Vec::new();
        terms.for_each(|it| self.rewriter.collect_unknowns(it, &mut unknowns));
        unknowns.sort_by_key(|it| self.generics.get_index_of(it));
        unknowns
    }

    /// Whether only exceptions meet the claims, once those that are needed for it are added.
    fn is_exceptional(&mut self, claims: &[Constraint], budget: usize) -> Outcome<bool> {
        let Ok(solutions) = caught(self.rewriter.solve(claims, budget))? else {
            return Ok(false);
        };
        let exceptions = solutions.iter().map(|it| self.exception_for(it));
        let Some(exceptions) = exceptions.collect::<Option<Vec<_>>>() else {
            return Ok(false);
        };
        for (generic, value) in exceptions {
            self.except(generic, value);
        }
        Ok(true)
    }

    /// A generic value, and a value that it must have in the solution. The quantifier that made it
    /// can try only those whose unknowns are older.
    fn exception_for(&self, solution: &Solution) -> Option<(TermId, TermId)> {
        let age = |unknown: &TermId| self.generics.get_index_of(unknown);
        let flipped = solution.bindings.iter().filter_map(|&(unknown, value)| {
            (age(&value).is_some() && self.rewriter.admits(value, unknown) == Some(true))
                .then_some((value, unknown))
        });
        let bindings = solution.bindings.iter().copied().chain(flipped);
        let usable = bindings.filter(|(unknown, value)| {
            let inner = self.generics_in([*value].into_iter());
            age(unknown)
                .is_some_and(|own| inner.iter().all(|it| age(it).is_some_and(|it| it < own)))
        });
        usable.min_by_key(|(unknown, value)| (!self.rewriter.is_closed(*value), age(unknown)))
    }

    fn except(&mut self, generic: TermId, value: TermId) {
        if !self.rewriter.is_closed(value) || self.admits(self.generics[&generic].variable, value) {
            self.exception_count += usize::from(self.generics[&generic].exceptions.insert(value));
        }
    }

    /// One of them may settle the quantifier, though the generic value cannot.
    fn except_samples(&mut self, generic: TermId, claims: &[Constraint]) -> Outcome<()> {
        let mut kept = [0; 2];
        for sample in self.samples(self.generics[&generic].variable, SAMPLES)? {
            let truth = claims.iter().try_fold(true, |all, &claim| {
                let claim = self
                    .rewriter
                    .substitute_constraint(claim, &[(generic, sample)])?;
                Ok(all && self.closed_truth(claim)? == Some(true))
            });
            if let Ok(truth) = caught(truth)?
                && kept[usize::from(truth)] < KEPT_SAMPLES
            {
                kept[usize::from(truth)] += 1;
                self.except(generic, sample);
            }
        }
        Ok(())
    }
}
