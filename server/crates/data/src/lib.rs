//! What sets and communications mean, for closed and for open values.
//!
//! [`Part::form`] says what each set former means, and [`Rule::apply`] what a communication does.
//! Membership, listing and the conditions of the exports all follow from those two.

mod bags;
mod communication;
mod conditions;
mod finiteness;
mod form;
mod listing;
mod membership;
mod search;

pub use bags::{
    Atom, Bag, Demand, Fate, Gathering, Image, Names, Need, Prospect, Stages, Stock, Want, differ,
};
pub use communication::{Communications, Joint, Partner, Rule};
pub use conditions::{Conditions, Membership, Values};
pub use finiteness::{Finiteness, finiteness};
pub use form::{Coverage, Form, Part, Pattern};
pub use listing::{Listing, Member, require_distinct};
pub use membership::{Answer, SetSolver, Sets};

/// Sets nest as deep as the user likes.
fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 8 << 20, work)
}
