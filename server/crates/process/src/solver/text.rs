//! Offers as text.

use procalg_rewrite::TermId;
use procalg_spec::ActionId;

use super::Solver;
use crate::printer::WHOLE;

use crate::offer::{Conditions, Membership, Offer, Parts};

impl Solver {
    fn application_text(&self, mut text: String, arguments: &[TermId]) -> String {
        for (rank, &argument) in arguments.iter().enumerate() {
            text.push_str(if rank == 0 { "(" } else { self.spec.comma() });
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
        self.parts_text(offer.parts(&self.spec), WHOLE)
    }

    /// In the order of their names, and then of their texts. Without an action, `tau`. It is cut after `limit` bytes.
    pub(crate) fn parts_text<'a>(&self, parts: impl Parts<'a>, limit: usize) -> String {
        let mut parts = Vec::from_iter(parts);
        parts.sort_by_key(|it| &self.spec.actions[it.0].declaration.name);
        let name = |action: ActionId| &self.spec.actions[action].declaration.name;
        for namesakes in parts.chunk_by_mut(|one, other| name(one.0) == name(other.0)) {
            namesakes.sort_by_cached_key(|it| self.atom_text(Some(it.0), it.1));
        }
        let mut text = String::new();
        for (rank, &(action, arguments)) in parts.iter().enumerate() {
            text.extend((rank > 0).then_some('|'));
            if limit >= WHOLE || arguments.is_empty() {
                text += &self.atom_text(Some(action), arguments);
                continue;
            }
            text += &self.spec.action_name(action);
            if !self.write_arguments(arguments, limit, &mut text) {
                break;
            }
        }
        if parts.is_empty() {
            self.atom_text(None, &[])
        } else {
            text
        }
    }

    /// Whether they fit within `limit` bytes.
    pub(crate) fn write_arguments(
        &self,
        arguments: &[TermId],
        limit: usize,
        out: &mut String,
    ) -> bool {
        for (rank, &argument) in arguments.iter().enumerate() {
            out.push_str(if rank == 0 { "(" } else { self.spec.comma() });
            if !self.rewriter.write(argument, limit, out) {
                return false;
            }
        }
        out.extend((!arguments.is_empty()).then_some(')'));
        true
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
