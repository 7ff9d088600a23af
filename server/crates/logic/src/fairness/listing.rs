//! The part of a state space that has been listed so far, breadth first.

use std::ops::Range;

use procalg_lts::{Budget, StateId, System};
use procalg_process::{ComponentSpace, ComponentStep, Role};
use procalg_spec::Outcome;

pub(super) const PHASE: &str = "looking for a fair run";

/// A step goes by its index.
pub(super) struct Listing<'a> {
    pub space: &'a mut ComponentSpace,
    pub steps: Vec<ComponentStep>,
    /// For each state that has been expanded, where its steps end.
    ends: Vec<u32>,
    /// For each state, the length and the last step of a shortest run to it.
    arrivals: Vec<(u32, u32)>,
}

const UNREACHED: (u32, u32) = (u32::MAX, 0);

impl<'a> Listing<'a> {
    pub(super) fn new(space: &'a mut ComponentSpace) -> Self {
        Self {
            space,
            steps: Vec::new(),
            ends: Vec::new(),
            arrivals: vec![(0, 0)],
        }
    }

    pub(super) fn is_complete(&self) -> bool {
        self.ends.len() == self.arrivals.len()
    }

    /// Goes on until it has expanded this many states.
    pub(super) fn grow(&mut self, count: usize, budget: &Budget) -> Outcome<()> {
        while !self.is_complete() && self.ends.len() < count {
            let source = self.ends.len();
            for step in self.space.steps(StateId::new(source))? {
                let (target, depth) = (step.target.index(), self.arrivals[source].0 + 1);
                self.arrivals
                    .resize(self.arrivals.len().max(target + 1), UNREACHED);
                if self.arrivals[target] == UNREACHED {
                    self.arrivals[target] = (depth, self.steps.len() as u32);
                }
                self.steps.push(step);
            }
            self.ends.push(self.steps.len() as u32);
            let bytes = self.space.bytes() + 2 * size_of_val(&self.steps[..]);
            budget.reserve(PHASE, self.steps.len(), bytes)?;
            budget.spend(PHASE, self.arrivals.len(), bytes)?;
        }
        Ok(())
    }

    /// None, if it has not been expanded.
    pub(super) fn steps_of(&self, state: StateId) -> Range<u32> {
        let start = state
            .index()
            .checked_sub(1)
            .map_or(Some(&0), |it| self.ends.get(it));
        start
            .zip(self.ends.get(state.index()))
            .map_or(0..0, |(&start, &end)| start..end)
    }

    pub(super) fn is_end(&self, state: StateId) -> bool {
        state.index() < self.ends.len() && self.steps_of(state).is_empty()
    }

    pub(super) fn step(&self, step: u32) -> ComponentStep {
        self.steps[step as usize]
    }

    pub(super) fn source(&self, step: u32) -> StateId {
        StateId::new(self.ends.partition_point(|&end| end <= step))
    }

    pub(super) fn roles(&self, step: u32) -> &[Role] {
        self.space.roles(self.step(step).roles)
    }

    /// Whether the component of this rank takes part in some step of the state.
    pub(super) fn can_act(&self, state: StateId, rank: u32) -> bool {
        let mut steps = self.steps_of(state);
        steps.any(|it| self.roles(it).get(rank as usize) == Some(&Role::Acts))
    }

    /// The length of a shortest run that ends with this step.
    pub(super) fn depth_after(&self, step: u32) -> u32 {
        self.arrivals[self.source(step).index()].0 + 1
    }

    pub(super) fn run_to(&self, mut state: StateId) -> Vec<u32> {
        let mut run = Vec::new();
        while let (1.., step) = self.arrivals[state.index()] {
            run.push(step);
            state = self.source(step);
        }
        run.reverse();
        run
    }
}
