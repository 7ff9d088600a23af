//! A whole transition system in memory, at eight bytes a transition and four a state.

use std::collections::VecDeque;
use std::sync::Arc;

use procalg_spec::{Control, Outcome, visible_line};

use crate::graph::prefetch;
use crate::labels::Style;
use crate::{LabelId, Labels};

index_vec::define_index_type! {
    pub struct StateId = u32;
}

impl StateId {
    /// Stands where there is no state.
    pub const NONE: Self = Self::from_raw_unchecked(u32::MAX);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Step {
    pub label: LabelId,
    pub target: StateId,
}

/// The steps of each state are sorted, so silent ones come first, and none occurs twice.
#[derive(Clone, Debug)]
pub struct Lts {
    pub(crate) initial: StateId,
    /// The steps of state `s` are `steps[offsets[s]..offsets[s + 1]]`.
    pub(crate) offsets: Vec<u32>,
    pub(crate) steps: Vec<Step>,
    pub(crate) labels: Arc<Labels>,
    /// For a picture of a quotient, whether each state stands for a deadlock.
    pub(crate) has_deadlock: Option<Vec<bool>>,
}

/// The reachable states with no step that are initial or entered by another label than `Terminate`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Deadlocks {
    pub count: usize,
    /// A shortest one to one of them.
    pub run: Option<Vec<Step>>,
}

/// Takes transitions in any order. Those that come by rising source need no extra memory.
#[derive(Debug, Default)]
pub struct LtsBuilder {
    /// Where the steps of each state start, for the transitions that came in order.
    offsets: Vec<u32>,
    steps: Vec<Step>,
    stragglers: Vec<(StateId, Step)>,
}

impl Lts {
    pub fn initial(&self) -> StateId {
        self.initial
    }

    pub fn state_count(&self) -> usize {
        self.offsets.len() - 1
    }

    pub fn transition_count(&self) -> usize {
        self.steps.len()
    }

    pub fn states(&self) -> impl DoubleEndedIterator<Item = StateId> + Clone + use<> {
        (0..self.state_count() as u32).map(StateId::from_raw)
    }

    #[inline]
    pub fn steps(&self, state: StateId) -> &[Step] {
        let index = state.index();
        &self.steps[self.offsets[index] as usize..self.offsets[index + 1] as usize]
    }

    #[inline]
    pub(crate) fn prefetch(&self, states: &[u32]) {
        prefetch(&self.offsets, &self.steps, states);
    }

    pub(crate) fn steps_labelled(&self, state: StateId, label: LabelId) -> &[Step] {
        labelled(self.steps(state), label)
    }

    #[inline]
    pub(crate) fn silent_targets(&self, state: StateId) -> impl Iterator<Item = StateId> {
        let steps = self.steps(state).iter();
        let silent = steps.take_while(|step| step.label == LabelId::TAU);
        silent.map(|step| step.target)
    }

    pub(crate) fn has_step(&self, state: StateId, label: LabelId, target: StateId) -> bool {
        let step = Step { label, target };
        self.steps(state).binary_search(&step).is_ok()
    }

    /// Once silent cycles are contracted, this is what is left of divergence.
    pub(crate) fn has_silent_loop(&self, state: StateId) -> bool {
        self.has_step(state, LabelId::TAU, state)
    }

