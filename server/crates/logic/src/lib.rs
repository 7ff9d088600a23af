//! Requirements on the runs of a system: modal formulas and paths.

mod fairness;
mod formula;
mod mentions;
mod path;
mod valid_ends;

pub use fairness::check_leads_to;
pub use formula::{Verdict, check_formula};
pub use path::{PathMatch, PathOptions, match_path, match_path_in_lts};
pub use valid_ends::accept_ends;
