//! A part of a syntax tree as the value of a query.

use procalg_syntax::{GreenNode, SyntaxNode, same_tree};

/// It is compared after each edit, which takes no time for the nodes that the edit left alone.
#[derive(Clone)]
pub(crate) struct Subtree(pub GreenNode);

impl Subtree {
    /// Its ranges count from its own start.
    pub fn syntax(&self) -> SyntaxNode {
        SyntaxNode::new_root(self.0.clone())
    }
}

impl PartialEq for Subtree {
    fn eq(&self, other: &Self) -> bool {
        same_tree(&self.0, &other.0)
    }
}
