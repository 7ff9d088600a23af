//! The explorer's states as a [`System`], for the tools that may not need all of them.

use std::sync::Arc;

use procalg_lts::{Budget, Copies, Labels, Network, StateId, Step, System, ValueId, Values};
use procalg_rewrite::Rewriter;
use procalg_spec::{Outcome, Term};

use super::Explorer;
use super::batch::Successors;
use super::search::{Visited, Worker};

/// Its failures are located, as a comparison may have two specifications.
pub(super) struct OnDemand {
    visited: Visited,
    worker: Worker,
    labels: Labels,
    /// For the terms of a question, with its values that were handed over.
    rewriter: Option<(Rewriter, Copies<procalg_rewrite::TermId>)>,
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
            labels: Labels::of(Arc::clone(&explorer.spec)),
            rewriter: None,
            explorer,
        })
    }
}

impl System for OnDemand {
    fn initial_state(&mut self) -> Outcome<StateId> {
        Ok(StateId::new(0))
    }

    fn successors(&mut self, state: StateId, steps: &mut Vec<Step>) -> Outcome<()> {
        let numbered = self
            .worker
            .number_steps(&self.visited, state.index()..state.index() + 1, 0);
        numbered.map_err(|failure| failure.located(&self.explorer.spec))?;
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

    fn labels(&self) -> &Labels {
        &self.labels
    }

    fn evaluate(&mut self, term: &Term, values: &mut Values) -> Outcome<Option<ValueId>> {
        let Explorer { spec, budget, .. } = &self.explorer;
        let new = || {
            (
                Rewriter::new(Arc::clone(spec), budget.control.clone()),
                Copies::default(),
            )
        };
        let (rewriter, copies) = self.rewriter.get_or_insert_with(new);
        let value = rewriter.evaluate_term(term, &[])?;
        Ok(Some(values.import(rewriter, value, copies)))
    }

    fn network(&mut self) -> Outcome<Option<(Network, Labels)>> {
        self.explorer.network()
    }

    fn bytes(&self) -> usize {
        self.visited.bytes() + self.worker.successors.bytes()
    }
}
