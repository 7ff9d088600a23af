//! Removes a declaration, an import or an equation that has no effect.

use procalg_analysis::{Analysis, Place};
use procalg_spec::brief;
use procalg_syntax::SyntaxKind::*;
use procalg_syntax::{SyntaxNode, TextRange, TextSize};
use rowan::Direction;

use super::Proposal;
use crate::text::{line_end, line_start};
use crate::tree::node_at;
use crate::{Edit, search};

pub fn proposal(db: &Analysis, place: Place, code: &str) -> Option<Proposal> {
    let (text, node) = (
        db.text(place.file),
        node_at(&db.parse(place.file).syntax(), place.range),
    );
    let around = |kind| node.ancestors().find(|node| node.kind() == kind);
    let (title, removed) = match code {
        "hidden-equation" => ("Remove the equation".to_owned(), around(EQUATION)?),
        "unused-import" => (
            "Remove the import".to_owned(),
            around(IMPORT).or_else(|| around(DECLARATION))?,
        ),
        _ => {
            // What has equations or definitions cannot go without them.
            let symbols = &search::symbols_at(db, place.file, place.range.start());
            let name = around(NAME).filter(|_| search::occurrences(db, symbols).len() == 1)?;
            (
                format!("Remove `{}`", brief(&text[name.text_range()], 40)),
                name,
            )
        }
    };
    Some((title, Edit::new(place.file, removal(text, removed)?, "")))
}

/// The node with its comma, or with all that would be empty without it.
fn removal(text: &str, node: SyntaxNode) -> Option<TextRange> {
    let (parent, range) = (node.parent()?, node.text_range());
    let neighbour = |direction| {
        node.siblings(direction)
            .skip(1)
            .find(|it| it.kind() == node.kind())
    };
    let is_listed = matches!(node.kind(), NAME | IMPORT);
    match (
        neighbour(Direction::Prev),
        neighbour(Direction::Next),
        parent.kind(),
    ) {
        (Some(previous), _, _) if is_listed => {
            Some(TextRange::new(previous.text_range().end(), range.end()))
        }
        (_, Some(next), _) if is_listed => {
            Some(TextRange::new(range.start(), next.text_range().start()))
        }
        (None, None, DECLARATION | SET_DEFINITION | DEFINITION | SET_GROUP | SECTION | IMPORTS) => {
            removal(text, parent)
        }
        _ if node.kind() == NAME => None,
        _ => Some(with_lines(text, range)),
    }
}

/// With its line break, if nothing else stands on its lines.
fn with_lines(text: &str, range: TextRange) -> TextRange {
    let lines = TextRange::new(line_start(text, range.start()), line_end(text, range.end()));
    if text[lines].trim() != &text[range] {
        return range;
    }
    let rest = &text[lines.end().into()..];
    let line_break = ["\r\n", "\n", "\r"]
        .into_iter()
        .find(|it| rest.starts_with(it));
    TextRange::new(
        lines.start(),
        lines.end() + TextSize::of(line_break.unwrap_or_default()),
    )
}
