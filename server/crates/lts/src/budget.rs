//! What a tool may spend before it gives up.

use procalg_spec::{Code, Control, Failure, FailureKind, Outcome, Progress, Remedy};

/// The default has no limits.
#[derive(Clone, Debug)]
pub struct Budget {
    /// Bounds the states of each generated system, and of each product or subset construction.
    pub max_states: usize,
    /// Bounds an estimate of the memory that this crate's own tables take.
    pub max_bytes: usize,
    pub control: Control,
}

impl Default for Budget {
    fn default() -> Self {
        Self {
            max_states: usize::MAX,
            max_bytes: usize::MAX,
            control: Control::default(),
        }
    }
}

impl Budget {
    /// Reports progress, and fails if the work is cancelled or has outgrown a limit.
    pub fn spend(&self, phase: &'static str, states: usize, bytes: usize) -> Outcome<()> {
        self.control.check()?;
        if states > self.max_states {
            let limit = self.max_states;
            let message = format!("no answer within {limit} states while {phase}");
            return Err(
                Failure::new(Code::StateLimit, message).with_remedy(Remedy::RaiseStateLimit)
            );
        }
        if bytes > self.max_bytes {
            let stage = format!("{phase}, at {states} states");
            return Err(Failure::out_of_memory(self.max_bytes, &stage));
        }
        self.reserve(phase, states, bytes)?;
        if states.is_multiple_of(1024) {
            self.control.report(Progress {
                phase,
                done: states as u64,
                total: None,
                unit: "states",
            })?;
        }
        Ok(())
    }

    /// For tight loops: looks for cancellation once in many turns.
    #[inline]
    pub fn poll(&self, turn: usize) -> Outcome<()> {
        if turn.is_multiple_of(1024) {
            self.control.check()?;
        }
        Ok(())
    }

    /// The same budget, with no more than this many states.
    pub fn at_most(&self, states: usize) -> Self {
        Self {
            max_states: self.max_states.min(states),
            ..self.clone()
        }
    }

    /// The same budget, with no more than this many bytes.
    pub(crate) fn with_bytes(&self, bytes: usize) -> Self {
        Self {
            max_bytes: self.max_bytes.min(bytes),
            ..self.clone()
        }
    }

    /// Fails if `bytes` do not fit, or `count` states or transitions can no longer be numbered.
    pub fn reserve(&self, phase: &str, count: usize, bytes: usize) -> Outcome<()> {
        if count > MAX_COUNT {
            let message = format!(
                "more than {MAX_COUNT} states or transitions while {phase}, which is the most"
            );
            return Err(Failure::new(Code::StateLimit, message));
        }
        if bytes > self.max_bytes {
            return Err(Failure::out_of_memory(self.max_bytes, phase));
        }
        Ok(())
    }
}

/// States and transitions are numbered in 32 bits, with room for marks and for two systems.
pub(crate) const MAX_COUNT: usize = 2_000_000_000;

/// For work that is worth a try but not needed: a limit gives `None`.
pub(crate) fn unless_limited<T>(outcome: Outcome<T>) -> Outcome<Option<T>> {
    match outcome {
        Err(failure) if failure.kind() == FailureKind::Limit => Ok(None),
        other => other.map(Some),
    }
}
