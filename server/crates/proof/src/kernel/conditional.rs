//! The conditional axioms: laws whose side conditions are about alphabets.
//!
//! Each takes the largest inner set that its side condition allows. An action is in that set with all
//! its arguments or not at all, and an alphabet may be too large; both only make the set smaller.

use procalg_spec::{ActionId, Outcome, SetId};

use crate::expression::{Expression, Operator, Scope};
use crate::refusal::not_applicable;
use crate::theory::{Alphabet, Theory};

/// An action may be blocked early if all that it could communicate into is blocked too.
pub fn encapsulation(theory: &mut Theory, _: &Scope, whole: &Expression) -> Outcome<Expression> {
    let (Operator::Encapsulate(blocked), [merge]) = (whole.operator(), whole.operands()) else {
        return not_applicable("it is not an encapsulation");
    };
    let set = inner_set(theory, merge, *blocked, |theory, action, others| {
        for result in theory.results_with(action, others) {
            let Some(result) = result else {
                return Ok(false);
            };
            if theory.contains_wholly(*blocked, result)? != Some(true) {
                return Ok(false);
            }
        }
        Ok(true)
    })?;
    Ok(whole.with_operand(0, wrapped(merge, Operator::Encapsulate(set))))
}

/// An action may be hidden early if it cannot communicate with the other side.
pub fn hiding(theory: &mut Theory, _: &Scope, whole: &Expression) -> Outcome<Expression> {
    let (Operator::Hide(hidden), [merge]) = (whole.operator(), whole.operands()) else {
        return not_applicable("it is not a hiding");
    };
    let set = inner_set(theory, merge, *hidden, |theory, action, others| {
        Ok(theory.results_with(action, others).is_empty())
    })?;
    Ok(whole.with_operand(0, wrapped(merge, Operator::Hide(set))))
}

/// As for [`hiding`], and the action must pass the encapsulation.
pub fn hiding_through_encapsulation(
    theory: &mut Theory,
    _: &Scope,
    whole: &Expression,
) -> Outcome<Expression> {
    let (Operator::Hide(hidden), [inner]) = (whole.operator(), whole.operands()) else {
        return not_applicable("it is not a hiding");
    };
    let (Operator::Encapsulate(blocked), [merge]) = (inner.operator(), inner.operands()) else {
        return not_applicable("what is hidden is not an encapsulation");
    };
    let set = inner_set(theory, merge, *hidden, |theory, action, others| {
        Ok(theory.results_with(action, others).is_empty()
            && theory.contains_wholly(*blocked, action)? == Some(false))
    })?;
    let inner = inner.with_operand(0, wrapped(merge, Operator::Hide(set)));
    Ok(whole.with_operand(0, inner))
}

/// A blocked action with no partner anywhere inside the encapsulation can never happen.
pub fn partnerless(theory: &mut Theory, scope: &Scope, whole: &Expression) -> Outcome<Expression> {
    let Operator::Encapsulate(blocked) = whole.operator() else {
        return not_applicable("it is not an encapsulation");
    };
    let alphabet = theory.alphabet(whole);
    let result = without_partnerless(theory, scope, whole, *blocked, &alphabet)?;
    if result == *whole {
        return not_applicable("every blocked action that is written in it may have a partner");
    }
    Ok(result)
}

fn without_partnerless(
    theory: &mut Theory,
    scope: &Scope,
    part: &Expression,
    blocked: SetId,
    alphabet: &Alphabet,
) -> Outcome<Expression> {
    match part.operator() {
        // Below these, an action reaches the encapsulation under another name.
        Operator::Hide(_) | Operator::Rename(_) => Ok(part.clone()),
        Operator::Action(action)
            if theory.results_with(action.action, alphabet).is_empty()
                && theory.contains(scope, blocked, action)? == Some(true) =>
        {
            Ok(Expression::deadlock())
        }
        operator => {
            let operands = part.map_operands(scope, |scope, operand| {
                without_partnerless(theory, scope, operand, blocked, alphabet)
            })?;
            Ok(Expression::new(operator.clone(), operands))
        }
    }
}

/// The actions of the merge's right operand that are in `outer` and that `is_safe` allows, given the
/// alphabet of the left operand.
fn inner_set(
    theory: &mut Theory,
    merge: &Expression,
    outer: SetId,
    mut is_safe: impl FnMut(&mut Theory, ActionId, &Alphabet) -> Outcome<bool>,
) -> Outcome<SetId> {
    let (Operator::Merge, [left, right]) = (merge.operator(), merge.operands()) else {
        return not_applicable("its operand is not a merge");
    };
    let others = theory.alphabet(left);
    let mut actions = Vec::new();
    for action in theory.alphabet(right) {
        if theory.contains_wholly(outer, action)? == Some(true) && is_safe(theory, action, &others)?
        {
            actions.push(action);
        }
    }
    if actions.is_empty() {
        return not_applicable("no action of the merge's right operand meets the side condition");
    }
    Ok(theory.set_of(actions))
}

fn wrapped(merge: &Expression, operator: Operator) -> Expression {
    let right = Expression::new(operator, vec![merge.operands()[1].clone()]);
    merge.with_operand(1, right)
}
