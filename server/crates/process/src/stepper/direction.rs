//! Which way the data of a communication goes.
//!
//! Only ACS says so. Elsewhere a side receives if it leaves the value to its partner: it has a
//! variable there, or it offers the same action with several values where the partner offers one.

use procalg_spec::Polarity;

use super::Stepper;
use crate::offer::{Move, Offer, Origin};
use crate::solver::Rule;

impl Stepper {
    /// Marks and orders `atoms`, which are those of two moves that communicate. `all` are the moves
    /// of the operands of their merge.
    pub(super) fn direct(&self, atoms: &mut [Origin], sides: [&Move; 2], rule: Rule, all: &[Move]) {
        let [left, right] = sides;
        let receivers = self.receivers(sides, rule, all);
        for (rank, atom) in atoms.iter_mut().enumerate() {
            atom.receives |= receivers[usize::from(rank >= left.atoms.len())];
        }
        if self.precedes(&right.offer, &left.offer) {
            atoms.rotate_left(left.atoms.len());
        }
    }

    /// Whether each side receives.
    fn receivers(&self, sides: [&Move; 2], rule: Rule, all: &[Move]) -> [bool; 2] {
        let outputs = sides.map(|it| self.is_output(&it.offer));
        if outputs[0] != outputs[1] {
            return [outputs[1], outputs[0]];
        }
        let [left, right] = sides.map(|it| &it.offer.arguments);
        if left.is_empty() || right.is_empty() {
            return [false; 2];
        }
        match [left, right].map(|it| self.solver.are_closed(it)) {
            [true, true] => {
                let [left, right] = sides.map(|it| self.offers_other_values(it, all));
                [left && !right, right && !left]
            }
            [false, false] => {
                let is_known = |it| self.solver.rewriter.is_closed(it);
                let mut receivers = [false; 2];
                for (own, other) in rule.equated_arguments(&self.spec, left.len()).0 {
                    let (own, other) = (is_known(left[own]), is_known(right[other]));
                    receivers[0] |= other && !own;
                    receivers[1] |= own && !other;
                }
                receivers
            }
            closed => closed.map(|it| !it),
        }
    }

    /// Overloads count as one action: a port that takes a bit or an error is one port.
    fn offers_other_values(&self, own: &Move, all: &[Move]) -> bool {
        let name = |it: &Move| {
            Some(
                &self.spec.actions[it.offer.visible_action()?]
                    .declaration
                    .name,
            )
        };
        let components = |it: &Move| Vec::from_iter(it.atoms.iter().map(|atom| atom.component));
        all.iter().any(|other| {
            other.offer.arguments != own.offer.arguments
                && name(other) == name(own)
                && components(other) == components(own)
        })
    }

    /// The order of the atoms of a step. The `choice` of a stored trace counts the steps that differ
    /// in their atoms, so it must stay as it is.
    fn precedes(&self, first: &Offer, second: &Offer) -> bool {
        let rank = |own: &Offer, other: &Offer| {
            let mut declared = self.spec.communications.iter();
            (
                self.is_output(own),
                self.solver.are_closed(&own.arguments),
                declared.any(|it| it.partners().map(Some) == [own.action, other.action]),
            )
        };
        rank(first, second) > rank(second, first)
    }

    fn is_output(&self, offer: &Offer) -> bool {
        let polarity = offer.action.map(|it| self.spec.actions[it].polarity);
        polarity == Some(Polarity::Output)
    }
}
