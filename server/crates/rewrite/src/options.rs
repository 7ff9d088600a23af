//! How to rewrite, and when to give up.

use procalg_spec::Strategy;

/// The default step limit for a term that the user asks for: a minute or two of work.
pub const COMMAND_MAX_STEPS: u64 = 20_000_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Options {
    /// `None` for the specification's own.
    pub strategy: Option<Strategy>,
    /// Tries the equations from the last to the first.
    pub reverse: bool,
    /// For each term that is normalised.
    pub max_steps: u64,
    /// In bytes, for all terms together. The limit of the control holds as well.
    pub max_memory: usize,
    pub compilation: Compilation,
    /// Lets the machine generate code for the processor, where it can. Otherwise it interprets.
    pub runs_natively: bool,
    /// The calls of a function that are interpreted before its code is generated.
    pub interpreted_calls: u32,
    /// The bytes that the machine allocates between two collections. It is fastest if they fit in
    /// the processor's cache.
    pub nursery: usize,
    /// Progress is reported from this step on. Short work is mostly a part of other work, which
    /// reports its own.
    pub reported_from: u64,
}

/// Which closed terms go to the compiled machine. The others stay with the evaluator, which takes
/// longer over a step, but starts at once and remembers each result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Compilation {
    Never,
    /// Long work, and templates that are used often.
    ForLongWork,
    Always,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            strategy: None,
            reverse: false,
            max_steps: 1_000_000_000,
            max_memory: usize::MAX,
            compilation: Compilation::ForLongWork,
            runs_natively: true,
            interpreted_calls: 4000,
            nursery: 512 << 10,
            reported_from: 100_000_000,
        }
    }
}
