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

mod divisions;
mod evaluate;
mod formals;
mod initial;
mod limits;
mod machine;
mod matching;
mod narrowing;
mod options;
mod patterns;
mod permutations;
mod plan;
mod primitives;
mod quantifiers;
mod ranges;
mod rewrite;
mod rewriter;
mod rules;
mod segments;
mod setbacks;
mod sorts;
mod strategies;
mod synonyms;
mod tags;
mod terms;
mod text;
mod traverse;

pub use checks::{EquationWarning, check_equations};
pub use constraints::{Constraint, Solution};
pub use initial::{InitialEvent, InitialOptions, SortAlgebra, initial_algebra};
pub use limits::DEFAULT_TERM_BYTES;
pub use narrowing::{MAX_LISTED, NARROWING_BUDGET};
pub use options::{COMMAND_MAX_STEPS, Compilation, Options};
pub use patterns::Match;
pub use plan::{Listing, Plan, Premise};
pub use ranges::Bounded;
pub use rewrite::{Difference, Rewritten, TraceStep, rewrite, rewrite_sides};
pub use rewriter::{Rewriter, Template};
pub use setbacks::Setback;
pub use sorts::{Extent, MAX_ELEMENTS};
pub use terms::{TermId, Unknown};
pub use text::unique_names;
