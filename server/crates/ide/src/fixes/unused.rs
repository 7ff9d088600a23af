//! Removes a declaration, an import or an equation that has no effect.

use procalg_analysis::{Analysis, Place};
use procalg_spec::{Code, brief};
use procalg_syntax::SyntaxKind::*;
use procalg_syntax::{Parse, SyntaxNode, SyntaxToken, TextRange, TextSize};
use rowan::Direction;

use super::Proposal;
use crate::text::{line_breaks, line_end, line_start};
use crate::tree::node_at;
use crate::{Edit, edited, search};

pub fn proposal(db: &Analysis, place: Place, code: Code) -> Option<Proposal> {
    let (text, node) = (
        db.text(place.file),
        node_at(&db.parse(place.file).syntax(), place.range),
    );
    let around = |kind| node.ancestors().find(|node| node.kind() == kind);
    let (title, removed) = match code {
        Code::HiddenEquation => ("Remove the equation".to_owned(), around(EQUATION)?),
        Code::UnusedImport => (
            "Remove the import".to_owned(),
            around(IMPORT).or_else(|| around(DECLARATION))?,
        ),
        _ => {
            // What has equations or definitions cannot go without them.
            let symbols = &search::symbols_at(db, place.file, place.range.start());
            let name = around(NAME).filter(|_| search::occurrences(db, symbols).len() == 1)?;
            // A parameter or a part of a `struct` shapes the terms around it.
            if matches!(name.parent()?.kind(), BINDER | CONSTRUCTOR | PROJECTION) {
                return None;
            }
            (
                format!("Remove `{}`", brief(&text[name.text_range()], 40)),
                name,
            )
        }
    };
    let range = removal(&removed)?;
    let edit = match other_comments(db.parse(place.file), range, removed.text_range()) {
        Some(comments) => Edit::new(place.file, range, comments),
        None => Edit::new(place.file, with_lines(text, range), ""),
    };
    // In mCRL2 the removed text may hold the `;` of another entry, or the `eqn` that a `var` needs.
    let (old, new) = (
        db.parse(place.file),
        edited(text, place.file, std::slice::from_ref(&edit)),
    );
    let is_sound = procalg_syntax::reparse(old, text, &new).errors.len() <= old.errors.len();
    is_sound.then_some((title, edit))
}

/// The node with its comma, or with all that would be empty without it.
fn removal(node: &SyntaxNode) -> Option<TextRange> {
    let (parent, range) = (node.parent()?, node.text_range());
    let neighbour = |direction| {
        let mut siblings = node.siblings(direction).skip(1);
        Some(siblings.find(|it| it.kind() == node.kind())?.text_range())
    };
    let is_listed = matches!(node.kind(), NAME | IMPORT);
    let before = node.siblings_with_tokens(Direction::Prev).skip(1);
    let follows_comment = (before.map_while(|it| it.into_token())).any(|it| it.kind() == COMMENT);
    match (
        neighbour(Direction::Prev),
        neighbour(Direction::Next),
        parent.kind(),
    ) {
        (previous, Some(next), _) if is_listed && (previous.is_none() || follows_comment) => {
            Some(TextRange::new(range.start(), next.start()))
        }
        (Some(previous), _, _) if is_listed => Some(TextRange::new(previous.end(), range.end())),
        (None, None, DECLARATION | SET_DEFINITION | DEFINITION | SET_GROUP | SECTION | IMPORTS) => {
            removal(&parent)
        }
        _ if node.kind() == NAME => None,
        _ => Some(range),
    }
}

/// The comments in `range` that are about something else than `subject`, with the white space around
/// them. An assertion is always one of these.
fn other_comments(parse: &Parse, range: TextRange, subject: TextRange) -> Option<String> {
    let assertions = procalg_syntax::assertions(parse);
    let first = parse.syntax().token_at_offset(range.start()).right_biased();
    let tokens = std::iter::successors(first, |it| it.next_token());
    let space = |token: Option<SyntaxToken>| {
        let token = token.filter(|it| it.kind() == WHITESPACE);
        token.map_or(String::new(), |it| it.text().to_owned())
    };
    let (mut kept, mut end) = (String::new(), None);
    for token in tokens.take_while(|it| it.text_range().start() < range.end()) {
        if token.kind() != COMMENT {
            continue;
        }
        let (start, lead) = (token.text_range().start(), space(token.prev_token()));
        let is_trailing = start >= subject.end() && line_breaks(&lead) == 0;
        let is_asserted = assertions.iter().any(|it| it.range.contains(start));
        if is_asserted || token.text().contains('@') || !(is_trailing || subject.contains(start)) {
            if !kept.is_empty() || range.start() < subject.start() {
                kept += &lead;
            }
            kept += token.text();
            end = Some(space(token.next_token()));
        }
    }
    Some(kept + &end?)
}

/// With its line break, if nothing else stands on its lines.
fn with_lines(text: &str, range: TextRange) -> TextRange {
    let lines = TextRange::new(line_start(text, range.start()), line_end(text, range.end()));
    if text[lines].trim() != &text[range] {
        return range;
    }
    let end = lines.end() + TextSize::of('\n');
    TextRange::new(lines.start(), end.min(TextSize::of(text)))
}
