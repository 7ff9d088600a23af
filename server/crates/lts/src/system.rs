//! Systems that are generated on demand, and so may be infinite.

use procalg_spec::{FunctionId, Label, Outcome, Polarity, Term};

use crate::{LabelId, Labels, Lts, Network, StateId, Step};

/// A state space that is generated on demand. It numbers its states densely, in any order.
pub trait System {
    fn initial_state(&mut self) -> Outcome<StateId>;

    /// Appends the steps of a state, `Terminate` included, in any order.
    fn successors(&mut self, state: StateId, steps: &mut Vec<Step>) -> Outcome<()>;

    /// Labels are numbered as in a table of [`Labels`].
    fn label_text(&self, label: LabelId) -> &str;

    /// The whole system, if it is already in memory.
    fn stored(&self) -> Option<&Lts> {
        None
    }

    /// The system as parallel components, if it has that form. A comparison that turns out large
    /// asks for it once, to reduce the components first.
    fn network(&mut self) -> Outcome<Option<(Network, Labels)>> {
        Ok(None)
    }

    /// An estimate of the memory that the states generated so far take.
    fn bytes(&self) -> usize {
        0
    }
}

/// A system as a path expression sees it: steps carry terms, inputs may be open, and termination
/// is no step.
pub trait PathSystem {
    fn start(&mut self) -> Outcome<StateId>;

    /// Appends at least the wanted steps. An open step that is not wanted is skipped; one that is
    /// wanted is filled from [`Wanted::Exactly`], or else enumerated.
    fn moves(&mut self, state: StateId, wanted: Wanted<'_>, moves: &mut Vec<Move>) -> Outcome<()>;

    /// Whether the state has no step at all, open or closed.
    fn is_stuck(&mut self, state: StateId) -> Outcome<bool>;

    /// The label, with its arguments in normal form.
    fn action(&self, action: ActionKey) -> &Label;

    /// The label as the simulator shows it.
    fn action_text(&self, action: ActionKey) -> String;

    /// The normal form of a closed term, or `None` if it has no value.
    fn normal_form(&mut self, term: &Term) -> Outcome<Option<Term>>;

    /// The name of a function whose applications are rewritten, so that no value matches them.
    fn computed_function(&self, _function: FunctionId) -> Option<&str> {
        None
    }

    /// As [`System::bytes`].
    fn state_bytes(&self) -> usize {
        0
    }
}

index_vec::define_index_type! {
    /// Stands for one closed [`Label`] of a [`PathSystem`].
    pub struct ActionKey = u32;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Move {
    pub action: ActionKey,
    pub target: StateId,
}

/// The steps that can match the next action of a path.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wanted<'a> {
    Any,
    Silent,
    Named {
        name: &'a str,
        polarity: Polarity,
    },
    /// A label whose arguments are closed and in normal form.
    Exactly(&'a Label),
}

macro_rules! stored_systems {
    ($($stored:ty),*) => {
        $(impl System for $stored {
            fn initial_state(&mut self) -> Outcome<StateId> {
                Ok(self.initial)
            }

            fn successors(&mut self, state: StateId, steps: &mut Vec<Step>) -> Outcome<()> {
                steps.extend_from_slice(self.steps(state));
                Ok(())
            }

            fn label_text(&self, label: LabelId) -> &str {
                self.labels.text(label)
            }

            fn stored(&self) -> Option<&Lts> {
                Some(self)
            }
        })*
    };
}

stored_systems!(Lts, &Lts);
