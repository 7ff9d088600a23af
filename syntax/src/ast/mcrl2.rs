//! Views of mCRL2. A file is a list of [`Section`]s, and the rest hangs from their entries.
//!
//! The node kinds are those of the other languages where the concept is the same, but mCRL2's
//! operands are richer, so it has views of its own. A sort, an operand or a body that was left out
//! is a `Missing` node, unless the entry was given up at the limit of nesting.

mod data;
mod processes;
mod sorts;

pub use data::*;
pub use processes::*;
pub use sorts::*;

use super::{AstChildren, AstNode, child, child_after, child_before, children};
use super::{first_token_kind, nth_child, tokens};
use crate::SyntaxKind::{self, *};
use crate::{SyntaxNode, SyntaxToken};

pub use super::{Literal, LiteralValue, Missing, Name, NamePair, NameRef};

views! {
    File: SOURCE_FILE,
    /// A keyword and the entries under it. A `var` section serves the `eqn` section after it.
    Section: SECTION,
    /// `a, b: S;` under `cons`, `map`, `act`, `var` or `glob`, or `A, B;` or `A = S;` under `sort`.
    /// Each group of `var x: A, y: B;` is one.
    Declaration: DECLARATION,
    /// `condition -> left = right;`
    Equation: EQUATION,
    /// `P(x: S) = process;`
    Definition: DEFINITION,
    /// What follows `init`.
    Initial: BODY,
    /// `x, y: S`, among the parameters of a process or after a binding word.
    Binder: BINDER,
    /// `x = value`, after `whr` or in a call of a process.
    Assignment: ASSIGNMENT,
    /// Text that a user typed.
    Fragment: FRAGMENT,
    /// `tau`, `tau(label)`, or actions with `|` between them.
    Label: LABEL,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SectionKind {
    Sorts,
    Constructors,
    Maps,
    Variables,
    Equations,
    Globals,
    Actions,
    Processes,
    Init,
}

impl File {
    pub fn new(parse: &crate::Parse) -> Self {
        Self(parse.syntax())
    }

    pub fn sections(&self) -> AstChildren<Section> {
        children(&self.0)
    }
}

impl Section {
    pub fn kind(&self) -> SectionKind {
        match first_token_kind(&self.0) {
            SORT_KW => SectionKind::Sorts,
            CONS_KW => SectionKind::Constructors,
            MAP_KW => SectionKind::Maps,
            VAR_KW => SectionKind::Variables,
            EQN_KW => SectionKind::Equations,
            GLOB_KW => SectionKind::Globals,
            ACT_KW => SectionKind::Actions,
            PROC_KW => SectionKind::Processes,
            _ => SectionKind::Init,
        }
    }

    /// The keyword, which is empty if the parser had to infer it.
    pub fn keyword(&self) -> Option<SyntaxToken> {
        tokens(&self.0).next()
    }

    pub fn declarations(&self) -> AstChildren<Declaration> {
        children(&self.0)
    }

    pub fn equations(&self) -> AstChildren<Equation> {
        children(&self.0)
    }

    pub fn definitions(&self) -> AstChildren<Definition> {
        children(&self.0)
    }

    pub fn initial(&self) -> Option<Initial> {
        child(&self.0)
    }

    /// The `var` section that serves this section of equations.
    pub fn variables(&self) -> Option<Section> {
        let previous = Section::cast(self.0.prev_sibling()?)?;
        (previous.kind() == SectionKind::Variables).then_some(previous)
    }
}

impl Declaration {
    pub fn names(&self) -> AstChildren<Name> {
        children(&self.0)
    }

    /// What follows the colon or the equals sign.
    pub fn sort(&self) -> Option<Sort> {
        child(&self.0)
    }
}

impl Equation {
    pub fn condition(&self) -> Option<Expression> {
        child(&self.0)
    }

    pub fn left(&self) -> Option<Expression> {
        nth_child(&self.sides()?, 0)
    }

    pub fn right(&self) -> Option<Expression> {
        nth_child(&self.sides()?, 1)
    }

    fn sides(&self) -> Option<SyntaxNode> {
        self.0.children().find(|node| node.kind() == EQUALITY)
    }
}

impl Definition {
    pub fn name(&self) -> Option<Name> {
        child(&self.0)
    }

    pub fn binders(&self) -> AstChildren<Binder> {
        children(&self.0)
    }

    pub fn parameters(&self) -> impl Iterator<Item = Name> + use<> {
        self.binders().flat_map(|binder| binder.names())
    }

    pub fn body(&self) -> Option<Process> {
        child(&self.0)
    }
}

impl Initial {
    pub fn process(&self) -> Option<Process> {
        child(&self.0)
    }
}

impl Binder {
    pub fn names(&self) -> AstChildren<Name> {
        children(&self.0)
    }

    pub fn sort(&self) -> Option<Sort> {
        child(&self.0)
    }
}

impl Assignment {
    /// The variable that `whr` declares.
    pub fn name(&self) -> Option<Name> {
        child(&self.0)
    }

    /// The parameter that a call sets.
    pub fn parameter(&self) -> Option<NameRef> {
        child(&self.0)
    }

    pub fn value(&self) -> Option<Expression> {
        child(&self.0)
    }
}

impl Fragment {
    /// The content of what [`parse_fragment`](crate::parse_fragment) returned.
    pub fn new(parse: &crate::Parse) -> Self {
        Self(parse.fragment().0)
    }

    pub fn expressions(&self) -> AstChildren<Expression> {
        children(&self.0)
    }

    pub fn expression(&self) -> Option<Expression> {
        child(&self.0)
    }

    pub fn process(&self) -> Option<Process> {
        child(&self.0)
    }

    /// The content of what [`parse_sort`](crate::parse_sort) returned.
    pub fn sort(&self) -> Option<Sort> {
        child(&self.0)
    }

    pub fn label(&self) -> Option<Label> {
        child(&self.0)
    }
}

impl Label {
    pub fn is_silent(&self) -> bool {
        first_token_kind(&self.0) == TAU_KW
    }

    /// The `a|b` of `tau(a|b)`.
    pub fn hidden(&self) -> Option<Label> {
        child(&self.0)
    }

    pub fn actions(&self) -> AstChildren<Application> {
        children(&self.0)
    }
}
