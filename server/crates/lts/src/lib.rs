//! Transition systems: formats, reduction and comparison.
//!
//! An [`Lts`] is a whole system in memory. A [`System`] is generated on demand and may be infinite.

mod budget;
mod compare;
mod format;
mod graph;

mod labels;
mod lifting;
mod lts;
mod network;
mod observer;
mod partition;
mod reduce;
mod relation;
mod slices;
mod system;
mod translated;
mod words;

pub use budget::Budget;
pub use compare::{Alphabets, Difference, FormulaText, Side, compare};
pub use format::{AutWriter, Format, SILENT_LABEL, read_aut, write};
pub use graph::{Adjacency, Components};
pub use labels::{
    Action, Border, Copies, Label, LabelId, Labels, Renaming, Translation, ValueId, Values,
};
pub use translated::Translated;

pub use lts::{Deadlocks, Lts, LtsBuilder, StateId, Step};
pub use network::{Network, Pace, Passage, Reduced, Rest, UNPACED};
pub use observer::{Goal, Observed, Observer, Reaction};
pub use reduce::{Members, Reducer, Subsets, reduce, reduce_for_picture, reduce_with_classes};
pub use relation::{Equivalence, Relation};
pub use system::{Call, PathSystem, System, Wanted, WantedPart};
pub use words::{after, is_told_whole, label_text, run_text};

/// Numbers its items as they first come.
pub type Numbering<T> = indexmap::IndexSet<T, rustc_hash::FxBuildHasher>;

/// Does `work` on a larger stack if little of this one is left.
pub fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(64 << 10, 4 << 20, work)
}
