//! The smallest system that is equivalent to a given one.

mod members;
mod ranks;
mod silent;
mod subsets;
mod tries;
mod weak;
mod weak_signatures;

use procalg_spec::Outcome;

use crate::graph::BATCH;
use crate::partition::{Bisimilarity, Partition, refine};
use crate::{Budget, Equivalence, Lts, StateId, Step};

pub use members::{Members, reduce_for_picture};
pub(crate) use silent::{Closure, Divergence, contract};
pub(crate) use subsets::SetId;
pub use subsets::Subsets;
pub(crate) use weak::saturate;

pub type Reducer = fn(Lts, Equivalence, &Budget) -> Outcome<Lts>;

/// Keeps only reachable states, and numbers them breadth first. The trace equivalences give the
/// minimal deterministic system.
pub fn reduce(lts: Lts, equivalence: Equivalence, budget: &Budget) -> Outcome<Lts> {
    let mut roots = [lts.initial];
    minimise(lts, equivalence, &mut roots, budget)
}

/// Also gives the class of each state; one that cannot be reached may get [`StateId::NONE`]. Under
/// the trace equivalences, the states of the result are no classes.
pub fn reduce_with_classes(
    lts: Lts,
    equivalence: Equivalence,
    budget: &Budget,
) -> Outcome<(Lts, Option<Vec<StateId>>)> {
    if matches!(equivalence, Equivalence::Trace | Equivalence::WeakTrace) {
        return Ok((reduce(lts, equivalence, budget)?, None));
    }
    let mut states: Vec<StateId> = std::iter::once(lts.initial).chain(lts.states()).collect();
    let quotient = Reduction {
        root_count: 1,
        states: &mut states,
        budget,
    }
    .by(lts, equivalence)?;
    Ok((quotient, Some(states.split_off(1))))
}

/// The smallest system that holds an equivalent of each root, which replaces that root.
pub(crate) fn minimise(
    lts: Lts,
    equivalence: Equivalence,
    roots: &mut [StateId],
    budget: &Budget,
) -> Outcome<Lts> {
    Reduction {
        root_count: roots.len(),
        states: roots,
        budget,
    }
    .by(lts, equivalence)
}

/// Follows some states through the stages of a reduction.
struct Reduction<'a> {
    states: &'a mut [StateId],
    /// What the first so many states reach is kept.
    root_count: usize,
    budget: &'a Budget,
}

impl Reduction<'_> {
    fn by(&mut self, lts: Lts, equivalence: Equivalence) -> Outcome<Lts> {
        match equivalence {
            Equivalence::Strong => self.quotient(lts, Bisimilarity::Strong),
            Equivalence::Branching => self.branching(lts, Divergence::Drop),
            Equivalence::DivergenceBranching => self.branching(lts, Divergence::Keep),
            Equivalence::Weak => self.weak(lts),
            Equivalence::Trace => {
                let lts = self.by(lts, Equivalence::Strong)?;
                self.deterministic(Subsets::strong(&lts))
            }
            Equivalence::WeakTrace => {
                let lts = self.by(lts, Equivalence::Branching)?;
                self.deterministic(Subsets::weak(&lts))
            }
        }
    }

    fn branching(&mut self, lts: Lts, divergence: Divergence) -> Outcome<Lts> {
        if !lts.has_silent_steps() {
            return self.quotient(lts, Bisimilarity::Strong);
        }
        let lts = contract(lts, divergence, self.states, self.budget)?;
        self.quotient(lts, Bisimilarity::Branching)
    }

    fn weak(&mut self, lts: Lts) -> Outcome<Lts> {
        let lts = self.branching(lts, Divergence::Drop)?;
        if !lts.has_silent_steps() {
            return Ok(lts);
        }
        let lts = contract(lts, Divergence::Drop, self.states, self.budget)?;
        let (classes, partition) = weak::classes(lts, self.budget)?;
        follow(self.states, |state| {
            StateId::from_raw(partition.block_of[state.index()])
        });
        let identity = Partition {
            block_of: (0..partition.block_count as u32).collect(),
            block_count: partition.block_count,
        };
        self.reachable_blocks(&classes, &identity)
    }

    fn deterministic(&mut self, subsets: Subsets<'_>) -> Outcome<Lts> {
        let lts = subsets.determinise(self.states, self.budget)?;
        self.quotient(lts, Bisimilarity::Strong)
    }

    fn quotient(&mut self, lts: Lts, kind: Bisimilarity) -> Outcome<Lts> {
        let partition = refine(&lts, kind, self.budget)?;
        self.reachable_blocks(&lts, &partition)
    }

    /// Each block gets the steps of its lowest state. Under branching bisimilarity that state has no
    /// silent step to another state of its block, so it can do at once all that they can.
    fn reachable_blocks(&mut self, lts: &Lts, partition: &Partition) -> Outcome<Lts> {
        let block = |state: StateId| partition.block_of[state.index()] as usize;
        let mut lowest = vec![StateId::NONE; partition.block_count];
        for state in lts.states().rev() {
            lowest[block(state)] = state;
        }
        let mut numbers = vec![StateId::NONE; partition.block_count];
        let mut found = Vec::new();
        let mut number = |state, found: &mut Vec<u32>| {
            let number = &mut numbers[block(state)];
            if *number == StateId::NONE {
                *number = StateId::from_usize(found.len());
                found.push(lowest[block(state)].raw());
            }
            *number
        };
        for &root in &self.states[..self.root_count] {
            number(root, &mut found);
        }
        let (mut quotient, mut row) = (Lts::empty(lts.labels.clone()), Vec::new());
        while let Some(&state) = found.get(quotient.state_count()) {
            if quotient.state_count().is_multiple_of(BATCH) {
                self.budget.control.check()?;
                lts.prefetch(&found[quotient.state_count()..]);
            }
            for &Step { label, target } in lts.steps(StateId::from_raw(state)) {
                row.push(Step {
                    label,
                    target: number(target, &mut found),
                });
            }
            quotient.push_state(&mut row);
        }
        follow(self.states, |state| numbers[block(state)]);
        Ok(quotient)
    }
}

fn follow(states: &mut [StateId], image: impl Fn(StateId) -> StateId) {
    for state in states.iter_mut().filter(|state| **state != StateId::NONE) {
        *state = image(*state);
    }
}
