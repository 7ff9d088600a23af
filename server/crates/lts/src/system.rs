//! Systems that are generated on demand, and so may be infinite.

use procalg_spec::{FunctionId, Outcome, TermRef};

use crate::{
    LabelId, Labels, Lts, Network, Observed, Observer, Pace, Passage, StateId, Step, ValueId,
};

/// A call at which a component stands.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Call {
    pub process: procalg_spec::ProcessId,
    pub arguments: smallvec::SmallVec<[ValueId; 2]>,
}

/// A state space that is generated on demand. It numbers its states densely, in any order.
pub trait System {
    fn initial_state(&mut self) -> Outcome<StateId>;

    /// Appends the steps of a state, `Terminate` included, in any order.
    fn successors(&mut self, state: StateId, steps: &mut Vec<Step>) -> Outcome<()>;

    /// It holds at least the labels of the steps that were given.
    fn labels(&self) -> &Labels;

    /// Appends the calls at which the components of a state stand, of the processes that the system
    /// was made to watch. Their values are those of [`Self::labels`].
    fn calls(&mut self, _state: StateId, _calls: &mut Vec<Call>) -> Outcome<()> {
        Ok(())
    }

    /// The whole system, if it is already in memory.
    fn stored(&self) -> Option<&Lts> {
        None
    }

    /// The system as parallel components, if it has that form. A tool that finds it large asks for it
    /// once, to reduce the components first.
    fn network(&mut self, _pace: Pace<'_>) -> Outcome<Option<(Network, Labels)>> {
        Ok(None)
    }

    /// Its own steps for a run of its network, whose labels are the images of its own. `None` if it has
    /// no such run.
    fn follow(&mut self, _run: &[Passage], _images: &[LabelId]) -> Outcome<Option<Vec<Step>>> {
        Ok(None)
    }

    /// A search of its own, if it has one that reaches no further than the observer's horizon. After
    /// an answer, only the states of its run have numbers.
    fn observe(&mut self, _observer: &mut dyn Observer) -> Outcome<Option<Observed>> {
        Ok(None)
    }

    /// Its states are on other machines, so only [`Self::observe`] can look at many.
    fn is_remote(&self) -> bool {
        false
    }

    /// An estimate of the memory that the states generated so far take.
    fn bytes(&self) -> usize {
        0
    }
}

/// A system as a path expression sees it: silent steps say what they hide, inputs may be open, and termination
/// is no step.
pub trait PathSystem {
    fn start(&mut self) -> Outcome<StateId>;

    /// Appends at least the wanted steps. An open step that is not wanted is skipped; one that is
    /// wanted is filled from [`Wanted::Exactly`], or else enumerated.
    fn moves(&mut self, state: StateId, wanted: Wanted<'_>, moves: &mut Vec<Step>) -> Outcome<()>;

    /// Whether the state has no step at all, open or closed.
    fn is_stuck(&mut self, state: StateId) -> Outcome<bool>;

    fn labels(&self) -> &Labels;

    /// The normal form of a term whose variables have these values, or `None` if it has no value.
    fn evaluate(
        &mut self,
        term: TermRef<'_>,
        values: &[Option<ValueId>],
    ) -> Outcome<Option<ValueId>>;

    /// The name of a function whose applications are rewritten, so that no value matches them.
    fn computed_function(&self, _function: FunctionId) -> Option<&str> {
        None
    }

    /// As [`System::observe`]. It gives no answer where a step that the path may not want is in the way.
    fn observe_path(&mut self, _observer: &mut dyn Observer) -> Outcome<Option<Observed>> {
        Ok(None)
    }

    /// As [`System::is_remote`].
    fn has_remote_states(&self) -> bool {
        false
    }

    /// As [`System::bytes`].
    fn state_bytes(&self) -> usize {
        0
    }
}

/// The steps that can match the next action of a path.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wanted<'a> {
    Any,
    Silent,
    /// The name has the quote of an output.
    Named(&'a str),
    /// A visible multi-action, sorted by names.
    Bag(&'a [WantedPart]),
    /// The steps that have this action, or that hide it.
    Exactly {
        is_silent: bool,
        name: &'a str,
        arguments: &'a [ValueId],
    },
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

            fn labels(&self) -> &Labels {
                &self.labels
            }

            fn stored(&self) -> Option<&Lts> {
                Some(self)
            }
        })*
    };
}

stored_systems!(Lts, &Lts);

/// The name of an action, and its values if all are known.
pub type WantedPart = (smol_str::SmolStr, Option<Vec<ValueId>>);
