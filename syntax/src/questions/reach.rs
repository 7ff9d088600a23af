//! Where the body of a quantifier or a fixpoint ends.
//!
//! In mCRL2 it takes in no operator that binds more loosely than the one whose operand it is:
//! `[a] mu X. f && g` is `([a] mu X. f) && g`. Formulas without variables for data are older than
//! procalg's mCRL2, so about any other system their fixpoints still run as far right as they can.

use rowan::TextRange;

use crate::SyntaxKind::{self, *};
use crate::SyntaxNode;

/// The loosest Boolean operator that a formula takes in.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Reach {
    Implication,
    Disjunction,
    Conjunction,
    None,
}

impl Reach {
    pub const WHOLE: Self = Self::Implication;

    /// That of a body whose binder follows this token.
    pub fn after(token: SyntaxKind) -> Self {
        match token {
            BANG | R_ANGLE | R_BRACKET => Self::None,
            AMPERSAND2 => Self::Conjunction,
            PIPE2 => Self::Disjunction,
            _ => Self::WHOLE,
        }
    }

    pub fn admits(self, operator: SyntaxKind) -> bool {
        self <= Self::after(operator)
    }
}

/// The end of a fixpoint's body that mCRL2 would not take for a part of it, from its first operator on.
pub fn past_mcrl2(fixpoint: &SyntaxNode) -> Option<TextRange> {
    let body = fixpoint.last_child().filter(|it| it.kind() == INFIX)?;
    let outermost = fixpoint
        .ancestors()
        .take_while(|it| it.kind() == FIXPOINT)
        .last()?;
    let before = std::iter::successors(outermost.first_token()?.prev_token(), |it| it.prev_token());
    let reach = Reach::after(before.map(|it| it.kind()).find(|it| !it.is_trivia())?);
    let chains = std::iter::successors(Some(body.clone()), SyntaxNode::first_child)
        .take_while(|it| it.kind() == INFIX);
    let operators = chains.filter_map(|chain| {
        let mut tokens = chain
            .children_with_tokens()
            .filter_map(|it| it.into_token());
        tokens.find(|it| !it.kind().is_trivia())
    });
    let first = operators.filter(|it| !reach.admits(it.kind())).last()?;
    Some(TextRange::new(
        first.text_range().start(),
        body.text_range().end(),
    ))
}
