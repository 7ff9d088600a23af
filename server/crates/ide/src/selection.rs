//! The ever larger pieces of text around a position.

use procalg_analysis::{Analysis, File};
use procalg_syntax::SyntaxKind::*;
use procalg_syntax::{SyntaxElement, SyntaxNode, TextRange, TextSize};

use crate::tree::token_near;

/// The protocol nests each range in the one before it, and clients read that by recursion.
const MAX_RANGES: usize = 100;

/// From the token at `offset` to the whole file. Each range holds the one before it.
pub fn selections(db: &Analysis, file: File, offset: TextSize) -> Vec<TextRange> {
    let root = db.parse(file).syntax();
    let mut ranges = Vec::new();
    if let Some(token) = token_near(&root, offset) {
        if token.kind() != WHITESPACE {
            ranges.push(token.text_range());
        }
        let mut inner = token.text_range();
        for node in token.parent_ancestors().take(MAX_RANGES / 2) {
            ranges.extend(bracket_content(&node).filter(|content| content.contains_range(inner)));
            inner = node.text_range();
            ranges.push(inner);
        }
    }
    ranges.push(root.text_range());
    ranges.dedup();
    ranges
}

/// What stands between a node's own brackets, such as all arguments of a call.
fn bracket_content(node: &SyntaxNode) -> Option<TextRange> {
    let is_opener =
        |child: &SyntaxElement| matches!(child.kind(), L_PAREN | L_BRACKET | L_BRACE | L_ANGLE);
    let is_closer =
        |child: &SyntaxElement| matches!(child.kind(), R_PAREN | R_BRACKET | R_BRACE | R_ANGLE);
    let after_opener = node
        .children_with_tokens()
        .skip_while(|child| !is_opener(child))
        .skip(1);
    let inside = after_opener.take_while(|child| !is_closer(child));
    let significant = inside.filter(|child| !child.kind().is_trivia());
    significant
        .map(|child| child.text_range())
        .reduce(TextRange::cover)
}
