//! The labels of a state space, found by the ids of their terms.

use std::sync::Arc;

use procalg_lts::{Action, Copies, Label, LabelId, Labels, ValueId};
use procalg_rewrite::TermId;
use procalg_spec::{ActionId, Specification};
use rustc_hash::FxHashMap;

use crate::offer::Offer;
use crate::state::Values;
use crate::stepper::Stepper;

#[derive(Default)]
pub(crate) struct LabelTable {
    pub labels: Labels,
    /// By whether the action is hidden, the action, and its arguments.
    ids: FxHashMap<(bool, ActionId, Values), LabelId>,
    /// Every value of `labels` comes from here, so its id is its place.
    copies: Copies<TermId>,
}

impl LabelTable {
    pub(crate) fn new(spec: &Arc<Specification>) -> Self {
        Self {
            labels: Labels::of(Arc::clone(spec)),
            ..Self::default()
        }
    }

    /// The label of a closed offer. All silent ones have the same.
    pub(crate) fn id(&mut self, stepper: &Stepper, offer: &Offer) -> LabelId {
        match offer.is_silent {
            true => LabelId::TAU,
            false => self.id_with_hidden(stepper, offer),
        }
    }

    /// The label of a closed offer. That of a silent one says what it hides.
    pub(crate) fn id_with_hidden(&mut self, stepper: &Stepper, offer: &Offer) -> LabelId {
        let Some(action) = offer.action else {
            return LabelId::TAU;
        };
        let key = (offer.is_silent, action, offer.arguments.clone());
        if let Some(&known) = self.ids.get(&key) {
            return known;
        }
        let action = Action {
            name: stepper.spec.action_name(action).into(),
            declaration: Some(action),
            arguments: offer
                .arguments
                .iter()
                .map(|&it| self.value(stepper, it))
                .collect(),
        };
        let label = self.labels.intern(match offer.is_silent {
            true => Label::Silent(Some(action)),
            false => Label::of([action]),
        });
        self.ids.insert(key, label);
        label
    }

    pub(crate) fn value(&mut self, stepper: &Stepper, closed: TermId) -> ValueId {
        (self.labels.values).import(&stepper.rewriter, closed, &mut self.copies)
    }

    pub(crate) fn term(&self, value: ValueId) -> TermId {
        self.copies.keys()[value.index()]
    }

    pub(crate) fn find(&self, action: ActionId, arguments: &Values) -> Option<LabelId> {
        self.ids.get(&(false, action, arguments.clone())).copied()
    }

    /// The offer that has this label, which is neither silent nor termination.
    pub(crate) fn offer(&self, label: LabelId) -> Offer {
        let action = &self.labels.get(label).actions()[0];
        Offer {
            action: action.declaration,
            arguments: action.arguments.iter().map(|&it| self.term(it)).collect(),
            ..Offer::default()
        }
    }

    pub(crate) fn bytes(&self) -> usize {
        /// Roughly what an entry of either map takes.
        const ENTRY_BYTES: usize = 40;
        self.labels.bytes() + (self.ids.len() + self.copies.len()) * ENTRY_BYTES
    }
}
