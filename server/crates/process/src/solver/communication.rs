//! The communication function, on offers.

use std::sync::Arc;

use index_vec::IndexVec;
use procalg_spec::{ActionId, Communication, Outcome, Polarity, Specification};
use smallvec::SmallVec;

use super::Solver;
use super::instance::FIRST_OF_PARTNER;
use super::sets::binder_memberships;
use crate::offer::{Instance, Offer};

pub(crate) struct Communications {
    partners: IndexVec<ActionId, Vec<Partner>>,
    /// The grouping of a merge makes no difference to what can communicate.
    pub is_associative: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Partner {
    pub action: ActionId,
    pub rule: Rule,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Rule {
    /// For equal arguments, which the result takes too.
    Equal { result: ActionId, is_silent: bool },
    /// A communication of the specification, and the side of it on which the partner stands.
    Pattern { rank: usize, side: usize },
}

impl Communications {
    pub(super) fn new(spec: &Specification) -> Self {
        let mut partners: IndexVec<_, _> = spec.actions.iter().map(|_| Vec::new()).collect();
        for (rank, communication) in spec.communications.iter().enumerate() {
            let pair = communication.partners();
            for side in [1, 0] {
                let rule = equal_rule(spec, communication).unwrap_or(Rule::Pattern { rank, side });
                let partner = Partner {
                    action: pair[side],
                    rule,
                };
                let known = &mut partners[pair[1 - side]];
                if !known.contains(&partner) {
                    known.push(partner);
                }
            }
        }
        Self {
            partners,
            is_associative: spec.has_associative_merge(),
        }
    }

    pub(crate) fn partners(&self, action: ActionId) -> &[Partner] {
        &self.partners[action]
    }
}

/// The rule, if the communication asks for no more than equal arguments.
fn equal_rule(spec: &Specification, communication: &Communication) -> Option<Rule> {
    let (partners, result) = (communication.partners(), communication.result());
    let is_output = spec.actions[partners[0]].polarity == Polarity::Output;
    communication.is_plain().then(|| Rule::Equal {
        result: result.unwrap_or(partners[usize::from(is_output)]),
        is_silent: result.is_none(),
    })
}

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
        match rule {
            Rule::Equal { result, is_silent } => {
                both.offer
                    .conditions
                    .equate(&left.offer.arguments, &right.offer.arguments);
                (both.offer.action, both.offer.is_silent) = (Some(result), is_silent);
            }
            Rule::Pattern { rank, side } => {
                self.apply_pattern(&mut both.offer, &right.offer, rank, side)?
            }
        }
        self.simplify(&both)
    }

    /// Whether a glance shows that two offers do not communicate.
    pub(crate) fn clash(&self, left: &Offer, right: &Offer, rule: Rule) -> bool {
        let (left, right) = (&left.arguments, &right.arguments);
        let is_known = |it| self.rewriter.is_closed(it) && !self.rewriter.has_formal(it);
        let differ = |(&a, &b)| a != b && is_known(a) && is_known(b);
        matches!(rule, Rule::Equal { .. })
            && (left.len() != right.len() || left.iter().zip(right).any(differ))
    }

    /// The pairs of ranks of arguments, of an offer with `arity` arguments and of its partner, that a
    /// rule requires to be equal; and the arity of the partner.
    pub(crate) fn equated_arguments(
        &self,
        rule: Rule,
        arity: usize,
    ) -> (Vec<(usize, usize)>, usize) {
        let Rule::Pattern { rank, side } = rule else {
            return ((0..arity).map(|it| (it, it)).collect(), arity);
        };
        let Communication::Pattern { partners, .. } = &self.spec.communications[rank] else {
            unreachable!("only patterns have pattern rules")
        };
        let (own, other) = (&partners[1 - side].arguments, &partners[side].arguments);
        let pairs = own.iter().enumerate().filter_map(|(rank, argument)| {
            Some((rank, other.iter().position(|it| it == argument)?))
        });
        (pairs.collect(), other.len())
    }

    fn apply_pattern(
        &mut self,
        offer: &mut Offer,
        partner: &Offer,
        rank: usize,
        side: usize,
    ) -> Outcome<()> {
        let spec = Arc::clone(&self.spec);
        let Communication::Pattern {
            variables,
            binders,
            partners,
            result,
            ..
        } = &spec.communications[rank]
        else {
            unreachable!("only patterns have pattern rules")
        };
        let atoms = [&partners[1 - side], &partners[side], result];
        let environment =
            self.fresh_environment(variables, atoms.iter().flat_map(|it| &it.arguments));
        let own = self.evaluate_terms(&atoms[0].arguments, &environment)?;
        let other = self.evaluate_terms(&atoms[1].arguments, &environment)?;
        offer.conditions.equate(&offer.arguments, &own);
        offer.conditions.equate(&partner.arguments, &other);
        offer
            .conditions
            .memberships
            .extend(binder_memberships(binders, &environment));
        offer.action = Some(result.action);
        offer.arguments = self.evaluate_terms(&result.arguments, &environment)?;
        Ok(())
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
