//! Sets, and the binders that range over sets and sorts.

use super::*;

views! {
    /// `of S` and the sets under it.
    SetGroup: SET_GROUP,
    SetDefinition: SET_DEFINITION,
    /// `{ a(x), b | x in S }`
    SetEnumeration: SET_ENUMERATION,
    /// Two or more operands of one operator. Different operators nest to the left.
    SetChain: SET_CHAIN,
    /// `atoms`, as the last set of `prio`.
    AllAtoms: ALL_ATOMS,
    /// `x in S` or `x : S`.
    Binder: BINDER,
}

alternatives! {
    SetExpression {
        /// A sort or a set.
        Name(Application),
        AllAtoms(AllAtoms),
        Enumeration(SetEnumeration),
        Chain(SetChain),
        Paren(Paren),
        Missing(Missing),
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SetOperator {
    Union,
    Intersection,
    Difference,
}

impl SetGroup {
    pub fn is_of_atoms(&self) -> bool {
        token(&self.0, ATOMS_KW).is_some()
    }

    pub fn sort(&self) -> Option<NameRef> {
        child(&self.0)
    }

    pub fn definitions(&self) -> AstChildren<SetDefinition> {
        children(&self.0)
    }
}

impl SetDefinition {
    pub fn name(&self) -> Option<Name> {
        child(&self.0)
    }

    /// A formal parameter has none.
    pub fn value(&self) -> Option<SetExpression> {
        child(&self.0)
    }
}

impl SetEnumeration {
    pub fn elements(&self) -> AstChildren<Term> {
        children(&self.0)
    }

    pub fn binders(&self) -> AstChildren<Binder> {
        children(&self.0)
    }
}

impl SetChain {
    pub fn operator(&self) -> SetOperator {
        match first_token_kind(&self.0) {
            PLUS => SetOperator::Union,
            DOT => SetOperator::Intersection,
            _ => SetOperator::Difference,
        }
    }

    pub fn operands(&self) -> AstChildren<SetExpression> {
        children(&self.0)
    }
}

impl Binder {
    pub fn name(&self) -> Option<Name> {
        child(&self.0)
    }

    pub fn domain(&self) -> Option<NameRef> {
        child(&self.0)
    }
}
