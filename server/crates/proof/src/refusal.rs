//! The ways in which a proof step is refused.

use procalg_spec::{Failure, Outcome};

/// The step does not fit the expression, or its side condition is false.
pub const NOT_APPLICABLE: &str = "not-applicable";
/// The step depends on the value of a variable.
pub const UNDECIDED: &str = "undecided";

pub fn not_applicable<T>(reason: impl Into<String>) -> Outcome<T> {
    Err(Failure::input(NOT_APPLICABLE, reason))
}

pub fn undecided<T>(reason: impl Into<String>) -> Outcome<T> {
    Err(Failure::input(UNDECIDED, reason))
}

/// `None` for a step that was refused. Any other failure, such as a limit, stays one.
pub fn attempted<T>(outcome: Outcome<T>) -> Outcome<Option<T>> {
    match outcome {
        Ok(value) => Ok(Some(value)),
        Err(failure) if [NOT_APPLICABLE, UNDECIDED].contains(&failure.code) => Ok(None),
        Err(failure) => Err(failure),
    }
}
