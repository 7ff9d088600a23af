//! Weak bisimilarity on the graph of some linear equations, with the paths that show it.

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};

use super::linear::{END, Graph, StateId, Step};
use crate::expression::Expression;

pub struct WeakSteps {
    /// For each state, a shortest non-empty path for each head and target that it reaches weakly.
    paths: IndexVec<StateId, Vec<(Step, Vec<Step>)>>,
    classes: IndexVec<StateId, usize>,
}

impl WeakSteps {
    pub fn of(graph: &Graph) -> Self {
        let states = graph.states.indices();
        let mut weak = Self {
            paths: states.map(|state| paths_from(graph, state)).collect(),
            classes: graph.states.iter().map(|_| 0).collect(),
        };
        while weak.refine() {}
        weak
    }

    pub fn are_bisimilar(&self, one: StateId, other: StateId) -> bool {
        self.classes[one] == self.classes[other]
    }

    /// A state that silent steps lead back to.
    pub fn divergent_state(&self) -> Option<StateId> {
        let mut states = self.paths.indices().filter(|&state| state != END);
        states.find(|&state| self.silent_targets(state).any(|target| target == state))
    }

    /// A non-empty path from `state` that answers `step`: the same head, to a bisimilar target.
    pub fn answer(&self, state: StateId, step: &Step) -> Option<&[Step]> {
        let mut paths = self.paths[state].iter();
        let found = paths.find(|(weak, _)| {
            weak.head == step.head && self.are_bisimilar(weak.target, step.target)
        });
        found.map(|(_, path)| path.as_slice())
    }

    fn silent_targets(&self, state: StateId) -> impl Iterator<Item = StateId> {
        let steps = self.paths[state].iter().map(|(step, _)| step);
        steps
            .filter(|step| step.is_silent())
            .map(|step| step.target)
    }

    /// Splits the classes by what their states can do. Returns whether any was split.
    fn refine(&mut self) -> bool {
        let silent = Expression::silent();
        let mut heads = FxHashMap::from_iter([(&silent, 0)]);
        let mut numbers = FxHashMap::default();
        let mut classes = IndexVec::new();
        for (state, paths) in self.paths.iter_enumerated() {
            let mut abilities = vec![(0, self.classes[state])];
            for (step, _) in paths {
                let next = heads.len();
                let head = *heads.entry(&step.head).or_insert(next);
                abilities.push((head, self.classes[step.target]));
            }
            abilities.sort_unstable();
            abilities.dedup();
            let can_end = self.silent_targets(state).any(|target| target == END);
            let next = numbers.len();
            classes.push(
                *numbers
                    .entry((self.classes[state], can_end, abilities))
                    .or_insert(next),
            );
        }
        let is_split = classes.iter().max() != self.classes.iter().max();
        self.classes = classes;
        is_split
    }
}

fn paths_from(graph: &Graph, start: StateId) -> Vec<(Step, Vec<Step>)> {
    let own = graph.states[start].steps.iter();
    let mut found: Vec<(Step, Vec<Step>)> =
        own.map(|step| (step.clone(), vec![step.clone()])).collect();
    let mut seen: FxHashSet<Step> = found.iter().map(|(step, _)| step.clone()).collect();
    let mut next = 0;
    while let Some((reached, path)) = found.get(next).cloned() {
        next += 1;
        for step in graph.moves(reached.target) {
            let head = match (reached.is_silent(), step.is_silent()) {
                (true, _) => step.head.clone(),
                (false, true) => reached.head.clone(),
                (false, false) => continue,
            };
            let target = step.target;
            let weak = Step { head, target };
            if seen.insert(weak.clone()) {
                found.push((weak, [&path[..], std::slice::from_ref(step)].concat()));
            }
        }
    }
    found
}
