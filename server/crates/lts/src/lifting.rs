//! Finds the run of a system that a trace of its quotient stands for.

use std::collections::BinaryHeap;
use std::rc::Rc;

use indexmap::IndexMap;
use procalg_spec::Outcome;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::{Budget, LabelId, StateId, Step, System};

/// The steps of a system, each with the label that it has in the trace's table, if that has it.
pub(crate) struct Rows<'a> {
    system: &'a mut dyn System,
    image: &'a dyn Fn(LabelId) -> Option<LabelId>,
    budget: &'a Budget,
    known: FxHashMap<StateId, Row>,
    bytes: usize,
}

pub(crate) type Row = Rc<[(Option<LabelId>, Step)]>;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Trace {
    pub labels: Vec<LabelId>,
    /// Silent steps may stand between the labels, and after the last.
    pub is_weak: bool,
    /// None may come before the first.
    pub is_rooted: bool,
}

/// So many pairs are visited in breadth-first order alone.
const BREADTH_FIRST: usize = 100_000;

impl<'a> Rows<'a> {
    pub(crate) fn new(
        system: &'a mut dyn System,
        image: &'a dyn Fn(LabelId) -> Option<LabelId>,
        budget: &'a Budget,
    ) -> Self {
        Self {
            system,
            image,
            budget,
            known: FxHashMap::default(),
            bytes: 0,
        }
    }

    pub(crate) fn initial_state(&mut self) -> Outcome<StateId> {
        self.system.initial_state()
    }

    pub(crate) fn of(&mut self, state: StateId) -> Outcome<Row> {
        self.budget.control.check()?;
        if let Some(known) = self.known.get(&state) {
            return Ok(Rc::clone(known));
        }
        self.budget.spend(
            "finding the run",
            self.known.len() + 1,
            self.bytes + self.system.bytes(),
        )?;
        let mut steps = Vec::new();
        self.system.successors(state, &mut steps)?;
        let row: Row = steps
            .into_iter()
            .map(|it| ((self.image)(it.label), it))
            .collect();
        self.bytes += 128 + size_of_val(&*row);
        self.known.insert(state, Rc::clone(&row));
        Ok(row)
    }

    /// A run with the trace to a goal. The search is over pairs of a state and the number of labels
    /// passed. It starts breadth first, and then takes turns with the pair that has come furthest:
    /// that finds long runs in a large system, and no endless branch can hide one.
    pub(crate) fn lift(
        &mut self,
        trace: &Trace,
        mut is_goal: impl FnMut(&mut Self, StateId) -> Outcome<bool>,
    ) -> Outcome<Option<Vec<Step>>> {
        let mut parents = IndexMap::<_, _, FxBuildHasher>::default();
        parents.insert((self.initial_state()?, 0), (0, LabelId::TAU));
        let (mut is_expanded, mut furthest, mut oldest) = (vec![false], BinaryHeap::new(), 0);
        for turn in 0_usize.. {
            let greedy = (turn > BREADTH_FIRST && turn % 2 == 0)
                .then(|| furthest.pop())
                .flatten();
            let index = greedy.map_or(oldest, |(_, index)| index);
            oldest += usize::from(greedy.is_none());
            let Some((&(state, passed), _)) = parents.get_index(index) else {
                break;
            };
            if std::mem::replace(&mut is_expanded[index], true) {
                continue;
            }
            if passed == trace.labels.len() && is_goal(self, state)? {
                let back = std::iter::successors(Some(index), |&it| Some(parents[it].0))
                    .take_while(|&it| it != 0);
                let mut run = Vec::from_iter(back.map(|it| Step {
                    label: parents[it].1,
                    target: parents.keys()[it].0,
                }));
                run.reverse();
                return Ok(Some(run));
            }
            let may_idle = trace.is_weak && (passed > 0 || !trace.is_rooted);
            if !may_idle && passed == trace.labels.len() {
                continue;
            }
            for &(image, step) in self.of(state)?.iter() {
                let is_next = image.is_some() && image == trace.labels.get(passed).copied();
                if is_next || may_idle && step.label == LabelId::TAU {
                    let passed = passed + usize::from(is_next);
                    parents.entry((step.target, passed)).or_insert_with(|| {
                        furthest.push((passed, is_expanded.len()));
                        is_expanded.push(false);
                        (index, step.label)
                    });
                }
            }
        }
        Ok(None)
    }
}
