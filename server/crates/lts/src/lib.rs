//! Transition systems: formats, reduction, comparison, formulas and paths.
//!
//! An [`Lts`] is a whole system in memory. A [`System`] is generated on demand and may be infinite.

mod budget;
mod format;
mod labels;
mod lts;
mod relation;
mod system;

pub use budget::Budget;
pub use format::AutWriter;
pub use labels::{LabelId, Labels};
pub use lts::{Deadlocks, Lts, LtsBuilder, StateId, Step};
pub use relation::{Equivalence, Relation};
pub use system::{ActionKey, Move, PathSystem, System, Wanted};
