//! The successors of a process that takes a few steps before it becomes a network for good, as
//! `sum(n in N, configure(n) . System(n))` does.

use std::sync::Arc;

use indexmap::IndexSet;
use procalg_lts::{LabelId, Labels};
use procalg_spec::{FailureKind, Outcome};
use rustc_hash::FxBuildHasher;

use super::batch::{Batch, Halt, Successors, TERMINATED};
use super::network::Network;
use super::product::Product;
use super::skeleton::Skeleton;
use crate::labels::LabelTable;
use crate::state::State;
use crate::stepper::Stepper;

/// The steps before the network, which are all listed at once.
pub(super) struct Opening {
    skeleton: Skeleton,
    labels: LabelTable,
    /// For each state before the network. The first is the initial one.
    steps: Vec<Vec<(LabelId, Target)>>,
}

enum Target {
    Terminated,
    Early(usize),
    Components(Vec<State>),
}

/// The steps of one early state, each with its packed target.
type EarlySteps = Vec<(LabelId, Vec<u64>)>;

pub(super) struct Prelude {
    steps: Arc<[EarlySteps]>,
    product: Box<dyn Successors>,
}

const MAX_EARLY_STATES: usize = 256;

impl Opening {
    /// `None` unless the early states are few, and all networks after them have one skeleton.
    pub(super) fn of(stepper: &mut Stepper, initial: State) -> Outcome<Option<Self>> {
        match Self::listed(stepper, initial) {
            // The search meets the same failure, unless it ends before that.
            Err(failure) if failure.kind() != FailureKind::Cancelled => Ok(None),
            opening => opening,
        }
    }

    fn listed(stepper: &mut Stepper, initial: State) -> Outcome<Option<Self>> {
        let mut early: IndexSet<State, FxBuildHasher> = [initial].into_iter().collect();
        let (mut labels, mut steps, mut common) =
            (LabelTable::new(&stepper.spec), Vec::new(), None);
        while let Some(&state) = early.get_index(steps.len()) {
            if early.len() > MAX_EARLY_STATES || stepper.states.facts[state].is_parallel {
                return Ok(None);
            }
            let (mut found, mut row) = (Vec::new(), Vec::new());
            if stepper.closed_steps(state, &mut labels, |label, it| found.push((label, it)))? {
                row.push((LabelId::TERMINATE, Target::Terminated));
            }
            for (label, target) in found {
                let Some((skeleton, components)) = Skeleton::of(stepper, target) else {
                    row.push((label, Target::Early(early.insert_full(target).0)));
                    continue;
                };
                // A network that shrinks to one component might come back to an early state.
                let lasts = |&&component: &&State| !stepper.states.facts[component].can_terminate;
                if components.iter().filter(lasts).count() < 2
                    || common.as_ref().is_some_and(|it| *it != skeleton)
                {
                    return Ok(None);
                }
                common = Some(skeleton);
                row.push((label, Target::Components(components)));
            }
            steps.push(row);
        }
        Ok(common.map(|skeleton| Self {
            skeleton,
            labels,
            steps,
        }))
    }
}

impl Prelude {
    pub(super) fn new(stepper: Stepper, opening: Opening) -> Self {
        let mut network = Network::new(stepper, opening.skeleton, opening.labels);
        let mut step = |(label, target)| match target {
            Target::Terminated => (label, vec![TERMINATED]),
            Target::Early(rank) => (label, vec![early_key(rank)]),
            Target::Components(states) => (label, network.key(&states)),
        };
        let rows = opening.steps.into_iter();
        let steps = rows
            .map(|row| row.into_iter().map(&mut step).collect())
            .collect();
        Self {
            steps,
            product: Box::new(Product::new(network)),
        }
    }
}

impl Successors for Prelude {
    fn width(&self) -> usize {
        self.product.width()
    }

    fn expand(&mut self, key: &[u64], batch: &mut Batch) -> Result<(), Halt> {
        if key[0] & TERMINATED == 0 {
            return self.product.expand(key, batch);
        }
        for (label, target) in &self.steps[(key[0] >> 1) as usize - 1] {
            batch.keys.extend_from_slice(target);
            batch
                .keys
                .resize(batch.keys.len() + key.len() - target.len(), 0);
            batch.add_step(*label);
        }
        Ok(())
    }

    fn refresh(&mut self) {
        self.product.refresh();
    }

    fn fork(&self) -> Option<Box<dyn Successors>> {
        Some(Box::new(Self {
            steps: Arc::clone(&self.steps),
            product: self.product.fork()?,
        }))
    }

    fn misses(&self) -> usize {
        self.product.misses()
    }

    fn update_labels(&self, labels: &mut Labels) {
        self.product.update_labels(labels);
    }

    fn bytes(&self) -> usize {
        self.product.bytes()
    }
}

/// The key of the state before the network that has this rank.
pub(super) fn early_key(rank: usize) -> u64 {
    (rank as u64 + 1) << 1 | TERMINATED
}
