//! Valid ends: the states without steps that satisfy a formula.

use std::sync::Arc;

use procalg_lts::{Call, Labels, StateId, Step, System};
use procalg_process::Explorer;
use procalg_spec::{Formula, Outcome};

use crate::{check_formula, watched_processes};

/// All that a formula can see of a state without steps.
struct End<'a> {
    calls: &'a [Call],
    labels: &'a Labels,
}

/// Makes the explorer take no state for a deadlock in which the formula holds.
pub fn accept_ends(explorer: &mut Explorer, formula: Formula) {
    explorer.watched = watched_processes(&formula);
    let budget = explorer.budget.clone();
    explorer.ends.is_valid = Some(Arc::new(move |calls: &[Call], labels: &Labels| {
        Ok(check_formula(&mut End { calls, labels }, &formula, &budget)?.holds)
    }));
}

impl System for End<'_> {
    fn initial_state(&mut self) -> Outcome<StateId> {
        Ok(StateId::new(0))
    }

    fn successors(&mut self, _: StateId, _: &mut Vec<Step>) -> Outcome<()> {
        Ok(())
    }

    fn labels(&self) -> &Labels {
        self.labels
    }

    fn calls(&mut self, _: StateId, calls: &mut Vec<Call>) -> Outcome<()> {
        calls.extend_from_slice(self.calls);
        Ok(())
    }
}
