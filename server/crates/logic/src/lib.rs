//! Requirements on the runs of a system: modal formulas and paths.

mod fairness;
mod formula;
mod mentions;
mod path;
mod process;
mod reduction;
mod valid_ends;

pub use fairness::{Counterexample, FairVerdict, check_fairly, check_leads_to};
pub use formula::{
    ActionMatcher, FormulaOptions, Part, Safety, Valuation, Verdict, check_along, check_formula,
    check_with,
};
pub use path::{PathMatch, PathOptions, match_path, match_path_in_lts};
pub use process::{check_process, names_hidden_actions, watched_processes};
pub use reduction::check_reduced;
pub use valid_ends::accept_ends;
