//! The parts of a file that an editor can fold.

use procalg_analysis::{Analysis, File};
use procalg_syntax::SyntaxKind::*;
use procalg_syntax::{SyntaxElement, SyntaxNode, SyntaxToken, TextRange};

use crate::text::{line_breaks, line_start};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fold {
    /// It spans several lines.
    pub range: TextRange,
    pub kind: FoldKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FoldKind {
    Code,
    Imports,
    Comment,
}

/// In the order of the text. A line starts one fold at most, the largest.
pub fn folds(db: &Analysis, file: File) -> Vec<Fold> {
    let text = db.text(file);
    let mut folds = Vec::new();
    collect(&db.parse(file).syntax(), text, &mut folds);
    folds.retain(|fold| text[fold.range].contains('\n'));
    folds.dedup_by_key(|fold| line_start(text, fold.range.start()));
    folds
}

fn collect(node: &SyntaxNode, text: &str, folds: &mut Vec<Fold>) {
    for child in node.children_with_tokens() {
        match child {
            SyntaxElement::Token(token) if token.kind() == COMMENT => {
                add_comment(&token, text, folds)
            }
            SyntaxElement::Node(node) if text[node.text_range()].contains('\n') => {
                let range = node.text_range();
                folds.extend(fold_kind(&node).map(|kind| Fold { range, kind }));
                collect(&node, text, folds);
            }
            _ => {}
        }
    }
}

fn fold_kind(node: &SyntaxNode) -> Option<FoldKind> {
    match node.kind() {
        IMPORTS => Some(FoldKind::Imports),
        MODULE | EXPORTS | PARAMETERS | PARAMETER_BLOCK | IMPORT | SECTION | DECLARATION
        | EQUATION | DEFINITION | SET_GROUP | SET_DEFINITION | COMMAND | QUANTIFIED
        | ENCAPSULATION | HIDING | RENAME | ALLOW | COMM | DISTRIBUTION | IF_THEN => {
            Some(FoldKind::Code)
        }
        // The blocks of XP.
        CHOICE | SEQUENCE | MERGE => {
            let is_block = node
                .last_token()
                .is_some_and(|last| last.parent().as_ref() == Some(node) && last.kind() == R_BRACE);
            is_block.then_some(FoldKind::Code)
        }
        _ => None,
    }
}

/// Comments that fill neighbouring lines fold as one.
fn add_comment(token: &SyntaxToken, text: &str, folds: &mut Vec<Fold>) {
    let range = token.text_range();
    let before = TextRange::new(line_start(text, range.start()), range.start());
    if !text[before].trim().is_empty() {
        return;
    }
    if let Some(last) = folds
        .last_mut()
        .filter(|last| last.kind == FoldKind::Comment)
    {
        let gap = &text[TextRange::new(last.range.end(), range.start())];
        if gap.trim().is_empty() && line_breaks(gap) == 1 {
            last.range = last.range.cover(range);
            return;
        }
    }
    folds.push(Fold {
        range,
        kind: FoldKind::Comment,
    });
}
