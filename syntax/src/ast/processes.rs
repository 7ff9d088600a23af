//! Process expressions.

use super::*;

views! {
    Constant: CONSTANT,
    /// The operands of an associative operator.
    Chain: SEQUENCE | CHOICE | MERGE,
    Binary: BINARY,
    /// `[s = t] -> x`
    Guarded: GUARDED,
    /// `x <| b |> y`, or `x if b`.
    Conditional: CONDITIONAL,
    /// `sum(x in S, ...)` or `merge(x in S, ...)`.
    Quantified: QUANTIFIED,
    Encapsulation: ENCAPSULATION,
    Hiding: HIDING,
    Rename: RENAME,
    Priority: PRIORITY,
    /// `x @ t`
    At: AT,
}

alternatives! {
    Process {
        /// An atom or a call. PSF's `delta` is one too, as the word is not reserved.
        Application(Application),
        Constant(Constant),
        Paren(Paren),
        Chain(Chain),
        Binary(Binary),
        Guarded(Guarded),
        Conditional(Conditional),
        Quantified(Quantified),
        Encapsulation(Encapsulation),
        Hiding(Hiding),
        Rename(Rename),
        Priority(Priority),
        At(At),
        Acs(AcsProcess),
        Missing(Missing),
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ConstantKind {
    /// `tau`, `skip`.
    Silent,
    /// `delta`, `STOP`.
    Deadlock,
    /// `SKIP`.
    Empty,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ChainOperator {
    Sequence,
    Choice,
    Merge,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BinaryOperator {
    LeftMerge,
    CommunicationMerge,
    Before,
    Iterate,
    Nest,
    Interrupt,
    Disrupt,
}

impl Process {
    /// Reads `interrupt(x, y)`, `disrupt(x, y)` or `prio(S, x)` as an atom or a call, if both
    /// operands also read as terms. These words are not reserved, so a declaration wins.
    pub fn as_application(&self) -> Option<Application> {
        let node = self.syntax();
        let mut parts = node.children();
        let is_named = matches!(self, Self::Binary(_) | Self::Priority(_))
            && parts.next().is_some_and(|first| first.kind() == NAME_REF);
        (is_named && parts.all(|part| Term::can_cast(part.kind())))
            .then(|| Application(node.clone()))
    }
}

impl Constant {
    pub fn kind(&self) -> ConstantKind {
        match first_token_kind(&self.0) {
            DELTA_KW | STOP_KW => ConstantKind::Deadlock,
            EMPTY_KW => ConstantKind::Empty,
            _ => ConstantKind::Silent,
        }
    }
}

impl Chain {
    pub fn operator(&self) -> ChainOperator {
        match self.0.kind() {
            SEQUENCE => ChainOperator::Sequence,
            CHOICE => ChainOperator::Choice,
            _ => ChainOperator::Merge,
        }
    }

    pub fn operands(&self) -> AstChildren<Process> {
        children(&self.0)
    }

    /// The variables of XP's `alt` and `par`.
    pub fn binders(&self) -> AstChildren<Binder> {
        children(&self.0)
    }
}

impl Binary {
    pub fn operator(&self) -> BinaryOperator {
        if let Some(name) = child::<NameRef>(&self.0) {
            return match name.text().as_str() {
                "interrupt" => BinaryOperator::Interrupt,
                _ => BinaryOperator::Disrupt,
            };
        }
        match first_token_kind(&self.0) {
            LEFT_MERGE => BinaryOperator::LeftMerge,
            PIPE => BinaryOperator::CommunicationMerge,
            L_ANGLE2 => BinaryOperator::Before,
            STAR => BinaryOperator::Iterate,
            _ => BinaryOperator::Nest,
        }
    }

    pub fn left(&self) -> Option<Process> {
        nth_child(&self.0, 0)
    }

    pub fn right(&self) -> Option<Process> {
        nth_child(&self.0, 1)
    }
}

impl Guarded {
    pub fn condition(&self) -> Option<Equality> {
        child(&self.0)
    }

    pub fn body(&self) -> Option<Process> {
        child(&self.0)
    }
}

impl Conditional {
    pub fn then(&self) -> Option<Process> {
        child(&self.0)
    }

    pub fn condition(&self) -> Option<Term> {
        self.0.children().skip(1).find_map(Term::cast)
    }

    pub fn otherwise(&self) -> Option<Process> {
        self.0.children().skip(2).find_map(Process::cast)
    }
}

impl Quantified {
    /// [`ChainOperator::Choice`] for `sum`.
    pub fn operator(&self) -> ChainOperator {
        match first_token_kind(&self.0) {
            MERGE_KW => ChainOperator::Merge,
            _ => ChainOperator::Choice,
        }
    }

    pub fn binders(&self) -> AstChildren<Binder> {
        children(&self.0)
    }

    pub fn body(&self) -> Option<Process> {
        child(&self.0)
    }
}

/// The process after the sets of `hide`, `encaps` or `prio`. A set's name also reads as a process.
fn body_after_sets(node: &SyntaxNode) -> Option<Process> {
    let operands = node
        .children()
        .filter(|child| !matches!(child.kind(), ERROR | NAME_REF));
    Process::cast(operands.skip(1).last()?)
}

impl Encapsulation {
    pub fn set(&self) -> Option<SetExpression> {
        child(&self.0)
    }

    pub fn body(&self) -> Option<Process> {
        body_after_sets(&self.0)
    }
}

impl Hiding {
    pub fn set(&self) -> Option<SetExpression> {
        child(&self.0)
    }

    pub fn body(&self) -> Option<Process> {
        body_after_sets(&self.0)
    }
}

impl Rename {
    pub fn pairs(&self) -> AstChildren<NamePair> {
        children(&self.0)
    }

    pub fn body(&self) -> Option<Process> {
        child(&self.0)
    }
}

impl Priority {
    /// From the highest priority down.
    pub fn sets(&self) -> impl Iterator<Item = SetExpression> + use<> {
        let body = self.body();
        children::<SetExpression>(&self.0).filter(move |set| {
            body.as_ref()
                .is_none_or(|body| body.syntax() != set.syntax())
        })
    }

    pub fn body(&self) -> Option<Process> {
        body_after_sets(&self.0)
    }
}

impl At {
    pub fn process(&self) -> Option<Process> {
        child(&self.0)
    }

    pub fn time(&self) -> Option<Term> {
        self.0.children().skip(1).find_map(Term::cast)
    }
}
