//! The explorer's states as a [`System`], for the tools that may not need all of them.

use procalg_lts::{Budget, LabelId, Labels, Network, StateId, Step, System};
use procalg_spec::Outcome;

use super::Explorer;
use super::batch::Successors;
use super::search::{Visited, Worker};

pub(super) struct OnDemand {
    visited: Visited,
    worker: Worker,
    labels: Labels,
    explorer: Explorer,
}

impl OnDemand {
    pub(super) fn new(
        successors: Box<dyn Successors>,
        initial: &[u64],
        explorer: Explorer,
    ) -> Outcome<Self> {
        // The tool counts the states that it uses, and says itself what it was doing.
        let budget = Budget {
            max_states: usize::MAX,
            ..explorer.budget.clone()
        };
        Ok(Self {
            visited: Visited::new(initial, &budget, 1)?,
            worker: Worker::new(successors),
            labels: Labels::default(),
            explorer,
        })
    }
}

impl System for OnDemand {
    fn initial_state(&mut self) -> Outcome<StateId> {
        Ok(StateId::new(0))
    }

    fn successors(&mut self, state: StateId, steps: &mut Vec<Step>) -> Outcome<()> {
        self.worker
            .number_steps(&self.visited, state.index()..state.index() + 1, 0)?;
        let found = &self.worker.batch.steps;
        if found
            .iter()
            .any(|it| it.label.index() >= self.labels.count())
        {
            self.worker.successors.update_labels(&mut self.labels);
        }
        steps.extend_from_slice(found);
        Ok(())
    }

    fn label_text(&self, label: LabelId) -> &str {
        self.labels.text(label)
    }

    fn network(&mut self) -> Outcome<Option<(Network, Labels)>> {
        self.explorer.network()
    }

    fn bytes(&self) -> usize {
        self.visited.bytes() + self.worker.successors.bytes()
    }
}
