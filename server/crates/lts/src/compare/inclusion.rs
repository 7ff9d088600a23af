//! Inclusion of traces, failures and divergences.
//!
//! The search is breadth first over pairs of a state of one side and the set of states that the other
//! can be in after the same trace. It skips a pair if the state was already paired with a subset.

use std::collections::VecDeque;

use procalg_spec::Outcome;
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::joint::Joint;
use super::{Difference, Side};
use crate::budget::unless_limited;
use crate::lts::labelled;
use crate::reduce::{SetId, Subsets};
use crate::{Budget, LabelId, Relation, StateId};

/// What is seen of a run.
#[derive(Clone, Copy)]
pub(super) struct Observation {
    is_weak: bool,
    sees_refusals: bool,
    sees_divergence: bool,
    both_ways: bool,
}

impl Observation {
    /// A difference in these observations is one under the relation too.
    pub(super) fn under(relation: Relation) -> Self {
        use Relation::{Failures, FailuresDivergence, RootedBranching, RootedWeak};
        Self {
            is_weak: !relation.sees_silent_steps(),
            sees_refusals: matches!(relation, Failures | FailuresDivergence),
            sees_divergence: relation == FailuresDivergence,
            both_ways: matches!(
                relation,
                Relation::Equivalence(_) | RootedBranching | RootedWeak
            ),
        }
    }
}

/// A difference with the shortest trace. Divergence is seen only in the form of silent loops.
pub(super) fn difference(
    joint: &Joint,
    observation: Observation,
    budget: &Budget,
) -> Outcome<Option<Difference>> {
    let subsets = match observation.is_weak {
        true => Subsets::weak(&joint.lts),
        false => Subsets::strong(&joint.lts),
    };
    let mut search = Search {
        joint,
        observation,
        budget,
        subsets,
        visits: Vec::new(),
        seen: FxHashSet::default(),
        small_sets: vec![SmallVec::new(); joint.lts.state_count()],
    };
    search.run()
}

/// A trace that shows why `relation` fails, if a modest search finds one. It reads better than a
/// formula with branches.
pub(super) fn telling_trace(
    joint: &Joint,
    relation: Relation,
    budget: &Budget,
) -> Outcome<Option<Difference>> {
    let mut effort = budget.at_most(100_000 + 2 * joint.lts.state_count());
    effort.max_bytes = effort.max_bytes.min((32 << 20) + 40 * joint.lts.bytes());
    Ok(unless_limited(difference(joint, Observation::under(relation), &effort))?.flatten())
}

#[derive(Clone, Copy)]
struct Visit {
    side: Side,
    state: StateId,
    /// `None` if the other side lacks the trace.
    set: Option<SetId>,
    /// The visit before, and the step from there.
    parent: Option<(u32, LabelId)>,
}

struct Search<'a> {
    joint: &'a Joint,
    observation: Observation,
    budget: &'a Budget,
    subsets: Subsets<'a>,
    visits: Vec<Visit>,
    seen: FxHashSet<(StateId, SetId)>,
    /// For each state, the smallest few of the sets that it was paired with.
    small_sets: Vec<SmallVec<[SetId; 4]>>,
}

