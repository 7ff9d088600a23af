//! The ways in which a proof step is refused.

use procalg_spec::{Code, Failure, Outcome, Remedy};

use crate::expression::{Expression, Scope};
use crate::theory::Theory;

/// The step does not fit the expression, or its side condition is false.
pub fn not_applicable<T>(reason: impl Into<String>) -> Outcome<T> {
    Err(Failure::new(Code::NotApplicable, reason))
}

/// The step depends on the value of a variable.
pub fn undecided<T>(reason: impl Into<String>) -> Outcome<T> {
    Err(Failure::new(Code::Undecided, reason))
}

/// Two closed processes were found to differ.
pub fn not_equal(theory: &Theory, sides: &[Expression; 2], is_root_only: bool) -> Failure {
    let [left, right] = sides
        .each_ref()
        .map(|side| theory.quoted(&Scope::default(), side));
    let message = format!("{left} and {right} are not equal");
    if is_root_only {
        let reason = "they are weakly bisimilar, but one has a silent first step that \
                      the other cannot answer with one";
        return Failure::new(Code::NotEqual, format!("{message}: {reason}"));
    }
    Failure::new(Code::NotEqual, message).with_remedy(Remedy::CompareSides)
}

/// `None` for a step that was refused. Any other failure, such as a limit, stays one.
pub fn attempted<T>(outcome: Outcome<T>) -> Outcome<Option<T>> {
    match outcome {
        Ok(value) => Ok(Some(value)),
        Err(failure)
            if [Code::NotApplicable, Code::Undecided, Code::NotEqual].contains(&failure.code) =>
        {
            Ok(None)
        }
        Err(failure) => Err(failure),
    }
}
