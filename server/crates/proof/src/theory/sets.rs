//! The sets that are written in place. Those with the same contents are one, so that an expression
//! equals what its text reads back as.

use procalg_spec::{
    ActionId, ActionTerm, Binder, Element, Set, SetExpression, SetId, SetKind, Term, VariableId,
    Variables, Visibility,
};

use super::Theory;

impl Theory {
    /// The set of these actions with any arguments.
    pub fn set_of(&mut self, actions: Vec<ActionId>) -> SetId {
        let set = self.spec.sets.push(Set {
            declaration: self.declaration("", Visibility::Generated),
            kind: SetKind::Actions,
            variables: Variables::new(),
            expression: SetExpression::Actions(actions),
        });
        self.distinct_set(set)
    }

    /// The first set that was written in place with the same contents.
    pub(super) fn distinct_set(&mut self, id: SetId) -> SetId {
        let set = &self.spec.sets[id];
        if set.declaration.visibility != Visibility::Generated {
            return id;
        }
        let contents = contents(&set.expression);
        if let Some(&(known, _)) = self.distinct_sets.iter().find(|it| it.1 == contents) {
            return known;
        }
        self.distinct_sets.push((id, contents));
        id
    }
}

/// The same set, in a form that does not depend on its variables, or on the order of whole actions.
fn contents(set: &SetExpression) -> SetExpression {
    let each = |operands: &[SetExpression]| operands.iter().map(contents).collect();
    match set {
        SetExpression::Actions(actions) => {
            let mut actions = actions.clone();
            actions.sort_unstable();
            actions.dedup();
            SetExpression::Actions(actions)
        }
        SetExpression::Enumeration { elements, binders } => {
            let whole = |element: &Element| match element {
                Element::Action(action) if action.is_general(binders) => Some(action.action),
                _ => None,
            };
            match elements.iter().map(whole).collect() {
                Some(actions) => contents(&SetExpression::Actions(actions)),
                None => renumbered(elements, binders),
            }
        }
        SetExpression::Union(operands) => SetExpression::Union(each(operands)),
        SetExpression::Intersection(operands) => SetExpression::Intersection(each(operands)),
        SetExpression::Difference(operands) => SetExpression::Difference(each(operands)),
        other => other.clone(),
    }
}

/// The enumeration, with each variable numbered by the rank of its binder.
fn renumbered(elements: &[Element], binders: &[Binder]) -> SetExpression {
    let number = |variable: VariableId| {
        let rank = binders.iter().position(|it| it.variable == variable);
        rank.map_or(variable + binders.len(), VariableId::new)
    };
    let term = |term: &Term| term.substitute(|variable| Some(Term::variable(number(variable))));
    let element = |element: &Element| match element {
        Element::Data(data) => Element::Data(term(data)),
        Element::Action(action) => Element::Action(ActionTerm {
            action: action.action,
            arguments: action.arguments.iter().map(term).collect(),
        }),
    };
    let binder = |binder: &Binder| Binder {
        variable: number(binder.variable),
        domain: binder.domain,
    };
    SetExpression::Enumeration {
        elements: elements.iter().map(element).collect(),
        binders: binders.iter().map(binder).collect(),
    }
}
