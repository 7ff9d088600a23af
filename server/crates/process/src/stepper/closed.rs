//! The steps of a state as a state space has them: with values for all variables.

use procalg_lts::LabelId;
use procalg_spec::{Failure, Outcome};

use super::Stepper;
use crate::labels::LabelTable;
use crate::offer::Instance;
use crate::state::State;

impl Stepper {
    /// Hands over the label and the target of each step, and tells whether the state can terminate.
    pub(crate) fn closed_steps(
        &mut self,
        state: State,
        labels: &mut LabelTable,
        mut take: impl FnMut(LabelId, State),
    ) -> Outcome<bool> {
        let mut moves = Vec::new();
        let terminates = self.expand(state, &mut moves)?;
        for each in moves {
            let at = |failure: Failure| failure.at(each.span);
            if each.offer.is_closed(&self.solver.rewriter) {
                let target = self.arrive(&each.residual, &[], &[]).map_err(at)?;
                take(labels.id(self, &each.offer), target);
                continue;
            }
            for case in self
                .solver
                .closed_cases(Instance::of(each.offer.clone()))
                .map_err(at)?
            {
                let target = self.arrive(&each.residual, &each.offer.carried, &case.values);
                take(labels.id(self, &case.offer), target.map_err(at)?);
            }
        }
        Ok(terminates)
    }
}
