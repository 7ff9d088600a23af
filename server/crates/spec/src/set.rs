//! Sets of data and of actions. A set may be infinite, so it is kept as the expression that defines it.

use serde::{Deserialize, Serialize};

use crate::{ActionId, ActionTerm, Declaration, SetId, SortId, Term, VariableId, Variables};

/// A set has no free variables, and no set is defined in terms of itself.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Set {
    /// A set that is written in place, as in `hide({a}, x)`, is [`Generated`](crate::Visibility).
    pub declaration: Declaration,
    pub kind: SetKind,
    pub variables: Variables,
    pub expression: SetExpression,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum SetKind {
    Data(SortId),
    Actions,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum SetExpression {
    /// A whole sort, or another set.
    Domain(Domain),
    AllActions,
    /// These actions, with any arguments.
    Actions(Vec<ActionId>),
    /// `{ a(x), b | x in S }`. A binder constrains only the elements in which its variable occurs.
    Enumeration {
        elements: Vec<Element>,
        binders: Vec<Binder>,
    },
    Union(Vec<SetExpression>),
    Intersection(Vec<SetExpression>),
    /// The first operand without any of the others.
    Difference(Vec<SetExpression>),
    /// A formal parameter that was never bound. Asking for its elements is an error.
    Unbound,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Element {
    Data(Term),
    Action(ActionTerm),
}

/// `x in S`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Binder {
    pub variable: VariableId,
    pub domain: Domain,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Domain {
    Sort(SortId),
    Set(SetId),
}
