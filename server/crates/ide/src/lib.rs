//! The features of an editor, one a file. Each is a function from the database, a file and an offset
//! to plain data.
//!
//! What a name means comes from the [index](procalg_analysis::FileIndex), and what stands around it
//! from the syntax tree. Both have one form for all languages, and both cope with half-typed text.
//! An offset lies in its file, between two characters.

mod assertions;
mod built_ins;
mod call_hierarchy;
mod colours;
mod comments;
mod completion;
mod conventions;
mod edit;
mod equation_check;
mod evaluation;
mod fixes;
mod folding;
mod formatting;
mod formula_text;
mod hints;
mod hover;
mod import_graph;
mod keywords;
mod kind;
mod literals;
mod navigation;
mod outline;
mod proofs;
mod prose;
mod references;
mod rename;
mod runnables;
mod search;
mod selection;
mod signature;
mod signature_help;
mod slot;
mod text;
mod tree;

pub use assertions::{Assertion, assertions, with_values};
pub use call_hierarchy::{Call, Callable, callables, incoming_calls, outgoing_calls};
pub use colours::{Colour, Coloured, colours};
pub use completion::{Completion, CompletionKind, Completions, completions};
pub use edit::{Edit, edited};
pub use equation_check::{EquationCheck, equation_check};
pub use fixes::{QuickFix, quick_fixes};
pub use folding::{Fold, FoldKind, folds};
pub use formatting::{INDENTING_KEYS, formatting, formatting_obstacle, indentation};
pub use hints::{Hint, hints};
pub use hover::{Hover, hover};
pub use import_graph::{GraphModule, ImportGraph, import_graph};
pub use kind::Kind;
pub use navigation::{declaration, definition, implementation};
pub use outline::{Entry, Located, located, outline, workspace_symbols};
pub use proofs::{SavedProof, naming_in_proof, references_in_proofs};
pub use prose::Prose;
pub use references::{Reference, highlights, references};
pub use rename::{ProofEdit, Refusal, Renaming, rename, renamed_range};
pub use runnables::{Process, Runnable, RunnableKind, has_init, processes, runnables};
pub use selection::selections;
pub use signature::Signature;
pub use signature_help::{SignatureHelp, signature_help};
