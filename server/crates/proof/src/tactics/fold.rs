//! Folding: replaces an expression by a process that is defined as it, modulo associativity and
//! commutativity.

use procalg_spec::{Outcome, ProcessId, Visibility};

use super::law;
use crate::expression::{Expression, Operator};
use crate::instance::candidates;
use crate::kernel::Theorem;
use crate::refusal::attempted;
use crate::theory::Theory;

/// Folds into the first that fits of the first `count` processes, if there is one.
pub fn fold_into_any(
    theory: &mut Theory,
    theorem: &Theorem,
    count: usize,
) -> Outcome<Option<Theorem>> {
    for process in (0..count).map(ProcessId::new) {
        let is_named =
            theory.spec().processes[process].declaration.visibility != Visibility::Generated;
        if is_named && let Some(folded) = fold_into(theory, theorem, process)? {
            return Ok(Some(folded));
        }
    }
    Ok(None)
}

/// Folds into a call of this process, whose arguments are found by matching.
pub fn fold_into(
    theory: &mut Theory,
    theorem: &Theorem,
    process: ProcessId,
) -> Outcome<Option<Theorem>> {
    let Some(clauses) = theory.clauses_of(process)? else {
        return Ok(None);
    };
    let found = [theory.canonical(theorem.scope(), theorem.right())?];
    for clause in clauses.iter() {
        let body = [theory.canonical(&clause.scope, &clause.body)?];
        for values in candidates(theory, &clause.scope, &body, &found) {
            let value = |variable| {
                let place = clause
                    .parameters
                    .iter()
                    .position(|&known| known == variable);
                place.map(|place| values[place].clone())
            };
            let arguments = clause
                .patterns
                .iter()
                .map(|pattern| pattern.substitute(value));
            let call = Expression::leaf(Operator::Call(process, arguments.collect()));
            if let Some(folded) = attempted(fold_into_call(theory, theorem.clone(), &call))? {
                return Ok(Some(folded));
            }
        }
    }
    Ok(None)
}

pub fn fold_into_call(
    theory: &mut Theory,
    theorem: Theorem,
    call: &Expression,
) -> Outcome<Theorem> {
    theorem.then_law_reversed(theory, law("UNFOLD"), call)
}
