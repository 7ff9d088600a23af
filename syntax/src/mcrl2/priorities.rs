//! The priorities of mCRL2's operators. A higher number binds tighter.
//!
//! A prefix form such as `forall`, `sum` or `c ->` may be the operand of an operator that binds
//! tighter than itself. Its body then ends where that operand must: `a && forall x: S. b || c` is
//! `(a && forall x: S. b) || c`.

use crate::SyntaxKind::{self, *};

pub(super) type Priority = u8;

#[derive(Clone, Copy)]
pub(super) struct Operator {
    pub node: SyntaxKind,
    pub priority: Priority,
    groups_right: bool,
}

/// Which operators an operand takes in.
#[derive(Clone, Copy)]
pub(super) struct Reach {
    /// The lowest priority of its own operators.
    pub lowest: Priority,
    /// The same for the body of a prefix form with which it starts.
    of_body: Priority,
}

pub(super) const ABSTRACTION_BODY: Priority = 1;
pub(super) const PRODUCT: Priority = 12;
pub(super) const SUM_BODY: Priority = 2;
pub(super) const BRANCH_BODY: Priority = 5;

impl Reach {
    pub const WHOLE: Self = Self::from(0);

    pub const fn from(lowest: Priority) -> Self {
        Self {
            lowest,
            of_body: lowest,
        }
    }

    /// That of the body of a prefix form, which by itself reaches down to `priority`.
    pub fn body(self, priority: Priority) -> Self {
        Self::from(self.of_body.max(priority))
    }

    pub fn admits(self, operator: &Operator) -> bool {
        operator.priority >= self.lowest
    }

    /// Whether the operand takes in a suffix form that this operator follows.
    pub fn admits_after_suffix(self, operator: &Operator) -> bool {
        operator.priority >= self.of_body
    }
}

impl Operator {
    /// The reach of an operand on its right. A chain is flat, so that never holds the operator
    /// again, but in a prefix form's body it may.
    pub fn right_operand(self) -> Reach {
        Reach {
            lowest: self.priority + 1,
            of_body: self.priority + Priority::from(!self.groups_right),
        }
    }
}

pub(super) fn data_operator(token: SyntaxKind) -> Option<Operator> {
    let (node, priority) = match token {
        WHR_KW => (WHERE, 0),
        DOUBLE_ARROW => (INFIX, 2),
        PIPE2 => (INFIX, 3),
        AMPERSAND2 => (INFIX, 4),
        EQ2 | BANG_EQ => (INFIX, 5),
        L_ANGLE | AT_MOST | GREATER_EQ | R_ANGLE | IN_KW => (INFIX, 6),
        R_TRIANGLE => (INFIX, 7),
        L_TRIANGLE => (INFIX, 8),
        PLUS2 => (INFIX, 9),
        PLUS | MINUS => (INFIX, 10),
        SLASH | DIV_KW | MOD_KW => (INFIX, 11),
        STAR | DOT => (INFIX, PRODUCT),
        L_PAREN => (CALL, 13),
        L_BRACKET => (UPDATE, 13),
        _ => return None,
    };
    Some(Operator {
        node,
        priority,
        groups_right: matches!(token, DOUBLE_ARROW | PIPE2 | AMPERSAND2 | R_TRIANGLE),
    })
}

pub(super) fn process_operator(token: SyntaxKind) -> Option<Operator> {
    let (node, priority) = match token {
        PLUS => (CHOICE, 1),
        PIPE2 => (MERGE, 3),
        LEFT_MERGE => (BINARY, 4),
        L_ANGLE2 => (BINARY, 6),
        DOT => (SEQUENCE, 7),
        AT_SIGN => (AT, 8),
        PIPE => (SYNCHRONISATION, 9),
        _ => return None,
    };
    Some(Operator {
        node,
        priority,
        groups_right: matches!(token, PIPE2 | LEFT_MERGE | DOT),
    })
}
