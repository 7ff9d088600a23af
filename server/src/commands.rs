//! The commands. Each is one function from a request to an answer, and both the command line and
//! the editor call it. A request is read from flags and from JSON alike, so its comments are the
//! help of its flags. Answers are the JSON that users see, so their keys are stable.

pub mod assertion;
mod bounds;
mod caveats;
pub mod check;
mod choices;
pub mod cluster;
pub mod compare;
mod count;
mod deadlocks;
mod evidence;
pub mod explore;
pub mod export;
pub mod graph;
pub mod initial;
mod leads_to;
pub mod memory;
mod output;
mod place;
pub mod proof;
pub mod query;
pub mod reduce;
pub mod rewrite;
mod seconds;
mod shell;
pub mod simulation;
mod state_files;
mod statistics;
mod subject;
mod values;
mod words;

use procalg_analysis::{Analysis, File, Flat};
use procalg_spec::Outcome;

pub use bounds::{Bounds, Limits};
pub use caveats::Caveats;
pub use choices::{Choice, Choices, Named};
pub use cluster::{Cluster, WorkerStatistics};
pub use count::Count;
pub use deadlocks::DeadlockGroup;
pub use evidence::{Found, Unfinished};
pub use output::{check_saving, keep_apart, spare_input, spare_other_kinds, spare_sources};
pub use place::{Lines, Place};
pub use seconds::Seconds;
pub use shell::{Replay, Run, Shell, SourceCache, Target};
pub use state_files::Destination;
pub use statistics::Statistics;
pub use subject::{Silence, Subject};
pub use values::with_defaults;
pub use words::counted;

/// The specification that commands run on. It holds no handle to the database, so long work on it
/// blocks no edit.
pub fn flatten(analysis: &Analysis, file: File, module: Option<&str>) -> Outcome<Flat> {
    analysis
        .flatten(file, module)
        .map_err(|refusal| refusal.failure)
}
