//! The proof assistant: proofs that two process expressions are equal, by the axioms of ACP.
//!
//! A [`Proof`] is a set of sequences, each a chain of equal expressions. Every line is backed by a
//! theorem that only `kernel` can make, from the facts that `theory` gives about the specification.
//! Those two are trusted, with `expression`, the crate `data` and the rewriter.
//! Tactics, search and files are not.

mod expression;
mod file;
mod instance;
mod kernel;
mod manuscript;
mod options;
mod outline;
mod passages;
mod proof;
mod refusal;
mod replay;
mod report;
mod rules;
mod search;
mod sequence;
mod statement;
mod step;
mod tactics;
mod theory;

pub use file::Header;
pub use manuscript::Manuscript;
pub use options::{Effect, Offer, OfferKind, Options};
pub use outline::{Goal, Name, Outline, OutlineLine, Subterm};
pub use passages::Passages;
pub use proof::{Change, Proof};
pub use replay::Flaw;
pub use report::{latex, markdown};
pub use statement::{right_side, split_equation};
pub use step::{LineLabel, Position, Step};
pub use theory::Reader;

/// The name of every axiom and law, with the equation that it stands for.
pub fn laws() -> impl Iterator<Item = (&'static str, &'static str)> {
    kernel::laws().iter().map(|law| (law.name, law.statement))
}
