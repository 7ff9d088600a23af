//! The labels of a state space, found without printing them again.

use indexmap::IndexMap;
use procalg_lts::{LabelId, Labels};
use procalg_spec::ActionId;
use rustc_hash::FxBuildHasher;

use crate::offer::Offer;
use crate::state::Values;
use crate::stepper::Stepper;

#[derive(Default)]
pub(crate) struct LabelTable {
    pub labels: Labels,
    ids: IndexMap<(ActionId, Values), LabelId, FxBuildHasher>,
    /// For each label after `tau` and `Terminate`, the first entry of `ids` that has it.
    firsts: Vec<usize>,
}

/// The number of `tau` and `Terminate`.
const BUILT_IN: usize = 2;

impl LabelTable {
    /// The label of a closed offer.
    pub(crate) fn id(&mut self, stepper: &Stepper, offer: &Offer) -> LabelId {
        let Some(action) = offer.visible_action() else {
            return LabelId::TAU;
        };
        let entry = self.ids.entry((action, offer.arguments.clone()));
        let rank = entry.index();
        *entry.or_insert_with(|| {
            let label = self.labels.intern(&stepper.offer_text(offer));
            self.firsts.resize(self.labels.count() - BUILT_IN, rank);
            label
        })
    }

    pub(crate) fn find(&self, action: ActionId, arguments: &Values) -> Option<LabelId> {
        self.ids.get(&(action, arguments.clone())).copied()
    }

    /// An offer that has this label, which is neither `tau` nor `Terminate`.
    pub(crate) fn offer(&self, label: LabelId) -> Offer {
        let entry = self.ids.get_index(self.firsts[label.index() - BUILT_IN]);
        let (action, arguments) = entry.expect("every label has an entry").0.clone();
        Offer {
            action: Some(action),
            arguments,
            ..Offer::default()
        }
    }

    /// Whether no two offers have the same text, as overloads and hidden names can.
    pub(crate) fn is_unambiguous(&self) -> bool {
        self.ids.len() == self.firsts.len()
    }

    pub(crate) fn bytes(&self) -> usize {
        /// Roughly what a label takes, with its text and its entries in both tables.
        const LABEL_BYTES: usize = 160;
        self.ids.len() * LABEL_BYTES
    }
}
