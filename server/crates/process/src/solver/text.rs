//! Offers as text.

use procalg_rewrite::TermId;
use procalg_spec::ActionId;

use super::Solver;

use crate::offer::{Conditions, Membership, Offer};

impl Solver {
    fn application_text(&self, mut text: String, arguments: &[TermId]) -> String {
        for (rank, &argument) in arguments.iter().enumerate() {
            text.push(if rank == 0 { '(' } else { ',' });
            text.push_str(&self.rewriter.text(argument));
        }
        if !arguments.is_empty() {
            text.push(')');
        }
        text
    }

    /// Without an action, `tau`.
    pub(crate) fn atom_text(&self, action: Option<ActionId>, arguments: &[TermId]) -> String {
        match action {
            Some(action) => match self.spec.action_name(action) {
                // As a state space tells them from the built-in labels.
                name if arguments.is_empty() && matches!(&*name, "tau" | "Terminate") => {
                    name + "()"
                }
                name => self.application_text(name, arguments),
            },
            None => "tau".into(),
        }
    }

    /// The action of an offer, even if it is hidden.
    pub(crate) fn offer_text(&self, offer: &Offer) -> String {
        self.atom_text(offer.action, &offer.arguments)
    }

    /// The label as a simulation shows it.
    pub(crate) fn label_text(&self, offer: &Offer) -> String {
        match offer.action {
            _ if !offer.is_silent => self.offer_text(offer),
            Some(_) if self.spec.semantics.silent_labels_show_origin => {
                format!("tau({})", self.offer_text(offer))
            }
            _ => "tau".into(),
        }
    }

    pub(crate) fn conditions_text(&self, conditions: &Conditions) -> String {
        let constraints = conditions
            .constraints
            .iter()
            .map(|&it| self.rewriter.constraint_text(it));
        let memberships = conditions
            .memberships
            .iter()
            .map(|it| self.membership_text(it));
        constraints
            .chain(memberships)
            .collect::<Vec<_>>()
            .join(", ")
    }

    pub(super) fn membership_text(&self, membership: &Membership) -> String {
        let subject = match (membership.action, &membership.arguments[..]) {
            (None, &[value]) => self.rewriter.brief_text(value),
            (action, arguments) => self.atom_text(action, arguments),
        };
        let set = membership.part.text(&self.spec);
        let relation = if membership.is_member { "in" } else { "not in" };
        format!("{subject} {relation} {set}")
    }
}
