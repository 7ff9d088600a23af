//! What the components of a simulation are called.

use procalg_spec::{Dialect, Outcome, Visibility};

use crate::component::ComponentId;
use crate::program::Kind;
use crate::state::{Node, State};
use crate::stepper::Stepper;

const MAX_NAME_BYTES: usize = 60;
/// The most calls and operators that are looked through for a name.
const MAX_WRAPPERS: usize = 64;

impl Stepper {
    /// The expression as which a component was created.
    pub fn component_name(&self, component: ComponentId) -> String {
        match self.root {
            Some(process) if component == ComponentId::ROOT => {
                self.spec.processes[process].declaration.name.to_string()
            }
            _ => self.call_name(self.birth(component).title),
        }
    }

    pub(crate) fn call_name(&self, call: State) -> String {
        self.printer().short_state_text(call, MAX_NAME_BYTES)
    }

    /// The call of a named process that a component started as, under any relabelling or
    /// restriction. A process that was passed as an argument goes by the last name that it stands for.
    pub fn namesake(&mut self, component: ComponentId) -> Outcome<Option<State>> {
        let title = self.birth(component).title;
        if self.is_named_call(title) {
            return Ok(Some(title));
        }
        let mut state = self.settle(title)?;
        let (mut found, mut was_passed) = (None, false);
        for _ in 0..MAX_WRAPPERS {
            state = match self.states[state] {
                Node::Entered(call, _) if self.is_named_call(call) => return Ok(Some(call)),
                Node::Entered(_, inner) | Node::Filter(_, inner) | Node::Priority(_, inner) => {
                    inner
                }
                Node::Call(..) => {
                    match self.is_named_call(state) {
                        true => found = Some(state),
                        false => was_passed = true,
                    }
                    if !was_passed || self.states.facts[state].is_open {
                        break;
                    }
                    self.only_body(state)?.unwrap_or(State::DEADLOCK)
                }
                _ => break,
            };
        }
        Ok(found)
    }

    /// Whether all that a component ever does is one atom.
    pub fn is_single_atom(&self, component: ComponentId) -> bool {
        let Node::Thunk(code, _) = self.states[self.birth(component).title] else {
            return false;
        };
        let kind = &self.program.codes[code].kind;
        matches!(
            kind,
            Kind::Silent | Kind::Action(..) | Kind::MultiAction(..) | Kind::Receive(..)
        )
    }

    /// ACS makes a process of an argument or a recursion, and has only its text to call it by.
    fn is_named_call(&self, state: State) -> bool {
        self.as_call(state).is_some_and(|(process, _)| {
            self.spec.semantics.dialect != Dialect::Acs
                || self.spec.processes[process].declaration.visibility != Visibility::Generated
        })
    }
}
