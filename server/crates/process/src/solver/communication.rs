//! The communication function, on offers.

use procalg_data::{Partner, Rule};
use procalg_spec::Outcome;
use smallvec::SmallVec;

use super::Solver;
use super::instance::FIRST_OF_PARTNER;
use crate::offer::{Instance, Offer};

impl Solver {
    /// The communication of two offers by one rule, in which `right` is the partner. Its values are
    /// those of `left`, followed by those of `right`.
    pub(crate) fn communicate(
        &mut self,
        left: &Instance,
        right: &Instance,
        rule: Rule,
    ) -> Outcome<Option<Instance>> {
        if self.clash(&left.offer, &right.offer, rule) {
            return Ok(None);
        }
        if let Rule::Equal { result, is_silent } = rule
            && self.is_resolved(left)
            && self.is_resolved(right)
            && left.offer.arguments == right.offer.arguments
        {
            let offer = Offer {
                action: Some(result),
                is_silent,
                ..left.offer.clone()
            };
            let values = left.values.iter().chain(&right.values).copied().collect();
            return Ok(Some(Instance { offer, values }));
        }
        let right = self.renumber(right.clone(), FIRST_OF_PARTNER)?;
        let mut both = left.clone();
        both.values.extend_from_slice(&right.values);
        both.offer.conditions.extend(&right.offer.conditions);
        let (offer, arguments) = (
            &mut both.offer,
            [&left.offer.arguments[..], &right.offer.arguments],
        );
        let joint = rule.communicate(
            &self.spec,
            &mut self.rewriter,
            arguments,
            &mut offer.conditions,
        )?;
        (offer.action, offer.is_silent) = (Some(joint.action), joint.is_silent);
        offer.arguments = joint.arguments;
        self.simplify(&both)
    }

    /// Whether a glance shows that two offers do not communicate.
    pub(crate) fn clash(&self, left: &Offer, right: &Offer, rule: Rule) -> bool {
        rule.clashes(&self.rewriter, &left.arguments, &right.arguments)
    }

    /// Whether a partner may get a value from it that is not among the elements of its sort.
    pub(crate) fn may_offer_stuck_value(&self, offer: &Offer) -> bool {
        offer
            .arguments
            .iter()
            .any(|&it| !self.rewriter.non_constructor_parts(it).is_empty())
    }

    /// The rules by which an offer may communicate.
    pub(crate) fn partners_of(&self, offer: &Offer) -> SmallVec<[Partner; 2]> {
        let partners = offer
            .visible_action()
            .map(|it| self.communications.partners(it));
        SmallVec::from_slice(partners.unwrap_or_default())
    }
}
