//! Data expressions.

use super::*;

views! {
    /// `x` or `f(a, b)`. In a process it is an action or a call, and may be `P()` or `P(x = e)`.
    Application: APPLICATION,
    /// Arguments given to something that is no bare name: `f(a)(b)`, `(lambda x: S. x)(a)`.
    Call: CALL,
    /// `f[a -> b]`
    Update: UPDATE,
    /// Holds a sort, a data expression or a process, as its place says.
    Paren: PAREN,
    /// `!x`, `-x` or `#x`.
    Prefix: PREFIX,
    /// Two or more operands, with operators of one priority between them.
    Infix: INFIX,
    /// `[]` or `[a, b]`.
    List: LIST,
    /// `{}` or `{a, b}`.
    Set: SET_ENUMERATION,
    /// `{:}` or `{a: 1, b: 2}`.
    Bag: BAG_ENUMERATION,
    BagElement: BAG_ELEMENT,
    /// `{x: S | e}`, which is a set or a bag as the sort of `e` says.
    Comprehension: COMPREHENSION,
    /// `forall x: S. e`, `exists x: S. e` or `lambda x: S. e`.
    Abstraction: ABSTRACTION,
    /// `e whr x = a, y = b end`
    Where: WHERE,
}

alternatives! {
    Expression {
        Application(Application),
        /// A number, `true` or `false`.
        Literal(Literal),
        Infix(Infix),
        Prefix(Prefix),
        Paren(Paren),
        Call(Call),
        Update(Update),
        List(List),
        Set(Set),
        Bag(Bag),
        Comprehension(Comprehension),
        Abstraction(Abstraction),
        Where(Where),
        Missing(Missing),
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum AbstractionKind {
    Forall,
    Exists,
    Lambda,
}

impl Application {
    pub fn name(&self) -> Option<NameRef> {
        child(&self.0)
    }

    pub fn arguments(&self) -> AstChildren<Expression> {
        children(&self.0)
    }

    pub fn assignments(&self) -> AstChildren<Assignment> {
        children(&self.0)
    }

    pub fn has_brackets(&self) -> bool {
        first_token_kind(&self.0) == L_PAREN
    }

    /// Whether it is `P()` or `P(x = e)`, which keeps the parameters that it does not name.
    pub fn is_assignment(&self) -> bool {
        self.has_brackets() && self.arguments().next().is_none()
    }
}

impl Call {
    pub fn function(&self) -> Option<Expression> {
        child(&self.0)
    }

    pub fn arguments(&self) -> impl Iterator<Item = Expression> + use<> {
        children(&self.0).skip(1)
    }
}

impl Update {
    pub fn function(&self) -> Option<Expression> {
        nth_child(&self.0, 0)
    }

    pub fn argument(&self) -> Option<Expression> {
        nth_child(&self.0, 1)
    }

    pub fn value(&self) -> Option<Expression> {
        nth_child(&self.0, 2)
    }
}

impl Paren {
    pub fn sort(&self) -> Option<Sort> {
        child(&self.0)
    }

    pub fn expression(&self) -> Option<Expression> {
        child(&self.0)
    }

    pub fn process(&self) -> Option<Process> {
        child(&self.0)
    }
}

impl Prefix {
    /// Its text is the bare sign.
    pub fn operator(&self) -> Option<NameRef> {
        child(&self.0)
    }

    pub fn operand(&self) -> Option<Expression> {
        child(&self.0)
    }
}

impl Infix {
    pub fn operands(&self) -> AstChildren<Expression> {
        children(&self.0)
    }

    /// One fewer than the operands. The text of each is the bare sign or word: `+`, `div`, `in`.
    pub fn operators(&self) -> AstChildren<NameRef> {
        children(&self.0)
    }

    /// Holds of `=>`, `||`, `&&` and `|>`.
    pub fn groups_right(&self) -> bool {
        let first = self.operators().next().map(|it| it.token_kind());
        matches!(first, Some(DOUBLE_ARROW | PIPE2 | AMPERSAND2 | R_TRIANGLE))
    }
}

impl List {
    pub fn elements(&self) -> AstChildren<Expression> {
        children(&self.0)
    }
}

impl Set {
    pub fn elements(&self) -> AstChildren<Expression> {
        children(&self.0)
    }
}

impl Bag {
    pub fn elements(&self) -> AstChildren<BagElement> {
        children(&self.0)
    }
}

impl BagElement {
    pub fn element(&self) -> Option<Expression> {
        nth_child(&self.0, 0)
    }

    pub fn count(&self) -> Option<Expression> {
        nth_child(&self.0, 1)
    }
}

impl Comprehension {
    /// It has one name.
    pub fn binder(&self) -> Option<Binder> {
        child(&self.0)
    }

    pub fn body(&self) -> Option<Expression> {
        child(&self.0)
    }
}

impl Abstraction {
    pub fn kind(&self) -> AbstractionKind {
        match first_token_kind(&self.0) {
            FORALL_KW => AbstractionKind::Forall,
            EXISTS_KW => AbstractionKind::Exists,
            _ => AbstractionKind::Lambda,
        }
    }

    pub fn binders(&self) -> AstChildren<Binder> {
        children(&self.0)
    }

    pub fn body(&self) -> Option<Expression> {
        child(&self.0)
    }
}

impl Where {
    pub fn body(&self) -> Option<Expression> {
        child(&self.0)
    }

    pub fn assignments(&self) -> AstChildren<Assignment> {
        children(&self.0)
    }
}
