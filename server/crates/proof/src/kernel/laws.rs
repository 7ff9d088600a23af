//! The laws whose right-hand side has to be computed.

use procalg_spec::{ActionTerm, Guard, Outcome, Term};

use crate::expression::{Bound, Expression, Operator, Scope, lowered_term, variable};
use crate::refusal::not_applicable;
use crate::theory::Theory;

pub fn communication(
    theory: &mut Theory,
    scope: &Scope,
    merge: &Expression,
) -> Outcome<Expression> {
    let results = results(theory, scope, merge)?;
    if results.is_empty() {
        return not_applicable("the two do not communicate");
    }
    Ok(Expression::choice(results))
}

pub fn no_communication(
    theory: &mut Theory,
    scope: &Scope,
    merge: &Expression,
) -> Outcome<Expression> {
    if !results(theory, scope, merge)?.is_empty() {
        return not_applicable("the two can communicate");
    }
    Ok(Expression::deadlock())
}

fn results(theory: &mut Theory, scope: &Scope, merge: &Expression) -> Outcome<Vec<Expression>> {
    match (merge.operator(), merge.operands()) {
        (Operator::CommunicationMerge, [left, right]) if left.is_atom() && right.is_atom() => {
            match (left.operator(), right.operator()) {
                (Operator::Action(a), Operator::Action(b)) => theory.communications(scope, a, b),
                _ => Ok(Vec::new()),
            }
        }
        _ => not_applicable("it is not a `|` between two atoms"),
    }
}

pub fn normal_data(theory: &mut Theory, scope: &Scope, whole: &Expression) -> Outcome<Expression> {
    let operator = whole.operator();
    let operator = operator.map_terms(|term| theory.normal_form(scope, term))?;
    let operands = whole.map_operands(scope, |scope, part| normal_data(theory, scope, part))?;
    Ok(Expression::new(operator, operands))
}

pub fn renamed_atom(_: &mut Theory, _: &Scope, renaming: &Expression) -> Outcome<Expression> {
    let (Operator::Rename(pairs), [atom]) = (renaming.operator(), renaming.operands()) else {
        return not_applicable("it is not a renaming");
    };
    match atom.operator() {
        Operator::Silent => Ok(atom.clone()),
        Operator::Action(old) => {
            let pair = pairs.iter().find(|(from, _)| *from == old.action);
            Ok(Expression::leaf(Operator::Action(ActionTerm {
                action: pair.map_or(old.action, |&(_, new)| new),
                arguments: old.arguments.clone(),
            })))
        }
        _ => not_applicable("what is renamed is not an atom"),
    }
}

pub fn swapped_sums(_: &mut Theory, _: &Scope, outer: &Expression) -> Outcome<Expression> {
    let (_, inner) = sum(outer)?;
    let (_, body) = sum(inner)?;
    let swap = |index| if index < 2 { 1 - index } else { index };
    let body = body.substitute(&mut |index| Some(variable(swap(index))));
    let body = body.expect("every variable has a value");
    Ok(inner.with_operand(0, outer.with_operand(0, body)))
}

pub fn listed_sum(theory: &mut Theory, _: &Scope, whole: &Expression) -> Outcome<Expression> {
    let (bound, body) = sum(whole)?;
    let Some(elements) = theory.elements(bound.domain)? else {
        let domain = theory.spec().domain_text(bound.domain);
        return not_applicable(format!("{domain} is not small enough to list"));
    };
    let summands = elements.iter().map(|element| body.applied_to(element));
    Ok(Expression::choice(summands))
}

/// The guard may stand below other sums and guards, since those commute with it. It is kept, as
/// `[t = t]`, unless it is the first.
pub fn eliminated_sum(
    theory: &mut Theory,
    scope: &Scope,
    whole: &Expression,
) -> Outcome<Expression> {
    let (bound, body) = sum(whole)?;
    let (mut part, mut inner_sums) = (body, 0);
    while let Operator::Sum(_) | Operator::Guarded(_) = part.operator() {
        if let Some(value) = value_of(part.operator(), inner_sums) {
            if !theory.is_element(scope, &value, bound.domain)? {
                let domain = theory.spec().domain_text(bound.domain);
                return not_applicable(format!("the value is not known to be in {domain}"));
            }
            let rest = if part == body {
                &body.operands()[0]
            } else {
                body
            };
            return Ok(rest.applied_to(&value));
        }
        inner_sums += part.operator().binds();
        part = &part.operands()[0];
    }
    not_applicable(format!("no guard fixes the value of `{}`", bound.name))
}

/// The term, from outside the sum, that a guard equates with the variable of this index.
fn value_of(operator: &Operator, index: usize) -> Option<Term> {
    let Guard::Equal(left, right) = operator.guard()? else {
        return None;
    };
    let sides = [(left, right), (right, left)].into_iter();
    let mut sides = sides.filter(|(side, _)| **side == variable(index));
    sides.find_map(|(_, value)| lowered_term(value, index + 1))
}

fn sum(expression: &Expression) -> Outcome<(&Bound, &Expression)> {
    match (expression.operator(), expression.operands()) {
        (Operator::Sum(bound), [body]) => Ok((bound, body)),
        _ => not_applicable("a sum is needed here"),
    }
}
