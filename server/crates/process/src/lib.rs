//! The steps of a process, and a process as a model to search.
//!
//! A [`Stepper`] gives the steps of every process of every language. It runs a compiled `program`
//! over a store of `state`s, and leaves all data to its `solver`. A [`Printer`] gives its texts. The
//! `model` puts it behind the interface of `procalg_explore`: an [`Explorer`] lists all states, and a
//! [`StateSpace`] makes them on demand.

mod component;
mod component_space;
mod ends;
mod explorer;
mod filter;
mod findings;
mod labels;
mod memo;
mod menu;
mod model;
mod naming;
mod network;
mod offer;
mod printer;
mod program;
mod pruning;
mod race;
mod run;
mod solver;
mod space;
mod state;
mod status;
mod stepper;
mod symbolic;
mod table;
mod waits;

pub use component::{Birth, ComponentId};
pub use component_space::{ComponentSpace, ComponentStep, RolesId};
pub use ends::{Ends, Validity};
pub use explorer::{Explorer, Summary};
pub use findings::Findings;
pub use menu::{Candidate, Menu, OpenVariable, Step};
pub use model::shares;
pub use offer::{Origin, Parts};
pub use printer::{BRIEF, ELLIPSIS, Printer, WHOLE};
pub use pruning::pruned;
pub use run::{Run, RunStep, Tracker};
pub use solver::{Bounds, ValuesFor};
pub use space::{Spaces, StateSpace};
pub use state::{State, Values};
pub use status::{AtomStatus, Availability, Status};
pub use stepper::{Role, Stepper};
pub use symbolic::{ForAllValues, Sample, compare_for_all_values};

/// Does `work` on a larger stack if little of this one is left.
fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 8 << 20, work)
}
