//! A system that stops after a number of steps.

use procalg_spec::Outcome;

use crate::{LabelId, Labels, Numbering, StateId, Step, System};

pub(super) struct Truncated<'a> {
    system: &'a mut dyn System,
    depth: usize,
    counts_silent: bool,
    /// A state of the system, and the steps that it has left. With none left, all are one.
    states: Numbering<(StateId, usize)>,
}

impl<'a> Truncated<'a> {
    pub(super) fn new(system: &'a mut dyn System, depth: usize, counts_silent: bool) -> Self {
        Self {
            system,
            depth,
            counts_silent,
            states: Numbering::default(),
        }
    }

    fn state(&mut self, state: StateId, left: usize) -> StateId {
        let state = if left == 0 { StateId::NONE } else { state };
        StateId::from_usize(self.states.insert_full((state, left)).0)
    }
}

impl System for Truncated<'_> {
    fn initial_state(&mut self) -> Outcome<StateId> {
        let initial = self.system.initial_state()?;
        Ok(self.state(initial, self.depth))
    }

    fn successors(&mut self, state: StateId, steps: &mut Vec<Step>) -> Outcome<()> {
        let (state, left) = self.states[state.index()];
        if left == 0 {
            return Ok(());
        }
        let start = steps.len();
        self.system.successors(state, steps)?;
        for step in &mut steps[start..] {
            let counts = self.counts_silent || step.label != LabelId::TAU;
            step.target = self.state(step.target, left - usize::from(counts));
        }
        Ok(())
    }

    fn labels(&self) -> &Labels {
        self.system.labels()
    }

    fn bytes(&self) -> usize {
        self.system.bytes() + 48 * self.states.len()
    }
}
