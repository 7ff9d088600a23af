//! Special cases of offers and moves: giving values to unknowns, and numbering those that are left.

use procalg_rewrite::{Constraint, Solution, TermId};
use procalg_spec::Outcome;
use smallvec::SmallVec;

use super::Solver;
use crate::filter::{Effect, FilterId};
use crate::offer::{Conditions, Instance, Membership, Offer};
use crate::state::Values;

/// Unknowns are told apart by their numbers. Those of a finished offer count from 0.
pub(crate) const FIRST_OF_PARTNER: u32 = 1 << 29;
pub(crate) const FIRST_OF_CONTEXT: u32 = 1 << 30;

impl Solver {
    pub(crate) fn substitute_all(
        &mut self,
        terms: &[TermId],
        bindings: &[(TermId, TermId)],
    ) -> Outcome<Values> {
        let mut values = Values::from_slice(terms);
        for value in values.iter_mut().filter(|it| **it != TermId::UNSET) {
            let is_open = !self.rewriter.is_closed(*value);
            *value = self.rewriter.substitute(*value, bindings)?;
            if is_open {
                self.warn_of_division_in(*value);
            }
        }
        Ok(values)
    }

    /// The unknowns of an instance that are not in the context, in order of occurrence.
    pub(crate) fn own_unknowns(&self, instance: &Instance) -> Vec<TermId> {
        let offer = &instance.offer;
        let terms = offer.arguments.iter().chain(&instance.values).copied();
        self.own_unknowns_in(terms.chain(offer.conditions.terms()))
    }

    pub(crate) fn own_unknowns_in(&self, terms: impl IntoIterator<Item = TermId>) -> Vec<TermId> {
        let mut found = Vec::new();
        for term in terms {
            self.rewriter.collect_unknowns(term, &mut found);
        }
        found.retain(|it| !self.context.contains(it));
        found
    }

    /// Numbers the own unknowns from `first`, and works out which of them are carried.
    pub(super) fn renumber(&mut self, mut instance: Instance, first: u32) -> Outcome<Instance> {
        let mut bindings: SmallVec<[_; 8]> = SmallVec::new();
        for (old, index) in self.own_unknowns(&instance).into_iter().zip(first..) {
            if let Some(unknown) = self.rewriter.as_unknown(old).filter(|it| it.index != index) {
                let (name, sort) = (unknown.name.clone(), unknown.sort);
                bindings.push((old, self.rewriter.unknown(&name, sort, index)));
            }
        }
        if !bindings.is_empty() {
            let conditions = &mut instance.offer.conditions;
            for constraint in &mut conditions.constraints {
                *constraint = self
                    .rewriter
                    .substitute_constraint(*constraint, &bindings)?;
            }
            for membership in &mut conditions.memberships {
                membership.arguments = self.substitute_all(&membership.arguments, &bindings)?;
            }
            instance.offer.arguments = self.substitute_all(&instance.offer.arguments, &bindings)?;
            instance.values = self.substitute_all(&instance.values, &bindings)?;
        }
        instance.offer.carried = self.own_unknowns_in(instance.values.iter().copied()).into();
        Ok(instance)
    }

    /// An equal offer, which states that differ in what it does not use are more likely to share.
    pub(crate) fn with_values_evaluated(&mut self, offer: &Offer) -> Outcome<Offer> {
        let mut offer = offer.clone();
        let mut evaluated = |term| self.rewriter.with_closed_parts_evaluated(term);
        for argument in &mut offer.arguments {
            *argument = evaluated(*argument)?;
        }
        for constraint in &mut offer.conditions.constraints {
            *constraint = constraint.try_map(&mut evaluated)?;
        }
        Ok(offer)
    }

    /// Solves what can be solved without splitting cases. `None` if the conditions cannot hold.
    pub(crate) fn simplify(&mut self, instance: &Instance) -> Outcome<Option<Instance>> {
        match self.simplified(&instance.offer.conditions)? {
            Some(solution) => self.assign(instance, solution),
            None => Ok(None),
        }
    }

