//! Terms, rewriting, enumeration and narrowing.
//!
//! A [`Rewriter`] owns a store of maximally shared terms. Nothing here recurses on the depth of a
//! term.

mod attempt;
mod builtins;
mod checks;
mod confusion;
mod constraints;
mod cycle;
mod direct;
mod evaluate;
mod finiteness;
mod initial;
mod machine;
mod matching;
mod narrowing;
mod options;
mod patterns;
mod permutations;
mod rewrite;
mod rewriter;
mod rules;
mod segments;
mod sorts;
mod strategies;
mod terms;
mod text;
mod traverse;

pub use checks::{EquationWarning, check_equations};
pub use constraints::{Constraint, Solution};
pub use finiteness::{Finiteness, finiteness};
pub use initial::{InitialEvent, InitialOptions, SortAlgebra, initial_algebra};
pub use narrowing::NARROWING_BUDGET;
pub use options::{COMMAND_MAX_STEPS, Compilation, Options};
pub use patterns::Match;
pub use rewrite::{Rewritten, TraceStep, rewrite};
pub use rewriter::{Rewriter, Template};
pub use sorts::Extent;
pub use terms::{TermId, Unknown};
