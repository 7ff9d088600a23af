//! The states of a system that the states of its quotient stand for.

use indexmap::IndexMap;
use procalg_spec::Outcome;
use rustc_hash::FxBuildHasher;

use super::reduce_with_classes;
use crate::{Budget, Equivalence, LabelId, Lts, StateId, Step};

/// Under a trace equivalence, the members of a state are those that its traces lead to.
pub struct Members {
    /// Each with the step there from an earlier pair.
    pairs: IndexMap<Pair, (u32, LabelId), FxBuildHasher>,
    classes: Vec<Class>,
}

/// A state, one that it is a member of, and whether `Terminate` has led there.
type Pair = (StateId, StateId, bool);

#[derive(Clone, Copy, Default)]
struct Class {
    /// Pairs.
    nearest: Option<u32>,
    deadlock: Option<u32>,
}

/// As [`reduce`](super::reduce), and a picture of the result marks the states that stand for a deadlock.
pub fn reduce_for_picture(lts: Lts, equivalence: Equivalence, budget: &Budget) -> Outcome<Lts> {
    let (mut quotient, members) = Members::of_quotient(&lts, equivalence, budget)?;
    quotient.has_deadlock = Some(
        quotient
            .states()
            .map(|it| members.has_deadlock(it))
            .collect(),
    );
    Ok(quotient)
}

impl Members {
    /// Also gives the quotient.
    pub fn of_quotient(
        lts: &Lts,
        equivalence: Equivalence,
        budget: &Budget,
    ) -> Outcome<(Lts, Self)> {
        let (quotient, classes) = reduce_with_classes(lts.clone(), equivalence, budget)?;
        let next = |class, step: Step| match &classes {
            Some(classes) => classes[step.target.index()],
            None => quotient
                .steps_labelled(class, step.label)
                .first()
                .map_or(class, |it| it.target),
        };
        let members = Self::find(lts, &quotient, lts.state_count(), next, budget)?;
        Ok((quotient, members))
    }

    /// Each state stands for itself. The steps of those from `expanded` on are not known.
    pub fn of_states(lts: &Lts, expanded: usize, budget: &Budget) -> Outcome<Self> {
        Self::find(lts, lts, expanded, |_, step| step.target, budget)
    }

    pub fn has_deadlock(&self, class: StateId) -> bool {
        self.classes[class.index()].deadlock.is_some()
    }

    /// A shortest run of the system to a member: to a deadlock, if one is.
    pub fn run_to(&self, class: StateId) -> Vec<Step> {
        let Class {
            nearest, deadlock, ..
        } = self.classes[class.index()];
        let (mut run, mut pair) = (Vec::new(), deadlock.or(nearest).unwrap_or(0) as usize);
        while pair != 0 {
            let (parent, label) = self.pairs[pair];
            run.push(Step {
                label,
                target: self.pairs.keys()[pair].0,
            });
            pair = parent as usize;
        }
        run.reverse();
        run
    }

    fn find(
        lts: &Lts,
        quotient: &Lts,
        expanded: usize,
        next: impl Fn(StateId, Step) -> StateId,
        budget: &Budget,
    ) -> Outcome<Self> {
        let mut pairs =
            IndexMap::from_iter([((lts.initial, quotient.initial, false), (0, LabelId::TAU))]);
        let (mut classes, mut pair) = (vec![Class::default(); quotient.state_count()], 0);
        while let Some((&(state, own, has_terminated), _)) = pairs.get_index(pair as usize) {
            budget.poll(pair as usize)?;
            budget.reserve("finding the classes", pairs.len(), 40 * pairs.len())?;
            let class = &mut classes[own.index()];
            class.nearest.get_or_insert(pair);

            if !has_terminated && state.index() < expanded && lts.steps(state).is_empty() {
                class.deadlock.get_or_insert(pair);
            }
            for &step in lts.steps(state) {
                pairs
                    .entry((
                        step.target,
                        next(own, step),
                        step.label == LabelId::TERMINATE,
                    ))
                    .or_insert((pair, step.label));
            }
            pair += 1;
        }
        Ok(Self { pairs, classes })
    }
}