impl Search<'_> {
    fn run(&mut self) -> Outcome<Option<Difference>> {
        let [left, right] = self.joint.roots;
        let starts = [(Side::Left, left, right), (Side::Right, right, left)];
        let mut pending = VecDeque::new();
        for &(side, state, other) in &starts[..1 + usize::from(self.observation.both_ways)] {
            let set = Some(self.subsets.start(other));
            pending.push_back(Visit {
                side,
                state,
                set,
                parent: None,
            });
        }
        while let Some(visit) = pending.pop_front() {
            self.budget.control.check()?;
            let Some(set) = visit.set else {
                let trace = self.trace_to(visit);
                return Ok(Some(Difference::by_trace(
                    self.joint,
                    visit.side,
                    &trace,
                    self.observation.is_weak,
                )));
            };
            if !self.is_new(visit.state, set) || self.is_beyond_doubt(visit.state, set) {
                continue;
            }
            if let Some(difference) = self.difference_at(visit, set) {
                return Ok(Some(difference));
            }
            self.visits.push(visit);
            let bytes = self.subsets.bytes() + 48 * (self.visits.len() + pending.len());
            self.budget
                .spend("comparing traces", self.visits.len(), bytes)?;
            let answers = self.subsets.steps(set, self.budget)?;
            for step in self.joint.lts.steps(visit.state) {
                let parent = Some((self.visits.len() as u32 - 1, step.label));
                let next = Visit {
                    state: step.target,
                    parent,
                    ..visit
                };
                if self.observation.is_weak && step.label == LabelId::TAU {
                    pending.push_front(next);
                } else {
                    let set = labelled(answers, step.label)
                        .first()
                        .map(|answer| answer.target);
                    pending.push_back(Visit { set, ..next });
                }
            }
        }
        Ok(None)
    }

    fn is_new(&mut self, state: StateId, set: SetId) -> bool {
        let members = self.subsets.members(set);
        let small = &mut self.small_sets[state.index()];
        let is_subset = |&earlier: &SetId| {
            let earlier = self.subsets.members(earlier);
            earlier.len() < members.len()
                && earlier.iter().all(|it| members.binary_search(it).is_ok())
        };
        if !self.seen.insert((state, set)) || small.iter().any(is_subset) {
            return false;
        }
        small.truncate(small.inline_size() - 1);
        small.push(set);
        small.sort_by_key(|&set| self.subsets.members(set).len());
        true
    }

    /// Whether nothing from here on can count as a difference.
    fn is_beyond_doubt(&self, state: StateId, set: SetId) -> bool {
        let members = self.subsets.members(set);
        let allows_all = |&member: &StateId| {
            self.joint.is_open(member)
                || self.observation.sees_divergence && self.joint.lts.has_silent_loop(member)
        };
        self.joint.is_open(state)
            || members.binary_search(&state).is_ok()
            || members.iter().any(allows_all)
    }

    fn difference_at(&self, visit: Visit, set: SetId) -> Option<Difference> {
        if self.observation.sees_divergence && self.joint.lts.has_silent_loop(visit.state) {
            return Some(Difference::by_divergence(self.joint, &self.trace_to(visit)));
        }
        if !self.observation.sees_refusals {
            return None;
        }
        let refusal = self.unmatched_refusal(visit.state, set)?;
        Some(Difference::by_refusal(
            self.joint,
            &self.trace_to(visit),
            &refusal,
        ))
    }

    /// Labels that a stable state refuses, while each stable member of the set offers one of them.
    fn unmatched_refusal(&self, state: StateId, set: SetId) -> Option<Vec<LabelId>> {
        let lts = &self.joint.lts;
        let is_stable = |state: &StateId| lts.silent_targets(*state).next().is_none();
        if !is_stable(&state) {
            return None;
        }
        let offers = |state, label| !lts.steps_labelled(state, label).is_empty();
        let mut refusal: Vec<LabelId> = Vec::new();
        for &member in self.subsets.members(set).iter().filter(|it| is_stable(it)) {
            if !refusal.iter().any(|&label| offers(member, label)) {
                let mut labels = lts.steps(member).iter().map(|step| step.label);
                refusal.push(labels.find(|&label| !offers(state, label))?);
            }
        }
        Some(refusal)
    }

    fn trace_to(&self, visit: Visit) -> Vec<LabelId> {
        let back = std::iter::successors(visit.parent, |&(it, _)| self.visits[it as usize].parent);
        let mut labels: Vec<LabelId> = back.map(|(_, label)| label).collect();
        labels.retain(|&label| !self.observation.is_weak || label != LabelId::TAU);
        labels.reverse();
        labels
    }
}
