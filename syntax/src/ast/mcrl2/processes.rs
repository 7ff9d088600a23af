//! Process expressions.

use super::*;
pub use crate::ast::{BinaryOperator, Constant, ConstantKind};

views! {
    /// The operands of an associative operator.
    Chain: SEQUENCE | CHOICE | MERGE | SYNCHRONISATION,
    /// `p ||_ q` or `p << q`.
    Binary: BINARY,
    /// `c -> p`, or `c -> p <> d -> q <> r` with as many branches as are written.
    Conditional: IF_THEN,
    /// `c -> p`, within a conditional.
    Branch: BRANCH,
    /// `sum x: S. p`
    Sum: QUANTIFIED,
    /// `dist x: S[e]. p`
    Distribution: DISTRIBUTION,
    /// `p @ t`
    At: AT,
    /// `allow`, `block`, `hide`, `rename` or `comm`, with its set and its process.
    ActionOperator: ALLOW | ENCAPSULATION | HIDING | RENAME | COMM,
    /// An element of such a set: `a`, `a|b`, `a -> b` or `a|b -> c`.
    ActionRule: ACTION_RULE,
}

alternatives! {
    Process {
        /// An action or a call.
        Application(Application),
        /// `tau` or `delta`.
        Constant(Constant),
        Paren(Paren),
        Chain(Chain),
        Binary(Binary),
        Conditional(Conditional),
        Sum(Sum),
        Distribution(Distribution),
        At(At),
        ActionOperator(ActionOperator),
        Missing(Missing),
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ChainOperator {
    Sequence,
    Choice,
    Merge,
    /// `|`
    Synchronisation,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ActionOperatorKind {
    Allow,
    Block,
    Hide,
    Rename,
    Comm,
}

impl Chain {
    pub fn operator(&self) -> ChainOperator {
        match self.0.kind() {
            SEQUENCE => ChainOperator::Sequence,
            CHOICE => ChainOperator::Choice,
            MERGE => ChainOperator::Merge,
            _ => ChainOperator::Synchronisation,
        }
    }

    pub fn operands(&self) -> AstChildren<Process> {
        children(&self.0)
    }
}

impl Binary {
    /// [`BinaryOperator::LeftMerge`] or [`BinaryOperator::Before`].
    pub fn operator(&self) -> BinaryOperator {
        match first_token_kind(&self.0) {
            LEFT_MERGE => BinaryOperator::LeftMerge,
            _ => BinaryOperator::Before,
        }
    }

    pub fn left(&self) -> Option<Process> {
        nth_child(&self.0, 0)
    }

    pub fn right(&self) -> Option<Process> {
        nth_child(&self.0, 1)
    }
}

impl Conditional {
    /// The first whose condition holds is taken.
    pub fn branches(&self) -> AstChildren<Branch> {
        children(&self.0)
    }

    /// What follows the last `<>`, unless that is a branch.
    pub fn otherwise(&self) -> Option<Process> {
        child(&self.0)
    }
}

impl Branch {
    pub fn condition(&self) -> Option<Expression> {
        child_before(&self.0, ARROW)
    }

    pub fn body(&self) -> Option<Process> {
        child_after(&self.0, ARROW)
    }
}

impl Sum {
    pub fn binders(&self) -> AstChildren<Binder> {
        children(&self.0)
    }

    pub fn body(&self) -> Option<Process> {
        child(&self.0)
    }
}

impl Distribution {
    pub fn binders(&self) -> AstChildren<Binder> {
        children(&self.0)
    }

    pub fn density(&self) -> Option<Expression> {
        child(&self.0)
    }

    pub fn body(&self) -> Option<Process> {
        child_after(&self.0, DOT)
    }
}

impl At {
    pub fn process(&self) -> Option<Process> {
        child(&self.0)
    }

    pub fn time(&self) -> Option<Expression> {
        child_after(&self.0, AT_SIGN)
    }
}

impl ActionOperator {
    pub fn kind(&self) -> ActionOperatorKind {
        match self.0.kind() {
            ALLOW => ActionOperatorKind::Allow,
            ENCAPSULATION => ActionOperatorKind::Block,
            HIDING => ActionOperatorKind::Hide,
            RENAME => ActionOperatorKind::Rename,
            _ => ActionOperatorKind::Comm,
        }
    }

    pub fn keyword(&self) -> Option<SyntaxToken> {
        tokens(&self.0).next()
    }

    /// The braces and what is between them.
    pub fn set(&self) -> Option<SyntaxNode> {
        self.0.children().find(|node| node.kind() == ACTION_SET)
    }

    pub fn rules(&self) -> impl Iterator<Item = ActionRule> + use<> {
        self.set().into_iter().flat_map(|set| children(&set))
    }

    pub fn body(&self) -> Option<Process> {
        child(&self.0)
    }
}

impl ActionRule {
    /// Those before the arrow, if there is one.
    pub fn actions(&self) -> impl Iterator<Item = NameRef> + use<> {
        self.0
            .children_with_tokens()
            .take_while(|element| element.kind() != ARROW)
            .filter_map(|element| NameRef::cast(element.into_node()?))
    }

    /// The action after the arrow.
    pub fn result(&self) -> Option<NameRef> {
        child_after(&self.0, ARROW)
    }
}
