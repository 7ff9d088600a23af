//! How to rewrite, and when to give up.

use procalg_spec::{Failure, Strategy};

/// The default step limit for a term that the user asks for: about a minute of work.
pub const COMMAND_MAX_STEPS: u64 = 20_000_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Options {
    /// `None` for the specification's own.
    pub strategy: Option<Strategy>,
    /// Tries the equations from the last to the first.
    pub reverse: bool,
    /// For each term that is normalised.
    pub max_steps: u64,
    /// In bytes.
    pub max_memory: usize,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            strategy: None,
            reverse: false,
            max_steps: 1_000_000_000,
            max_memory: 2048 << 20,
        }
    }
}

impl Options {
    pub(crate) fn step_limit(&self, term: &str) -> Failure {
        let message = format!(
            "`{term}` has no normal form after {} rewrite steps; its equations may never end. \
             Raise the limit with `--max-steps N`",
            self.max_steps
        );
        Failure::limit("step-limit", message)
    }

    pub(crate) fn memory_limit(&self, term: &str) -> Failure {
        let message = format!(
            "rewriting `{term}` needs more than {} MB; its equations may never end. \
             Raise the limit with `--max-memory MB`",
            self.max_memory >> 20
        );
        Failure::limit("memory-limit", message)
    }
}
