//! Spells out what PSF and TIL have no shorthand for: arguments in communications and in sets of
//! actions, and both outcomes of a Boolean guard.

use procalg_spec::{
    Action, ActionId, ActionTerm, Behaviour, BehaviourKind, Binder, Communication, Domain, Element,
    Guard, Outcome, SetExpression, Specification, Term, Variable, Variables,
};

use crate::declare::guarded;
use crate::refusal::{refuse, refuse_operator};
use crate::traverse::edit_behaviours;

type Actions = index_vec::IndexVec<ActionId, Action>;

pub fn make_explicit(spec: &mut Specification) -> Outcome<()> {
    for communication in &mut spec.communications {
        if let Communication::Direct {
            partners,
            result,
            span,
        } = *communication
        {
            let Some(result) = result else {
                return refuse("a communication without a result", span);
            };
            let mut variables = Variables::default();
            let general = general(&spec.actions, result, &mut variables);
            let partners = partners.map(|action| ActionTerm {
                action,
                ..general.clone()
            });
            let binders = binders(&variables, 0);
            *communication = Communication::Pattern {
                variables,
                binders,
                partners,
                result: general,
                span,
            };
        }
    }
    for set in &mut spec.sets {
        list_actions(&mut set.expression, &spec.actions, &mut set.variables);
    }
    let booleans = spec.semantics.booleans.clone();
    edit_behaviours(spec, |behaviour| {
        let BehaviourKind::Conditional {
            guard,
            then,
            otherwise,
            ..
        } = &mut behaviour.kind
        else {
            return Ok(());
        };
        let (Guard::Holds(term), Some(booleans)) = (&*guard, &booleans) else {
            return if otherwise.is_none() {
                Ok(())
            } else {
                refuse_operator(behaviour)
            };
        };
        let is = |constant: &procalg_spec::Symbol| {
            Guard::Equal(term.clone(), Term::leaf(constant.clone()))
        };
        let span = behaviour.span;
        let then = std::mem::replace(
            &mut **then,
            Behaviour {
                kind: BehaviourKind::Deadlock,
                span,
            },
        );
        let mut branches = vec![guarded(is(&booleans.truth), then)];
        let otherwise = otherwise
            .take()
            .filter(|it| it.kind != BehaviourKind::Deadlock);
        branches.extend(otherwise.map(|otherwise| guarded(is(&booleans.falsehood), *otherwise)));
        *behaviour = crate::declare::composed(BehaviourKind::Choice, branches, span);
        Ok(())
    })
}

/// The action on new variables.
pub fn general(actions: &Actions, action: ActionId, variables: &mut Variables) -> ActionTerm {
    let span = actions[action].declaration.span;
    let arguments = actions[action].parameters.iter().flatten().map(|&sort| {
        let name = format!("x{}", variables.len() + 1).into();
        Term::variable(variables.push(Variable { name, sort, span }))
    });
    ActionTerm {
        action,
        arguments: arguments.collect(),
    }
}

fn binders(variables: &Variables, skipped: usize) -> Vec<Binder> {
    let bound = variables.iter_enumerated().skip(skipped);
    bound
        .map(|(variable, it)| Binder {
            variable,
            domain: Domain::Sort(it.sort),
        })
        .collect()
}

fn list_actions(expression: &mut SetExpression, actions: &Actions, variables: &mut Variables) {
    use SetExpression::*;
    match expression {
        Actions(listed) => {
            let known = variables.len();
            let elements = listed
                .iter()
                .map(|&it| Element::Action(general(actions, it, variables)))
                .collect();
            *expression = Enumeration {
                elements,
                binders: binders(variables, known),
            };
        }
        Union(operands) | Intersection(operands) | Difference(operands) => {
            operands
                .iter_mut()
                .for_each(|operand| list_actions(operand, actions, variables));
        }
        Domain(_) | AllActions | Enumeration { .. } | Unbound => {}
    }
}
