//! Names, data terms, and the fragments that users type.

use rowan::TextRange;
use smol_str::{SmolStr, format_smolstr};

use super::*;

views! {
    /// A name where it is declared.
    Name: NAME,
    /// A name where it is used.
    NameRef: NAME_REF,
    /// A name with or without arguments: a constant, a variable, a function, an atom or a call.
    Application: APPLICATION,
    Paren: PAREN,
    Prefix: PREFIX,
    /// Two or more operands with operators between them, grouped to the left.
    Infix: INFIX,
    /// An integer, a constant in quotes, `true` or `false` in ACS.
    Literal: LITERAL,
    /// `[a, b | t]` in ACS.
    List: LIST,
    /// `_` in ACS.
    Wildcard: WILDCARD,
    /// Stands where something was left out.
    Missing: MISSING,
    Equality: EQUALITY,
    Fragment: FRAGMENT,
    /// The label of a step, as a user types it.
    Label: LABEL,
}

alternatives! {
    Term {
        Application(Application),
        Paren(Paren),
        Prefix(Prefix),
        Infix(Infix),
        Literal(Literal),
        List(List),
        Wildcard(Wildcard),
        Missing(Missing),
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum LiteralValue {
    /// The digits, which may be too many for any integer type.
    Integer(SmolStr),
    /// Without its quotes.
    Constant(SmolStr),
    Boolean(bool),
}

impl Name {
    /// The name. An operator has underscores for its operands and no spaces, as in `_&_`.
    pub fn text(&self) -> SmolStr {
        name_text(&self.0)
    }

    /// The range of the name, or of an operator without its underscores.
    pub fn symbol_range(&self) -> TextRange {
        symbol_range(&self.0)
    }
}

impl NameRef {
    /// The name as [`Name::text`] gives it, so the `&` of `a & b` is `_&_`.
    pub fn text(&self) -> SmolStr {
        name_text(&self.0)
    }

    /// The range of the name, or of an operator without its underscores.
    pub fn symbol_range(&self) -> TextRange {
        symbol_range(&self.0)
    }

    /// The kind of its first token, which tells the built-in operators of ACS apart.
    pub fn token_kind(&self) -> SyntaxKind {
        first_token_kind(&self.0)
    }
}

fn name_text(node: &SyntaxNode) -> SmolStr {
    let green = node.green();
    let mut parts = green.children().filter_map(|child| child.into_token());
    let (Some(only), None) = (parts.next(), parts.next()) else {
        let text: String = tokens(node).map(|token| token.text().to_owned()).collect();
        return text.into();
    };
    if only.kind() == STRING.into() {
        return crate::acs::quoted_operator_name(only.text());
    }
    if only.kind() != OPERATOR.into() {
        return only.text().into();
    }
    match node.parent().map(|parent| parent.kind()) {
        Some(INFIX) => format_smolstr!("_{}_", only.text()),
        _ => format_smolstr!("{}_", only.text()),
    }
}

fn symbol_range(node: &SyntaxNode) -> TextRange {
    token(node, OPERATOR).map_or(node.text_range(), |token| token.text_range())
}

impl Application {
    pub fn name(&self) -> Option<NameRef> {
        child(&self.0)
    }

    /// The module of `Module.name`.
    pub fn qualifier(&self) -> Option<NameRef> {
        child(
            &self
                .0
                .first_child()
                .filter(|node| node.kind() == QUALIFIER)?,
        )
    }

    pub fn arguments(&self) -> AstChildren<Term> {
        children(&self.0)
    }

    pub fn has_brackets(&self) -> bool {
        self.bracket().is_some()
    }

    /// The kind of the opening bracket, which in XP says what is named.
    pub fn bracket(&self) -> Option<SyntaxKind> {
        tokens(&self.0).next().map(|token| token.kind())
    }
}

impl Paren {
    pub fn term(&self) -> Option<Term> {
        child(&self.0)
    }

    pub fn process(&self) -> Option<Process> {
        child(&self.0)
    }

    pub fn set(&self) -> Option<SetExpression> {
        child(&self.0)
    }
}

impl Prefix {
    pub fn operator(&self) -> Option<NameRef> {
        child(&self.0)
    }

    pub fn operand(&self) -> Option<Term> {
        child(&self.0)
    }
}

impl Infix {
    pub fn operands(&self) -> AstChildren<Term> {
        children(&self.0)
    }

    /// One fewer than the operands.
    pub fn operators(&self) -> AstChildren<NameRef> {
        children(&self.0)
    }
}

impl Literal {
    pub fn value(&self) -> Option<LiteralValue> {
        let token = tokens(&self.0).next()?;
        Some(match token.kind() {
            INTEGER => LiteralValue::Integer(token.text().into()),
            STRING => {
                let mut inside = token.text().chars();
                inside.next();
                inside.next_back();
                LiteralValue::Constant(inside.as_str().into())
            }
            kind => LiteralValue::Boolean(kind == TRUE_KW),
        })
    }
}

impl List {
    pub fn elements(&self) -> impl Iterator<Item = Term> + use<> {
        self.0
            .children_with_tokens()
            .take_while(|element| element.kind() != PIPE)
            .filter_map(|element| Term::cast(element.into_node()?))
    }

    /// What follows the bar.
    pub fn tail(&self) -> Option<Term> {
        child_after(&self.0, PIPE)
    }
}

impl Equality {
    pub fn left(&self) -> Option<Term> {
        nth_child(&self.0, 0)
    }

    pub fn right(&self) -> Option<Term> {
        nth_child(&self.0, 1)
    }
}

impl Fragment {
    pub fn terms(&self) -> AstChildren<Term> {
        children(&self.0)
    }

    pub fn term(&self) -> Option<Term> {
        child(&self.0)
    }

    pub fn process(&self) -> Option<Process> {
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

    /// The `up(0)` of `tau(up(0))`.
    pub fn hidden(&self) -> Option<Label> {
        child(&self.0)
    }

    pub fn is_output(&self) -> bool {
        child::<Output>(&self.0).is_some()
    }

    pub fn application(&self) -> Option<Application> {
        child(&self.0).or_else(|| child::<Output>(&self.0)?.action())
    }
}