    /// The one solution that takes no case distinction. `None` if the conditions cannot hold.
    pub(super) fn simplified(&mut self, conditions: &Conditions) -> Outcome<Option<Solution>> {
        if conditions.constraints.is_empty() {
            return Ok(Some(Solution::default()));
        }
        Ok(self.solve(conditions, 0)?.pop())
    }

    pub(super) fn solve(
        &mut self,
        conditions: &Conditions,
        budget: usize,
    ) -> Outcome<Vec<Solution>> {
        self.rewriter.take_setbacks();
        let solutions = self.rewriter.solve(&conditions.constraints, budget);
        self.warn_of_setbacks(conditions.span);
        let solutions = solutions.map_err(|failure| match conditions.span {
            Some(span) => failure.at(span),
            None => failure,
        });
        Ok(self.tolerate(solutions)?.unwrap_or_default())
    }

    /// The instance under a solution of its constraints. `None` if a membership then fails.
    pub(super) fn assign(
        &mut self,
        instance: &Instance,
        solution: Solution,
    ) -> Outcome<Option<Instance>> {
        let assigned = self.assign_or_fail(instance, solution);
        Ok(self.tolerate(assigned)?.flatten())
    }

    fn assign_or_fail(
        &mut self,
        instance: &Instance,
        solution: Solution,
    ) -> Outcome<Option<Instance>> {
        let Solution {
            mut bindings,
            residual: mut constraints,
        } = solution;
        // An unknown of the context is shared with other moves, so only its own sum may fix it.
        bindings.retain(|&(unknown, value)| {
            let is_shared = self.context.contains(&unknown);
            if is_shared {
                constraints.push(Constraint::Equal(unknown, value));
            }
            !is_shared
        });
        let offer = &instance.offer;
        let mut memberships = Vec::new();
        for membership in &offer.conditions.memberships {
            let arguments = self.substitute_all(&membership.arguments, &bindings)?;
            let membership = Membership {
                arguments,
                ..membership.clone()
            };
            match self.holds(&membership)? {
                Some(true) => {}
                Some(false) => return Ok(None),
                None => memberships.push(membership),
            }
        }
        let span = offer.conditions.span.filter(|_| !constraints.is_empty());
        let offer = Offer {
            action: offer.action,
            further: offer.further.clone(),
            is_silent: offer.is_silent,
            arguments: self.substitute_all(&offer.arguments, &bindings)?,
            conditions: Conditions {
                constraints,
                memberships,
                span,
            },
            carried: Values::new(),
        };
        let values = self.substitute_all(&instance.values, &bindings)?;
        self.renumber(Instance { offer, values }, 0).map(Some)
    }

    /// What is left of an offer under a filter. Where that depends on the values of its unknowns,
    /// there is an offer for each case.
    pub(crate) fn filter(
        &mut self,
        filter: FilterId,
        mut offer: Offer,
    ) -> Outcome<SmallVec<[Offer; 1]>> {
        let mut cases = SmallVec::new();
        if self.has_multi_actions() {
            self.filter_bag(filter, offer, |case, _| cases.push(case))?;
            return Ok(cases);
        }
        let Some(action) = offer.visible_action() else {
            cases.push(offer);
            return Ok(cases);
        };
        let treatment = self.filters.treatment(filter, action).clone();
        let mut effect = treatment.otherwise;
        for test in treatment.tests {
            let membership = Membership::new(test.set, Some(test.action), &offer.arguments);
            match self.holds(&membership)? {
                Some(true) => {
                    effect = test.effect;
                    break;
                }
                Some(false) => {}
                None => {
                    let mut member = offer.clone();
                    member.conditions.memberships.push(membership.clone());
                    cases.extend(affected(member, test.effect));
                    offer.conditions.memberships.push(Membership {
                        is_member: false,
                        ..membership
                    });
                }
            }
        }
        cases.extend(affected(offer, effect));
        Ok(cases)
    }
}

fn affected(offer: Offer, effect: Effect) -> Option<Offer> {
    match effect {
        Effect::Block => None,
        Effect::Hide(action) => Some(Offer {
            action: Some(action),
            is_silent: true,
            ..offer
        }),
        Effect::Pass(action) => Some(Offer {
            action: Some(action),
            ..offer
        }),
    }
}
