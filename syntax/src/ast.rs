//! Typed views of the syntax tree, shared by all languages.
//!
//! Text may be half typed, so a part that must be there is still an `Option`. An operand or an
//! argument that was left out is a `Missing` variant, which keeps positions and arities right.

/// Defines a view for each node kind, or set of kinds.
macro_rules! views {
    ($($(#[$doc:meta])* $name:ident: $kinds:pat,)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Debug, PartialEq, Eq, Hash)]
        pub struct $name(pub(crate) SyntaxNode);

        impl AstNode for $name {
            type Language = crate::Tree;

            fn can_cast(kind: SyntaxKind) -> bool {
                matches!(kind, $kinds)
            }

            fn cast(node: SyntaxNode) -> Option<Self> {
                Self::can_cast(node.kind()).then_some(Self(node))
            }

            fn syntax(&self) -> &SyntaxNode {
                &self.0
            }
        }

        common_methods!($name);
    )*};
}

/// Defines a view that is one of several others.
macro_rules! alternatives {
    ($(#[$doc:meta])* $name:ident { $($(#[$variant_doc:meta])* $variant:ident($view:ty),)* }) => {
        $(#[$doc])*
        #[derive(Clone, Debug, PartialEq, Eq, Hash)]
        pub enum $name {
            $($(#[$variant_doc])* $variant($view),)*
        }

        impl AstNode for $name {
            type Language = crate::Tree;

            fn can_cast(kind: SyntaxKind) -> bool {
                $(<$view>::can_cast(kind))||*
            }

            fn cast(node: SyntaxNode) -> Option<Self> {
                let kind = node.kind();
                $(if <$view>::can_cast(kind) {
                    return <$view>::cast(node).map(Self::$variant);
                })*
                None
            }

            fn syntax(&self) -> &SyntaxNode {
                match self {
                    $(Self::$variant(view) => view.syntax(),)*
                }
            }
        }

        common_methods!($name);
    };
}

macro_rules! common_methods {
    ($name:ident) => {
        impl $name {
            pub fn range(&self) -> rowan::TextRange {
                self.syntax().text_range()
            }

            /// Whether the parser reported an error in the entry that this is, or is a part of.
            pub fn is_broken(&self) -> bool {
                crate::ast::is_broken(self.syntax())
            }
        }
    };
}

mod acs;
mod entries;
pub mod mcrl2;
mod modules;
mod processes;
mod sets;
mod terms;

pub use acs::*;
pub use entries::*;
pub use modules::*;
pub use processes::*;
pub use rowan::ast::{AstChildren, AstNode};
pub use sets::*;
pub use terms::*;

use rowan::ast::support::{child, children, token};

use crate::SyntaxKind::{self, *};
use crate::{SyntaxNode, SyntaxToken};

/// A faulty entry ends in an [`ERROR`] node, and so does a file that was not parsed at all.
fn is_broken(node: &SyntaxNode) -> bool {
    let is_container =
        |node: &SyntaxNode| matches!(node.kind(), SOURCE_FILE | SECTION | SET_GROUP | IMPORTS);
    let entry = node
        .ancestors()
        .find(|node| node.parent().is_none_or(|parent| is_container(&parent)));
    let last = entry.and_then(|entry| entry.last_child());
    last.is_some_and(|last| last.kind() == ERROR)
}

/// The significant tokens directly under a node.
fn tokens(node: &SyntaxNode) -> impl Iterator<Item = SyntaxToken> + use<> {
    node.children_with_tokens()
        .filter_map(|element| element.into_token())
        .filter(|token| !token.kind().is_trivia())
}

fn first_token_kind(node: &SyntaxNode) -> SyntaxKind {
    tokens(node).next().map_or(EOF, |token| token.kind())
}

/// The first child of type `N` after the first token of the kind `separator`.
fn child_after<N: AstNode<Language = crate::Tree>>(
    node: &SyntaxNode,
    separator: SyntaxKind,
) -> Option<N> {
    node.children_with_tokens()
        .skip_while(|element| element.kind() != separator)
        .find_map(|element| N::cast(element.into_node()?))
}

/// The first child of type `N` before any token of the kind `separator`.
fn child_before<N: AstNode<Language = crate::Tree>>(
    node: &SyntaxNode,
    separator: SyntaxKind,
) -> Option<N> {
    node.children_with_tokens()
        .take_while(|element| element.kind() != separator)
        .find_map(|element| N::cast(element.into_node()?))
}

fn nth_child<N: AstNode<Language = crate::Tree>>(node: &SyntaxNode, index: usize) -> Option<N> {
    children(node).nth(index)
}
