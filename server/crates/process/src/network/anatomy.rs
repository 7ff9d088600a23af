//! How the states of the components of a network make a state of the process.

use procalg_lts::{Passage, StateId};

use crate::state::{State, Values};
use crate::stepper::Stepper;
use crate::with_stack;

pub(crate) struct Anatomy {
    /// The one that all its states belong to.
    pub stepper: Stepper,
    pub(super) shape: Shape,
    /// For each component, its states by their numbers. `None` is that after `Terminate`.
    pub(super) components: Vec<Vec<Option<State>>>,
}

pub(super) enum Shape {
    Component(usize),
    /// The operator at the top of this state.
    Operator(State, Vec<Shape>),
}

impl Anatomy {
    /// The state after each step, in no canonical form.
    pub(crate) fn states_along(&mut self, run: &[Passage]) -> Vec<State> {
        let mut numbers = vec![StateId::new(0); self.components.len()];
        let mut states = Vec::new();
        for passage in run {
            for &(component, step) in &passage.parts {
                numbers[component] = step.target;
            }
            let leaf = |it: usize| self.components[it][numbers[it].index()].unwrap_or(State::DONE);
            states.push(self.shape.state(&leaf, &mut self.stepper));
        }
        states
    }
}

impl Shape {
    fn state(&self, leaf: &dyn Fn(usize) -> State, stepper: &mut Stepper) -> State {
        match *self {
            Self::Component(component) => leaf(component),
            Self::Operator(operator, ref operands) => {
                let operands = operands
                    .iter()
                    .map(|it| with_stack(|| it.state(leaf, stepper)));
                let operands = Vec::from_iter(operands);
                let node = stepper.states[operator].with(Values::new(), &operands);
                stepper.intern(node)
            }
        }
    }
}
