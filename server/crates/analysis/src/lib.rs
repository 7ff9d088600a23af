//! Incremental name resolution, type checking and flattening.
//!
//! [`Analysis`] holds the files and answers three kinds of question: what is wrong with a file
//! ([`Diagnostic`]), what its names mean ([`FileIndex`], [`Symbol`]), and what it specifies
//! ([`Flat`]). Each language answers them through one `FrontEnd`.
//!
//! Imports and syntax trees are walked by recursion, within the stated limits. Call this crate on a
//! thread with a large stack.

mod acs;
mod check;
mod closed_comments;
mod cycles;
mod database;
mod deep_term;
mod diagnostic;
mod flat;
mod formula_file;
mod front_end;
mod idle_loops;
mod import_order;
mod index;
mod library;
mod mcrl2;
mod mixed_priority;
mod modular;
mod object;
mod questions;
mod reachable;
mod reader;
mod til;
mod value_names;
mod wording;
mod xp;

pub use database::{Analysis, File, Place};
pub use diagnostic::{Diagnostic, Severity, nearest, syntax_code};
pub use flat::{Flat, Refusal, read_behaviour};
pub use formula_file::Tie;
pub use index::{
    Binding, FileIndex, Glimpse, Import, Local, ModuleOutline, Occurrence, Role, Step, StepKind,
    Symbol, SymbolKind, TypedTerm,
};
pub use library::LIBRARY_SCHEME;
pub use mcrl2::mcrl2_builtins;
pub use procalg_syntax::{Fix, Language};
pub use questions::{
    label_in_formula, read_formula, read_leads_to, read_path, read_stored_leads_to,
};
pub use reachable::reachable;
pub use reader::mentions::{Meaning, Mentions, Vocabulary};
pub use wording::noun;
