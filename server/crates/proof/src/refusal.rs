//! The ways in which a proof step is refused.

use procalg_spec::{Failure, Outcome};

use crate::expression::{Expression, Scope};
use crate::theory::Theory;

/// The step does not fit the expression, or its side condition is false.
pub const NOT_APPLICABLE: &str = "not-applicable";
/// The step depends on the value of a variable.
pub const UNDECIDED: &str = "undecided";
/// Two closed processes were found to differ.
pub const NOT_EQUAL: &str = "not-equal";

pub fn not_applicable<T>(reason: impl Into<String>) -> Outcome<T> {
    Err(Failure::input(NOT_APPLICABLE, reason))
}

pub fn undecided<T>(reason: impl Into<String>) -> Outcome<T> {
    Err(Failure::input(UNDECIDED, reason))
}

pub fn not_equal(theory: &Theory, sides: [&Expression; 2]) -> Failure {
    let [left, right] = sides.map(|side| theory.quoted(&Scope::default(), side));
    let message =
        format!("{left} and {right} are not equal; `compare -e rooted-weak` shows how they differ");
    Failure::input(NOT_EQUAL, message)
}

/// `None` for a step that was refused. Any other failure, such as a limit, stays one.
pub fn attempted<T>(outcome: Outcome<T>) -> Outcome<Option<T>> {
    match outcome {
        Ok(value) => Ok(Some(value)),
        Err(failure) if [NOT_APPLICABLE, UNDECIDED, NOT_EQUAL].contains(&failure.code) => Ok(None),
        Err(failure) => Err(failure),
    }
}
