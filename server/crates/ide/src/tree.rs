//! Finds one's way in a syntax tree.

use procalg_syntax::SyntaxKind::*;
use procalg_syntax::ast;
use procalg_syntax::{AstNode, Parse, Part, SyntaxNode, SyntaxToken, TextRange, TextSize};

/// The token at `offset`. Between two tokens, a name goes before a mark and a mark before layout.
pub fn token_near(root: &SyntaxNode, offset: TextSize) -> Option<SyntaxToken> {
    if !root.text_range().contains_inclusive(offset) {
        return None;
    }
    let weight = |token: &SyntaxToken| match token.kind() {
        WHITESPACE => 0,
        COMMENT => 1,
        IDENT | AGENT_VARIABLE | INTEGER | STRING => 3,
        kind if kind.is_keyword() => 3,
        _ => 2,
    };
    root.token_at_offset(offset).max_by_key(weight)
}

/// The innermost node that covers a range of the tree's text.
pub fn node_at(root: &SyntaxNode, range: TextRange) -> SyntaxNode {
    if !root.text_range().contains_range(range) {
        return root.clone();
    }
    match root.covering_element(range) {
        rowan::NodeOrToken::Node(node) => node,
        rowan::NodeOrToken::Token(token) => token.parent().unwrap_or_else(|| root.clone()),
    }
}

pub fn ancestor<N: AstNode<Language = procalg_syntax::Tree>>(node: &SyntaxNode) -> Option<N> {
    node.ancestors().find_map(N::cast)
}

/// The tokens that overlap or touch `range`, in the order of the text.
pub fn visit_tokens(node: &SyntaxNode, range: TextRange, visit: &mut impl FnMut(SyntaxToken)) {
    let children = node.children_with_tokens();
    for child in children.filter(|child| child.text_range().intersect(range).is_some()) {
        match child {
            rowan::NodeOrToken::Node(node) => visit_tokens(&node, range, visit),
            rowan::NodeOrToken::Token(token) => visit(token),
        }
    }
}

/// The last token that starts before `offset` and is neither white space nor a comment.
pub fn token_before(node: &SyntaxNode, offset: TextSize) -> Option<SyntaxToken> {
    // `prev_token` would stop at an empty node.
    let children = node.children_with_tokens();
    let before: Vec<_> = children
        .take_while(|it| it.text_range().start() < offset)
        .collect();
    before.into_iter().rev().find_map(|child| match child {
        rowan::NodeOrToken::Node(node) => token_before(&node, offset),
        rowan::NodeOrToken::Token(token) => Some(token).filter(|it| !it.kind().is_trivia()),
    })
}

/// The comment that text typed at `offset` would be a part of.
pub fn comment_at(root: &SyntaxNode, offset: TextSize) -> Option<SyntaxToken> {
    let token = root.token_at_offset(offset).left_biased()?;
    let range = token.text_range();
    let is_closed =
        token.text().len() >= 4 && token.text().starts_with("--") && token.text().ends_with("--");
    let is_inside = range.start() < offset && (offset < range.end() || !is_closed);
    (token.kind() == COMMENT && is_inside).then_some(token)
}

/// The assertion that `offset` is in or would add to, from its `@` up to the offset, with spaces for
/// what parts its lines.
pub fn assertion_before(parse: &Parse, offset: TextSize) -> Option<Part> {
    let root = parse.syntax();
    let comment = comment_at(&root, offset)?;
    let content = comment.text().trim_start_matches(['-', '%']).trim_start();
    let start = comment.text_range().end() - TextSize::of(content);
    let (start, mut text) = match content.starts_with('@') {
        true => (start, content.to_owned()),
        false => {
            let all = procalg_syntax::assertions(parse).into_iter();
            let mut touched = all.filter(|it| it.range.intersect(comment.text_range()).is_some());
            touched.next().map(|it| (it.range.start(), it.blanked))?
        }
    };
    let range = (start < offset).then(|| TextRange::new(start, offset))?;
    let length = usize::from(range.len());
    text.truncate(text.floor_char_boundary(length));
    text.extend(std::iter::repeat_n(' ', length - text.len()));
    Some(Part { text, range })
}

/// The edit that adds entries at the end of a binding's list: where, and what.
pub fn added_pairs(
    root: &SyntaxNode,
    binding: TextRange,
    pairs: &[String],
) -> Option<(TextSize, String)> {
    let binding: ast::Binding = ancestor(&node_at(root, binding))?;
    let pairs = pairs.join(", ");
    if let Some(last) = binding.pairs().last() {
        return Some((last.range().end(), format!(", {pairs}")));
    }
    let opener = binding
        .syntax()
        .children_with_tokens()
        .find(|it| it.kind() == L_BRACKET)?;
    Some((opener.text_range().end(), pairs))
}

/// The text on one line.
pub fn without_comments(node: &SyntaxNode) -> String {
    let mut text = String::new();
    for token in node
        .descendants_with_tokens()
        .filter_map(|it| it.into_token())
    {
        if !token.kind().is_trivia() {
            text.push_str(token.text());
        } else if !text.ends_with(' ') {
            text.push(' ');
        }
    }
    text
}
