//! Whether the values that were listed for open inputs are all that the components send each other.
//!
//! A component on its own takes an input with the listed values, but within the process it takes any
//! value of a partner. The two agree if no label has another value in such a place.

use std::collections::BTreeSet;

use procalg_lts::{Labels, ValueId};
use procalg_spec::{ActionId, Outcome, SortId, Specification};
use rustc_hash::FxHashMap;

use crate::labels::LabelTable;
use crate::offer::{Instance, Offer};
use crate::state::State;
use crate::stepper::Stepper;

/// The number of arguments, the rank of one, and its sort. No renaming changes those.
type Place = (usize, usize, Option<SortId>);

#[derive(Default)]
pub(super) struct Inputs(FxHashMap<Place, BTreeSet<ValueId>>);

impl Inputs {
    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Notes those of a state. False if one is more than variables for whole arguments.
    pub(super) fn note(
        &mut self,
        state: State,
        stepper: &mut Stepper,
        labels: &mut LabelTable,
    ) -> Outcome<bool> {
        let (mut moves, spec) = (Vec::new(), stepper.spec().clone());
        stepper.expand(state, &mut moves)?;
        for offer in moves.iter().map(|it| &it.offer) {
            if offer.is_silent || offer.is_closed(&stepper.solver.rewriter) {
                continue;
            }
            if !is_plain(offer, stepper) {
                return Ok(false);
            }
            let cases = stepper.solver.closed_cases(Instance::of(offer.clone()))?;
            let places = offer
                .parts(&spec)
                .flat_map(|(action, own)| places(action, own.len(), &spec));
            for (index, place) in places.enumerate() {
                if stepper.solver.rewriter.is_closed(offer.arguments[index]) {
                    continue;
                }
                let values = cases
                    .iter()
                    .map(|it| labels.value(stepper, it.offer.arguments[index]));
                let values = BTreeSet::from_iter(values);
                if *self.0.entry(place).or_insert_with(|| values.clone()) != values {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    pub(super) fn cover(&self, labels: &Labels, spec: &Specification) -> bool {
        let mut actions = labels.ids().flat_map(|it| labels.get(it).actions());
        actions.all(|action| {
            let places = action.declaration.into_iter();
            let places = places.flat_map(|it| self::places(it, action.arguments.len(), spec));
            let mut arguments = places.zip(&action.arguments);
            arguments.all(|(place, value)| self.0.get(&place).is_none_or(|it| it.contains(value)))
        })
    }
}

fn is_plain(offer: &Offer, stepper: &Stepper) -> bool {
    let rewriter = &stepper.solver.rewriter;
    let mut arguments = offer.arguments.iter();
    offer.conditions.is_empty()
        && offer.carried.iter().all(|it| offer.arguments.contains(it))
        && arguments.all(|&it| rewriter.is_closed(it) || rewriter.as_unknown(it).is_some())
}

fn places(action: ActionId, count: usize, spec: &Specification) -> impl Iterator<Item = Place> {
    let sorts = spec.actions[action].parameters.as_ref();
    (0..count).map(move |rank| (count, rank, sorts.and_then(|it| it.get(rank).copied())))
}
