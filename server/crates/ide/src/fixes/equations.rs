//! Moves an equation in front of the one that hides it.

use procalg_analysis::{Analysis, Diagnostic, File};
use procalg_syntax::SyntaxKind::{COMMENT, EQUATION};
use procalg_syntax::{SyntaxNode, TextRange, TextSize};
use rowan::Direction;

use super::Proposal;
use crate::Edit;
use crate::text::{indentation_to, line_end, line_start};
use crate::tree::node_at;

/// Both must stand in one section, as another may have other variables.
pub fn proposal(db: &Analysis, file: File, hidden: &Diagnostic) -> Option<Proposal> {
    let (text, root) = (db.text(file), db.parse(file).syntax());
    let equation = |range| {
        node_at(&root, range)
            .ancestors()
            .find(|it| it.kind() == EQUATION)
    };
    let (first, later) = (
        equation(hidden.related.first()?.0.range)?,
        equation(hidden.range)?,
    );
    if first.parent() != later.parent() {
        return None;
    }
    let (start, moved) = (
        with_comments(text, &first).start(),
        with_comments(text, &later),
    );
    let passed = text[TextRange::new(start, moved.start())].trim_end();
    let gap = "\n".to_owned() + &indentation_to(text, start);
    let edit = Edit::new(
        file,
        TextRange::new(start, moved.end()),
        format!("{}{gap}{passed}", &text[moved]),
    );
    // What follows on the line would become part of a comment.
    let is_last_on_line = text[TextRange::new(moved.end(), line_end(text, moved.end()))]
        .trim()
        .is_empty();
    is_last_on_line.then(|| ("Move it before the equation that hides it".to_owned(), edit))
}

/// With the comment lines above the entry, and the comment at the end of its line.
fn with_comments(text: &str, entry: &SyntaxNode) -> TextRange {
    let before = entry.siblings_with_tokens(Direction::Prev).skip(1);
    let trivia = before.take_while(|it| it.kind().is_trivia());
    let comments = trivia
        .filter(|it| it.kind() == COMMENT)
        .map(|it| it.text_range());
    let starts_line = |at: TextSize| {
        text[TextRange::new(line_start(text, at), at)]
            .trim()
            .is_empty()
    };
    let above = comments.take_while(|it| starts_line(it.start()));
    let range = above.fold(entry.text_range(), TextRange::cover);
    // The comment after the last entry of a section lies outside the section.
    let rest = text[TextRange::new(range.end(), line_end(text, range.end()))].trim_end();
    let is_comment = rest.trim_start().starts_with(['%', '-']);
    TextRange::new(
        range.start(),
        range.end() + TextSize::of(if is_comment { rest } else { "" }),
    )
}
