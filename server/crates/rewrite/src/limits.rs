//! When rewriting gives up, and how it says so.
//!
//! A failure names the term that is being rewritten only if that term is what grew. The store may
//! as well be full of the values of a large state space.

use procalg_spec::{Code, Failure, MAX_FRACTION_BITS, MAX_INTEGER_BITS, Outcome, Progress, Remedy};

use crate::rewriter::Rewriter;
use crate::terms::{MAX_STORE_WORDS, TermId};

/// What one term may take, unless the control says otherwise.
pub const DEFAULT_TERM_BYTES: usize = 2048 << 20;

/// A term is named if it has taken more than this fraction of the memory that ran out.
const BLAME_DIVISOR: usize = 8;

impl Rewriter {
    /// From here on, steps and memory count for another term.
    #[inline]
    pub(crate) fn begin_term(&mut self) {
        self.steps = 0;
        self.bytes_before_term = self.terms.bytes();
    }

    /// Normalises other terms in the middle of one, whose count then goes on.
    pub(crate) fn aside<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let counts = (self.steps, self.bytes_before_term);
        let result = stacker::maybe_grow(256 << 10, 8 << 20, || work(self));
        (self.steps, self.bytes_before_term) = counts;
        result
    }

    /// The failure has no remedy, as only some commands let the user set this limit.
    pub(crate) fn count_steps(&mut self, steps: u64, root: TermId) -> Outcome<()> {
        self.steps += steps;
        if self.steps <= self.options.max_steps {
            return Ok(());
        }
        let message = format!(
            "`{}` has no normal form after {} rewrite steps{}",
            self.brief_text(root),
            self.options.max_steps,
            self.suspicion()
        );
        Err(Failure::new(Code::StepLimit, message))
    }

    #[inline]
    pub(crate) fn report_steps(&self) -> Outcome<()> {
        if self.steps < self.options.reported_from {
            return Ok(());
        }
        self.control.report(Progress {
            phase: "rewriting",
            done: self.steps,
            total: None,
            unit: "steps",
        })
    }

    /// Stops if the work was cancelled, or if the store and `other_bytes` are past a limit.
    #[inline]
    pub(crate) fn poll(&self, root: TermId, other_bytes: usize) -> Outcome<()> {
        if self.is_store_full() {
            return Err(self.store_full(root, other_bytes));
        }
        if self.terms.bytes() + other_bytes > self.options.max_memory
            || self.term_bytes(other_bytes) > self.max_term_bytes
        {
            return Err(self.memory_limit(root));
        }
        self.check_control(root, other_bytes)
    }

    /// Stops if the work was cancelled, which is also how the process says that it is too large.
    #[inline]
    pub(crate) fn check_control(&self, root: TermId, other_bytes: usize) -> Outcome<()> {
        self.control
            .check()
            .map_err(|cancelled| self.blame(root, other_bytes).unwrap_or(cancelled))
    }

    #[inline]
    pub(crate) fn is_store_full(&self) -> bool {
        self.terms.words.len() > MAX_STORE_WORDS
    }

    /// The bytes that the term at hand may still add to the store.
    pub(crate) fn room(&self) -> usize {
        let own = self.max_term_bytes.saturating_sub(self.term_bytes(0));
        own.min(self.options.max_memory.saturating_sub(self.terms.bytes()))
    }

    pub(crate) fn term_limit(&self) -> usize {
        self.max_term_bytes.min(self.options.max_memory)
    }

    #[cold]
    pub(crate) fn memory_limit(&self, root: TermId) -> Failure {
        let message = format!(
            "rewriting `{}` needs more than {} MB{}",
            self.brief_text(root),
            self.term_limit() >> 20,
            self.suspicion()
        );
        self.blamed(Failure::new(Code::MemoryLimit, message).with_remedy(Remedy::RaiseMemoryLimit))
    }

    #[cold]
    pub(crate) fn number_limit(&self, root: TermId) -> Failure {
        let message = format!(
            "rewriting `{}` needs a number past the limit, which is {MAX_INTEGER_BITS} bits for \
             an integer and {MAX_FRACTION_BITS} for a fraction",
            self.brief_text(root)
        );
        Failure::new(Code::MemoryLimit, message)
    }

    #[cold]
    pub(crate) fn store_full(&self, root: TermId, other_bytes: usize) -> Failure {
        const CAPACITY: &str = "more than one rewriter can store, which is about 2 GB";
        let message = match self.term_bytes(other_bytes) > self.terms.bytes() / BLAME_DIVISOR {
            true => {
                let (term, suspicion) = (self.brief_text(root), self.suspicion());
                format!("rewriting `{term}` needs {CAPACITY}{suspicion}")
            }
            false => format!("the terms are {CAPACITY}"),
        };
        Failure::new(Code::MemoryLimit, message)
    }

    #[cold]
    fn blame(&self, root: TermId, other_bytes: usize) -> Option<Failure> {
        let limit = self.control.outgrown_limit()?.total;
        (self.term_bytes(other_bytes) > limit / BLAME_DIVISOR).then(|| {
            let stage = format!("rewriting `{}`{}", self.brief_text(root), self.suspicion());
            self.blamed(Failure::out_of_memory(limit, &stage))
        })
    }

    fn blamed(&self, failure: Failure) -> Failure {
        // A tighter bound than the control's is for a try whose failure is expected.
        if self.options.max_memory >= self.max_term_bytes {
            self.control.blame(&failure);
        }
        failure
    }

    #[inline]
    fn term_bytes(&self, other_bytes: usize) -> usize {
        self.terms.bytes().saturating_sub(self.bytes_before_term) + other_bytes
    }

    fn suspicion(&self) -> &'static str {
        match self.spec.equations.is_empty() {
            true => "",
            false => "; its equations may never end",
        }
    }
}
