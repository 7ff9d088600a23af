//! The two tactics that prune an expression by its deadlocks.

use procalg_spec::Outcome;

use crate::expression::Operator;
use crate::kernel::Theorem;
use crate::theory::Theory;

/// In every encapsulation, turns the blocked actions that have no partner into deadlock.
pub fn find_deadlocks(theory: &mut Theory, theorem: Theorem) -> Outcome<Theorem> {
    let theorem = theorem.by_any(theory, &["ENC_FIND"])?.unwrap_or(theorem);
    theorem.in_each_operand(|operand| find_deadlocks(theory, operand))
}

/// Everywhere, drops what follows a deadlock and the summands that are deadlock.
pub fn eliminate_deadlocks(theory: &mut Theory, theorem: Theorem) -> Outcome<Theorem> {
    let theorem = theorem.in_each_operand(|operand| eliminate_deadlocks(theory, operand))?;
    without_deadlock(theory, theorem)
}

/// Simplifies the top operator of the right-hand side, if an operand is deadlock.
pub(super) fn without_deadlock(theory: &mut Theory, theorem: Theorem) -> Outcome<Theorem> {
    let expression = theorem.right();
    let is_deadlock = |index: usize| expression.operands()[index].is_deadlock();
    match expression.operator() {
        Operator::Choice if is_deadlock(1) => theorem.by(theory, "DLK_ALT"),
        Operator::Choice if is_deadlock(0) => theorem.by(theory, "ALT_COMM")?.by(theory, "DLK_ALT"),
        Operator::Sequence if is_deadlock(0) => theorem.by(theory, "DLK_SEQ"),
        Operator::Guarded(_) if is_deadlock(0) => theorem.by(theory, "GRD_DLK"),
        Operator::Sum(_) if is_deadlock(0) => theorem.by(theory, "SUM_DLK"),
        _ => Ok(theorem),
    }
}
