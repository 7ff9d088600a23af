//! Silent steps: contracting their cycles, and following them.

use procalg_spec::Outcome;

use super::follow;
use crate::graph::{Adjacency, BATCH, Components};
use crate::{Budget, LabelId, Lts, StateId, Step};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Divergence {
    Drop,
    /// As a silent loop.
    Keep,
}

/// Makes one state of each silent cycle, and numbers the states so that silent steps lead to lower
/// ones. Each of `states` is replaced by its image.
pub(crate) fn contract(
    lts: Lts,
    divergence: Divergence,
    states: &mut [StateId],
    budget: &Budget,
) -> Outcome<Lts> {
    budget.reserve(
        "reducing",
        lts.state_count(),
        2 * lts.bytes() + 16 * lts.state_count(),
    )?;
    let silent = |state| {
        lts.silent_targets(StateId::from_raw(state))
            .map(StateId::raw)
    };
    let components = Components::find(lts.state_count(), silent, budget)?;
    follow(states, |state| {
        StateId::from_raw(components.of[state.index()])
    });
    merge(&lts, &components.of, components.count, divergence, budget)
}

/// One state for each class, with the steps of all its members.
pub(super) fn merge(
    lts: &Lts,
    class_of: &[u32],
    class_count: usize,
    divergence: Divergence,
    budget: &Budget,
) -> Outcome<Lts> {
    let members = Adjacency::group(class_count, class_of.iter().copied().zip(0..), budget)?;
    let (mut merged, mut row) = (Lts::empty(lts.labels.clone()), Vec::new());
    merged.initial = StateId::from_raw(class_of[lts.initial.index()]);
    merged.steps.reserve(lts.transition_count());
    let mut done = 0usize;
    for class in 0..class_count as u32 {
        for &member in members.of(class) {
            if done.is_multiple_of(BATCH) {
                budget.control.check()?;
                lts.prefetch(&members.items()[done..]);
            }
            done += 1;
            for &Step { label, target } in lts.steps(StateId::from_raw(member)) {
                let target = StateId::from_raw(class_of[target.index()]);
                if label != LabelId::TAU || target.raw() != class || divergence == Divergence::Keep
                {
                    row.push(Step { label, target });
                }
            }
        }
        merged.push_state(&mut row);
    }
    Ok(merged)
}

/// Finds the states that silent steps lead to, in time by their number.
pub(crate) struct Closure {
    is_found: Vec<bool>,
}

impl Closure {
    pub(crate) fn new(lts: &Lts) -> Self {
        Self {
            is_found: vec![false; lts.state_count()],
        }
    }

    /// Drops duplicates from `states`, and appends all that they reach, nearest first.
    pub(crate) fn close(&mut self, lts: &Lts, states: &mut Vec<StateId>) {
        let mut is_new =
            |state: &StateId| !std::mem::replace(&mut self.is_found[state.index()], true);
        states.retain(&mut is_new);
        let mut next = 0;
        while let Some(&state) = states.get(next) {
            states.extend(lts.silent_targets(state).filter(&mut is_new));
            next += 1;
        }
        for state in states {
            self.is_found[state.index()] = false;
        }
    }

    pub(crate) fn of(&mut self, lts: &Lts, state: StateId) -> Vec<StateId> {
        let mut states = vec![state];
        self.close(lts, &mut states);
        states
    }
}
