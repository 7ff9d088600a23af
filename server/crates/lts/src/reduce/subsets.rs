//! The subset construction, on demand: the sets of states that a system can be in after a trace.

use std::ops::Range;

use procalg_spec::Outcome;

use super::Closure;
use crate::slices::Slices;
use crate::{Budget, LabelId, Lts, StateId, Step};

/// A set is a state of the deterministic system.
pub type SetId = StateId;

pub struct Subsets<'a> {
    lts: &'a Lts,
    /// Present if silent steps are no part of a trace.
    closure: Option<Closure>,
    sets: Slices<StateId>,
    /// For each set that was expanded, its place in `steps`.
    rows: Vec<Option<Range<usize>>>,
    steps: Vec<Step>,
}

impl<'a> Subsets<'a> {
    pub(crate) fn strong(lts: &'a Lts) -> Self {
        Self {
            lts,
            closure: None,
            sets: Slices::default(),
            rows: Vec::new(),
            steps: Vec::new(),
        }
    }

    pub fn weak(lts: &'a Lts) -> Self {
        Self {
            closure: Some(Closure::new(lts)),
            ..Self::strong(lts)
        }
    }

    /// The set before any step.
    pub fn start(&mut self, state: StateId) -> SetId {
        self.intern(&mut vec![state])
    }

    /// In order.
    pub(crate) fn members(&self, set: SetId) -> &[StateId] {
        self.sets.get(set.raw())
    }

    pub fn bytes(&self) -> usize {
        self.sets.bytes() + size_of_val(&*self.rows) + size_of_val(&*self.steps)
    }

    /// One step for each label that a member can do, in order.
    pub fn steps(&mut self, set: SetId, budget: &Budget) -> Outcome<&[Step]> {
        if let Some(row) = self.rows[set.index()].clone() {
            return Ok(&self.steps[row]);
        }
        let is_weak = self.closure.is_some();
        let all = self
            .members(set)
            .iter()
            .flat_map(|&member| self.lts.steps(member));
        let counted = all.filter(|step| !is_weak || step.label != LabelId::TAU);
        let mut steps: Vec<Step> = counted.copied().collect();
        steps.sort_unstable_by_key(|step| step.key());
        let (start, mut targets) = (self.steps.len(), Vec::new());
        for alike in steps.chunk_by(|one, other| one.label == other.label) {
            budget.control.check()?;
            targets.extend(alike.iter().map(|step| step.target));
            let target = self.intern(&mut targets);
            self.steps.push(Step {
                label: alike[0].label,
                target,
            });
        }
        self.rows[set.index()] = Some(start..self.steps.len());
        Ok(&self.steps[start..])
    }

    /// The whole deterministic system from the roots on, which are replaced by their sets.
    pub(super) fn determinise(mut self, roots: &mut [StateId], budget: &Budget) -> Outcome<Lts> {
        for root in roots {
            *root = self.start(*root);
        }
        let (mut lts, mut row) = (Lts::empty(self.lts.labels.clone()), Vec::new());
        while lts.state_count() < self.sets.count() {
            budget.spend(
                "determinising",
                lts.state_count() + 1,
                self.bytes() + lts.bytes(),
            )?;
            row.extend(self.steps(SetId::from_usize(lts.state_count()), budget)?);
            lts.push_state(&mut row);
        }
        Ok(lts)
    }

    /// Empties `states`.
    fn intern(&mut self, states: &mut Vec<StateId>) -> SetId {
        if let Some(closure) = &mut self.closure {
            closure.close(self.lts, states);
        }
        states.sort_unstable();
        states.dedup();
        let set = self.sets.intern(states);
        self.rows.resize(self.sets.count(), None);
        states.clear();
        SetId::from_raw(set)
    }
}