    pub(crate) fn has_silent_steps(&self) -> bool {
        self.steps.iter().any(|step| step.label == LabelId::TAU)
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&*self.steps) + size_of_val(&*self.offsets)
    }

    /// A system with no states yet, to be filled by [`Lts::push_state`]. The first is initial.
    pub(crate) fn empty(labels: impl Into<Arc<Labels>>) -> Self {
        Self {
            initial: StateId::new(0),
            offsets: vec![0],
            steps: Vec::new(),
            labels: labels.into(),
            has_deadlock: None,
        }
    }

    /// Adds a state with these steps, and empties `row`.
    #[inline]
    pub(crate) fn push_state(&mut self, row: &mut Vec<Step>) -> StateId {
        if !row.is_sorted_by(|one, next| one.key() < next.key()) {
            row.sort_unstable_by_key(|step| step.key());
            row.dedup();
        }
        self.steps.append(row);
        self.offsets.push(self.steps.len() as u32);
        StateId::from_usize(self.state_count() - 1)
    }

    pub fn labels(&self) -> &Labels {
        &self.labels
    }

    pub fn deadlocks(&self) -> Deadlocks {
        let is_stuck = |state| self.steps(state).is_empty();
        if is_stuck(self.initial) {
            let run = Some(Vec::new());
            return Deadlocks { count: 1, run };
        }
        let mut parents = vec![None; self.state_count()];
        let mut counted = vec![false; self.state_count()];
        let mut first = None;
        let mut queue = VecDeque::from([self.initial]);
        while let Some(state) = queue.pop_front() {
            for &Step { label, target } in self.steps(state) {
                if is_stuck(target) {
                    if label != LabelId::TERMINATE {
                        counted[target.index()] = true;
                        first.get_or_insert((state, Step { label, target }));
                    }
                } else if target != self.initial && parents[target.index()].is_none() {
                    parents[target.index()] = Some((state, Step { label, target }));
                    queue.push_back(target);
                }
            }
        }
        let run = first.map(|last| {
            let path = std::iter::successors(Some(last), |(state, _)| parents[state.index()]);
            let mut run = Vec::from_iter(path.map(|it| it.1));
            run.reverse();
            run
        });
        let count = counted.iter().filter(|&&counted| counted).count();
        Deadlocks { count, run }
    }

    /// The labels of its steps, in the order in which they first occur.
    pub fn used_labels(&self) -> Vec<LabelId> {
        let (mut is_seen, mut used) = (Vec::new(), Vec::new());
        for step in &self.steps {
            if is_seen.len() <= step.label.index() {
                is_seen.resize(step.label.index() + 1, false);
            }
            if !std::mem::replace(&mut is_seen[step.label.index()], true) {
                used.push(step.label);
            }
        }
        used
    }

    /// For each label that a step has, by its id, its text in a picture. Namesakes are qualified.
    pub fn label_texts(&self, control: &Control) -> Outcome<Vec<String>> {
        self.spelt_labels(None, control, |label, style| {
            Ok(visible_line(&self.labels.shown(label, style)).into_owned())
        })
    }

    pub(crate) fn spelt_labels(
        &self,
        in_file: Option<&str>,
        control: &Control,
        spell: impl Fn(LabelId, Style<'_>) -> Outcome<String>,
    ) -> Outcome<Vec<String>> {
        let used = self.used_labels();
        let namesakes = self.labels.namesakes(&used, control)?;
        let mut texts = vec![String::new(); self.labels.count()];
        for label in used {
            control.check()?;
            let qualifies_twins = namesakes.contains(&label);
            texts[label.index()] = spell(
                label,
                Style {
                    qualifies_twins,
                    in_file,
                },
            )?;
        }
        Ok(texts)
    }

    /// Restores the order of each state's steps, and drops duplicates.
    pub(crate) fn sort_rows(&mut self) {
        let mut kept = 0;
        for state in 0..self.state_count() {
            let row = self.offsets[state] as usize..self.offsets[state + 1] as usize;
            self.offsets[state] = kept as u32;
            self.steps[row.clone()].sort_unstable_by_key(|step| step.key());
            let start = kept;
            for index in row {
                let step = self.steps[index];
                if kept == start || self.steps[kept - 1] != step {
                    self.steps[kept] = step;
                    kept += 1;
                }
            }
        }
        let last = self.state_count();
        self.offsets[last] = kept as u32;
        self.steps.truncate(kept);
    }
}

/// The part of a sorted row that has this label.
pub(crate) fn labelled(row: &[Step], label: LabelId) -> &[Step] {
    let rest = &row[row.partition_point(|step| step.label < label)..];
    &rest[..rest.partition_point(|step| step.label == label)]
}

impl Step {
    /// The step as one number, in the same order.
    #[inline]
    pub(crate) fn key(self) -> u64 {
        u64::from(self.label.raw()) << 32 | u64::from(self.target.raw())
    }
}

impl LtsBuilder {
    #[inline]
    pub fn add(&mut self, source: StateId, label: LabelId, target: StateId) {
        let step = Step { label, target };
        if source.index() + 1 < self.offsets.len() {
            self.stragglers.push((source, step));
            return;
        }
        if source.index() >= self.offsets.len() {
            let start = self.steps.len() as u32;
            self.offsets.resize(source.index() + 1, start);
        }
        self.steps.push(step);
    }

    /// Gives the steps that have one label another.
    pub(crate) fn relabel(&mut self, old: LabelId, new: LabelId) {
        let stragglers = self.stragglers.iter_mut().map(|(_, step)| step);
        for step in self
            .steps
            .iter_mut()
            .chain(stragglers)
            .filter(|it| it.label == old)
        {
            step.label = new;
        }
    }

    /// Every state that was mentioned must be below `state_count`.
    pub fn finish(mut self, initial: StateId, state_count: usize, labels: Labels) -> Lts {
        assert!(self.offsets.len() <= state_count && initial.index() < state_count);
        self.offsets
            .resize(state_count + 1, self.steps.len() as u32);
        if !self.stragglers.is_empty() {
            self.merge_stragglers();
        }
        let mut lts = Lts {
            initial,
            offsets: self.offsets,
            steps: self.steps,
            labels: Arc::new(labels),
            has_deadlock: None,
        };
        lts.sort_rows();
        lts.steps.shrink_to_fit();
        lts
    }

    /// Moves the rows apart, last first, and fills the gaps.
    fn merge_stragglers(&mut self) {
        let state_count = self.offsets.len() - 1;
        let mut gaps = vec![0u32; state_count];
        for (source, _) in &self.stragglers {
            gaps[source.index()] += 1;
        }
        let mut end = self.steps.len() + self.stragglers.len();
        self.steps.resize(end, self.stragglers[0].1);
        for state in (0..state_count).rev() {
            let row = self.offsets[state] as usize..self.offsets[state + 1] as usize;
            self.offsets[state + 1] = end as u32;
            let gap_start = end - gaps[state] as usize;
            end = gap_start - row.len();
            self.steps.copy_within(row, end);
            gaps[state] = gap_start as u32;
        }
        for (source, step) in std::mem::take(&mut self.stragglers) {
            let free = &mut gaps[source.index()];
            self.steps[*free as usize] = step;
            *free += 1;
        }
    }
}
