//! The stepper, with the simulator and the explorer on top of it.
//!
//! One [`Stepper`] gives the steps of every process of every language. A [`StateSpace`] offers them
//! on demand to the tools of `procalg_lts`, and the [`Explorer`] lists them all, fast.

mod component;
mod explorer;
mod filter;
mod findings;
mod labels;
mod memo;
mod menu;
mod offer;
mod program;
pub mod simulator;
mod space;
mod state;
mod status;
mod stepper;
mod table;
mod wording;

pub use component::ComponentId;
pub use explorer::{Explorer, Summary};
pub use findings::Findings;
pub use menu::{Candidate, Menu, OpenVariable, Step};
pub use offer::Origin;
pub use space::StateSpace;
pub use state::State;
pub use status::{AtomStatus, Fate, Status};
pub use stepper::{Bounds, Stepper};
pub use wording::WHOLE;

/// Does `work` on a larger stack if little of this one is left.
fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 8 << 20, work)
}
