//! What kind of name the grammar wants at a place.

use procalg_analysis::{Glimpse, Language, SymbolKind};
use procalg_syntax::SyntaxKind::*;
use procalg_syntax::{AstNode, SyntaxNode, ast};

use crate::tree::ancestor;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Slot {
    Sort,
    /// A set of data, or a sort as the set of all its elements.
    Range,
    /// Also a relabelling of ACS.
    AtomSet,
    Term,
    Atom,
    /// What a process definition defines.
    Head,
    /// An atom or a process.
    Process,
    /// A value or a process: an argument of an agent of ACS, or in mCRL2 what may become a condition.
    Argument,
}

impl Slot {
    /// `name` is a `NAME_REF`. `None` for the names in imports and after `end`.
    pub fn of(name: &SyntaxNode, language: Language) -> Option<Self> {
        let parent = name.parent().filter(|_| name.kind() == NAME_REF)?;
        match parent.kind() {
            NAMED_SORT => Some(Self::Sort),
            ACTION_RULE => Some(Self::Atom),
            BINDER if language == Language::Psf => Some(Self::Range),
            BINDER | DOMAIN | DECLARATION | SET_GROUP => Some(Self::Sort),
            RESTRICTION | RELABELLING => Some(Self::AtomSet),
            NAME_PAIR if language == Language::Mcrl => Some(Self::Atom),
            APPLICATION | OPERATOR_CALL | PREFIX | INFIX => Self::of_expression(parent, language),
            _ => None,
        }
    }

    pub fn of_expression(expression: SyntaxNode, language: Language) -> Option<Self> {
        let is_parenthesised =
            |node: &SyntaxNode| node.parent().is_some_and(|it| it.kind() == PAREN);
        let node = expression
            .ancestors()
            .find(|node| !is_parenthesised(node))?;
        let parent = node.parent()?;
        let position = || {
            parent
                .children()
                .take_while(|sibling| *sibling != node)
                .count()
        };
        Some(match parent.kind() {
            _ if language == Language::Mcrl2 => Self::in_mcrl2(&node, &parent),
            APPLICATION if language == Language::Acs && is_agent(&parent) => Self::Argument,
            OPERATOR_CALL => Self::Argument,
            APPLICATION | PREFIX | INFIX | EQUALITY | LIST => Self::Term,
            CONDITIONAL | AT if position() == 1 => Self::Term,
            COMMUNICATION | OUTPUT | LABEL => Self::Atom,
            SET_ENUMERATION => match ancestor::<ast::SetGroup>(&parent) {
                Some(group) if !group.is_of_atoms() => Self::Term,
                _ => Self::Atom,
            },
            SET_CHAIN => return Self::of_expression(parent, language),
            SET_DEFINITION => match ancestor::<ast::SetGroup>(&parent)?.is_of_atoms() {
                true => Self::AtomSet,
                false => Self::Range,
            },
            ENCAPSULATION | HIDING if position() == 0 => Self::AtomSet,
            PRIORITY
                if position() == 1 || node.next_sibling().is_some_and(|it| it.kind() != ERROR) =>
            {
                Self::AtomSet
            }
            DEFINITION if position() == 0 => Self::Head,
            _ if ancestor::<ast::Path>(&parent).is_some() => Self::Atom,
            _ => Self::Process,
        })
    }

    fn in_mcrl2(operand: &SyntaxNode, parent: &SyntaxNode) -> Self {
        let follows = |sign| {
            let mut before = operand.siblings_with_tokens(rowan::Direction::Prev);
            before.any(|it| it.kind() == sign)
        };
        match parent.kind() {
            LABEL => Self::Atom,
            BRANCH if !follows(ARROW) => Self::Term,
            AT if follows(AT_SIGN) => Self::Term,
            DISTRIBUTION if !follows(DOT) => Self::Term,
            DEFINITION | BODY | BRANCH => Self::Process,
            APPLICATION => Self::Term,
            kind if ast::mcrl2::Process::can_cast(kind) => Self::Process,
            _ => Self::Term,
        }
    }

    /// As [`Self::admits`], and it tells a set of atoms from one of data.
    pub fn takes(self, name: Glimpse) -> bool {
        let holds_atoms = name.kind == SymbolKind::Set && name.result.is_none();
        match self {
            Self::Range => self.admits(name.kind) && !holds_atoms,
            Self::AtomSet => holds_atoms,
            _ => self.admits(name.kind),
        }
    }

    pub fn admits(self, kind: SymbolKind) -> bool {
        use SymbolKind as Kind;
        match self {
            Self::Sort => kind == Kind::Sort,
            Self::Range => matches!(kind, Kind::Set | Kind::Sort),
            Self::AtomSet => kind == Kind::Set,
            Self::Term => matches!(kind, Kind::Function | Kind::Variable),
            Self::Atom => kind == Kind::Atom,
            Self::Head => kind == Kind::Process,
            Self::Process => matches!(kind, Kind::Atom | Kind::Process | Kind::AgentVariable),
            Self::Argument => Self::Term.admits(kind) || Self::Process.admits(kind),
        }
    }
}

fn is_agent(application: &SyntaxNode) -> bool {
    let name = application.first_token();
    name.is_some_and(|name| name.text().starts_with(char::is_uppercase))
}
