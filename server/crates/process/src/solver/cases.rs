//! Whether an offer stands for any step, and for which.

use procalg_spec::{Outcome, SetExpression, SetId};

use super::Solver;
use crate::offer::{Instance, Membership, Offer};

impl Solver {
    /// `None` if it depends on the values of unknowns.
    pub(super) fn holds(&mut self, membership: &Membership) -> Outcome<Option<bool>> {
        let answer = (self.sets.solver(&self.spec, &mut self.rewriter)).holds(membership)?;
        answer.required(&self.spec, || self.membership_text(membership))
    }

    /// Replaces a positive membership by the cases that the definition of its set gives.
    pub(super) fn unfold_membership(
        &mut self,
        instance: &Instance,
        rank: usize,
    ) -> Outcome<Vec<Instance>> {
        let mut rest = instance.clone();
        let query = rest.offer.conditions.memberships.remove(rank);
        let mut cases = Vec::new();
        for conditions in (self.sets.solver(&self.spec, &mut self.rewriter)).cases(&query)? {
            let mut case = rest.clone();
            case.offer.conditions.extend(&conditions);
            cases.extend(self.simplify(&case)?);
        }
        Ok(cases)
    }

    /// The offer, confined to a set, if it then stands for at least one step.
    pub(crate) fn possible_member(&mut self, set: SetId, offer: &Offer) -> Outcome<Option<Offer>> {
        let mut member = offer.clone();
        match offer.visible_action() {
            Some(action) => {
                let membership = Membership::new(set, Some(action), &offer.arguments);
                match self.holds(&membership)? {
                    Some(true) => {}
                    Some(false) => return Ok(None),
                    None => member.conditions.memberships.push(membership),
                }
            }
            // No set names a silent step, so it ranks with `atoms`.
            None if self.spec.sets[set].expression == SetExpression::AllActions => {}
            None => return Ok(None),
        }
        Ok(self.is_possible(&member)?.then_some(member))
    }

    /// Whether an offer stands for at least one step.
    pub(crate) fn is_possible(&mut self, offer: &Offer) -> Outcome<bool> {
        let mut question = offer.clone();
        question.arguments.clear();
        question.carried.clear();
        let cases = self.resolve(Instance::of(question))?;
        if cases.is_empty() || cases.iter().any(|it| self.is_resolved(it)) {
            return Ok(!cases.is_empty());
        }
        let text = self.offer_text(offer);
        Err(self.open_step(&Instance::of(offer.clone()), &text))
    }

    /// The steps of an instance as a state space has them. What was hidden is forgotten, so that
    /// its values need not be listed. An open step is an error.
    pub(crate) fn closed_cases(&mut self, mut instance: Instance) -> Outcome<Vec<Instance>> {
        let hidden = instance
            .offer
            .is_silent
            .then(|| std::mem::take(&mut instance.offer.arguments));
        let cases = self.resolve(instance)?;
        let Some(open) = cases.iter().find(|it| !self.is_resolved(it)) else {
            return Ok(cases);
        };
        // The message shows the hidden action in full, but blames a variable that matters.
        let mut shown = open.offer.clone();
        shown.arguments = hidden.unwrap_or(shown.arguments);
        let text = self.offer_text(&shown);
        Err(self.open_step(open, &text))
    }
}
