//! The flat, typed specification: what every language is lowered to, and all that the tools see.
//!
//! A difference between languages is data here (see [`Semantics`]); no engine asks where a
//! specification came from. The crate also holds what all engines share: [`Failure`] and
//! [`Control`].

mod code;
mod commas;
mod communication;
mod control;
mod failure;
mod ids;
mod locking;
mod mixfix;
mod number;
mod outline;
mod primitive;
mod print;
mod print_process;
mod process;
mod question;
mod set;
mod source;
mod specification;
mod stored_value;
mod term;
mod termination;
mod visible;
mod wording;

pub use code::{Code, FailureKind};
pub use commas::{comma_separated, separated_by};
pub use communication::Communication;
pub use control::{Control, Deadline, MemoryLimit, Progress, WorkerLoad};
pub use failure::{Failure, Outcome, Remedy, ValuesOf, Warning};
pub use ids::{
    ActionId, EquationId, FormulaId, FunctionId, MentionId, MixfixId, ModuleId, PathId, ProcessId,
    SetId, SortId, SourceId, VariableId,
};
pub use locking::lock;
pub use mixfix::{Mixfix, MixfixPart};
pub use number::{MAX_FRACTION_BITS, MAX_INTEGER_BITS, MAX_LITERAL_DIGITS, Number, NumberSort};
pub use outline::{ImportOutline, Modifier, WrittenModule};
pub use primitive::{Arithmetic, Comparison, NoNumber, Primitive};
pub use print::{TermView, print_term};
pub use print_process::PrintedBehaviour;
pub use process::{
    ActionTerm, Behaviour, BehaviourKind, Definition, Guard, Label, Synchronisation,
};
pub use question::{
    Formula, FormulaNode, LeadsTo, Mention, MentionedLabel, Path, PathNode, StepPattern,
};
pub use set::{Binder, Domain, Element, Set, SetExpression, SetKind};
pub use source::{Excerpt, Site, Source, Span, require_decoded};
pub use specification::{
    Action, Booleans, BuiltinSort, Condition, Declaration, Dialect, Equation, Function, Module,
    Notation, Polarity, Process, Semantics, Sort, Specification, Strategy, Visibility,
};
pub use stored_value::{stored_argument_length, stored_value};
pub use term::{Builtin, Symbol, Term, TermBuilder, TermNode, TermRef, Variable, Variables};
pub use termination::Termination;
pub use visible::{is_unshowable, visible, visible_line};
pub use wording::{brief, listed};
