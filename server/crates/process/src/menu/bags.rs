//! The parts of an offer that have a given multi-action as their label.

use procalg_data::differ;
use procalg_spec::{Label, Outcome};
use smol_str::SmolStr;

use crate::offer::{Instance, Offer};
use crate::state::Values;
use crate::stepper::Stepper;

impl Stepper {
    /// `labels` are the actions of the multi-action, or of the one that is hidden.
    pub(super) fn labelled_bag(
        &mut self,
        offer: &Offer,
        labels: &[Label],
    ) -> Outcome<Vec<Instance>> {
        if offer.further.len() + 1 != labels.len() {
            return Ok(Vec::new());
        }
        let mut wanted = Vec::new();
        for label in labels {
            let Label::Visible {
                name, arguments, ..
            } = label
            else {
                return Ok(Vec::new());
            };
            wanted.push((name.clone(), self.solver.evaluate_terms(arguments, &[])?));
        }
        self.with_bag(offer, &wanted)
    }

    /// One for each way to pair the actions of the offer with these names and closed arguments.
    pub(crate) fn with_bag(
        &mut self,
        offer: &Offer,
        wanted: &[(SmolStr, Values)],
    ) -> Outcome<Vec<Instance>> {
        let bag = offer.bag(&self.spec);
        // Each has the ranks of what the first actions are paired with.
        let mut pairings = Vec::from_iter((bag.len() == wanted.len()).then(Vec::new));
        for atom in &bag {
            self.solver.control.check()?;
            let fits = |rank: usize| {
                wanted[rank].0 == self.spec.actions[atom.action].declaration.name
                    && !differ(&self.solver.rewriter, &wanted[rank].1, &atom.arguments)
            };
            let longer = pairings.iter().flat_map(|taken: &Vec<usize>| {
                let free = (0..wanted.len()).filter(|it| !taken.contains(it));
                let is_first = |&rank: &usize| {
                    (0..rank).all(|it| wanted[it] != wanted[rank] || taken.contains(&it))
                };
                let free = free.filter(is_first).filter(|&it| fits(it));
                free.map(|rank| [&taken[..], &[rank]].concat())
            });
            pairings = longer.collect();
        }
        let mut instances = Vec::new();
        for pairing in pairings {
            let values = pairing.iter().flat_map(|&it| wanted[it].1.iter().copied());
            instances.extend(self.with_arguments(offer, values.collect())?);
        }
        Ok(instances)
    }
}
