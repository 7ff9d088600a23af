//! Which arguments of an offer tell its partners from others. They make its topic.

use procalg_spec::ActionId;
use rustc_hash::FxHashMap;

use crate::offer::Offer;
use crate::solver::{Partner, Rule};
use crate::state::Values;
use crate::stepper::Stepper;

/// One side of one rule: an action, and how it communicates.
pub(super) type Side = (ActionId, Partner);

pub(super) struct PartnerIndex {
    /// Counts the changes that make earlier topics useless.
    pub revision: usize,
    /// Some offer may have a value such as `head(nil)`. The first one counts as a revision.
    pub has_stuck_values: bool,
    /// Values with different ids may then be equal, so no argument tells anything.
    has_formals: bool,
    /// For a side and its number of arguments, the ranks of those that must equal one of the partner,
    /// and that every offer so far has had closed, on both sides. The two sides of a rule list theirs
    /// in matching order.
    ranks: FxHashMap<(Side, usize), Vec<usize>>,
}

impl PartnerIndex {
    pub(super) fn new(has_formals: bool) -> Self {
        Self {
            revision: 0,
            has_stuck_values: has_formals,
            has_formals,
            ranks: FxHashMap::default(),
        }
    }

    /// For an offer that was noted.
    pub(super) fn key(&self, offer: &Offer, partner: Partner) -> (Side, Values) {
        let side = side_of(offer, partner);
        let ranks = &self.ranks[&(side, offer.arguments.len())];
        (
            side,
            ranks.iter().map(|&rank| offer.arguments[rank]).collect(),
        )
    }

    pub(super) fn note_values(&mut self, stepper: &Stepper, offer: &Offer) {
        if !self.has_stuck_values && stepper.solver.may_offer_stuck_value(offer) {
            self.has_stuck_values = true;
            self.revision += 1;
        }
    }

    /// Takes the arguments that are open in the offer out of the index of its rule.
    pub(super) fn note(&mut self, stepper: &Stepper, offer: &Offer, partner: Partner) {
        self.note_values(stepper, offer);
        let (side, arguments) = (side_of(offer, partner), &offer.arguments);
        let (mut pairs, other_arity) = partner
            .rule
            .equated_arguments(&stepper.spec, arguments.len());
        pairs.retain(|_| !self.has_formals);
        let keys = [(side, arguments.len()), (opposite(side), other_arity)];
        let is_new = !self.ranks.contains_key(&keys[0]);
        if is_new {
            self.ranks
                .insert(keys[0], pairs.iter().map(|it| it.0).collect());
            self.ranks
                .insert(keys[1], pairs.iter().map(|it| it.1).collect());
        }
        let is_open = |&rank: &usize| !stepper.solver.rewriter.is_closed(arguments[rank]);
        while let Some(place) = self.ranks[&keys[0]].iter().position(is_open) {
            for key in &keys[..if keys[0] == keys[1] { 1 } else { 2 }] {
                self.ranks.entry(*key).or_default().remove(place);
            }
            self.revision += usize::from(!is_new);
        }
    }
}

fn side_of(offer: &Offer, partner: Partner) -> Side {
    (offer.action.expect("only actions communicate"), partner)
}

/// The same rule, as the partner sees it.
pub(super) fn opposite((action, partner): Side) -> Side {
    let rule = match partner.rule {
        Rule::Pattern { rank, side } => Rule::Pattern {
            rank,
            side: 1 - side,
        },
        symmetric => symmetric,
    };
    (partner.action, Partner { action, rule })
}
