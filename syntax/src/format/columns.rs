//! Lines up what stands in columns: the signs of neighbouring entries, and comments after code.

use super::WIDTH;
use super::layout::{Item, Page};
use super::parts::ends_in_comma;
use super::words::{Run, Words};
use crate::SyntaxKind::*;
use crate::SyntaxNode;

/// An entry, and the word in it that may be lined up.
struct Row {
    run: Run,
    sign: usize,
}

/// Where the author padded a `:` or an `=` in a paragraph of one-line entries, lines up all of them.
pub(super) fn align_entries(page: &mut Page, words: &Words, root: &SyntaxNode) {
    let mut containers = vec![root.clone()];
    while let Some(container) = containers.pop() {
        let mut rows = Vec::new();
        for child in container.children() {
            match child.kind() {
                MODULE | EXPORTS | PARAMETERS | PARAMETER_BLOCK | SECTION | SET_GROUP => {
                    containers.push(child)
                }
                _ => rows.extend(row(&child, words)),
            }
        }
        rows.retain(|row| page.word(row.run.first).line == page.word(row.run.last).line);
        let is_next = |a: &Row, b: &Row| {
            let mut between = page.words[a.run.last] + 1..=page.words[b.run.first];
            a.run.last + 1 == b.run.first && between.all(|item| page.items[item].line_ends < 2)
        };
        let paragraphs: Vec<&[Row]> = rows.chunk_by(is_next).collect();
        for paragraph in paragraphs {
            align_paragraph(page, words, paragraph);
        }
    }
}

fn row(entry: &SyntaxNode, words: &Words) -> Option<Row> {
    if ends_in_comma(entry) || entry.prev_sibling().is_some_and(|it| ends_in_comma(&it)) {
        return None;
    }
    let holder = match entry.kind() {
        EQUATION => entry.children().find(|it| it.kind() == EQUALITY)?,
        _ => entry.clone(),
    };
    let find = |is_sign: fn(_) -> bool| holder.children_with_tokens().find(|it| is_sign(it.kind()));
    let sign =
        find(|kind| kind == BODY).or_else(|| find(|kind| matches!(kind, COLON | EQ | COLON_EQ)))?;
    Some(Row {
        run: words.run(entry.text_range()),
        sign: words.run(sign.text_range()).first,
    })
}

fn align_paragraph(page: &mut Page, words: &Words, rows: &[Row]) {
    let written_column = |row: &Row| words[row.sign].piece.column;
    let is_straight = rows
        .iter()
        .all(|row| written_column(row) == written_column(&rows[0]));
    // One space before a sign that usually has none shows an intent only in a straight column.
    let is_padded = |row: &Row| {
        let usual = if is_straight {
            page.word(row.sign).spaces
        } else {
            1
        };
        let before = words[row.sign - 1].piece;
        written_column(row) > before.column + before.width + usual
    };
    let column = rows
        .iter()
        .map(|row| page.word(row.sign).column)
        .max()
        .unwrap_or(0);
    let fits =
        |row: &Row| page.word(row.run.last).end() + column - page.word(row.sign).column <= WIDTH;
    if !rows.iter().any(is_padded) || !rows.iter().all(fits) {
        return;
    }
    for row in rows {
        let (line, sign) = (page.word(row.sign).line, page.words[row.sign]);
        let shift = column - page.items[sign].column;
        page.items[sign].spaces += shift;
        for item in page.items[sign..]
            .iter_mut()
            .take_while(|item| item.line == line)
        {
            item.column += shift;
        }
    }
}

/// Puts the comments at the ends of neighbouring lines under each other.
pub(super) fn align_comments(page: &mut Page) {
    let mut remarks: Vec<&mut Item> = page
        .items
        .iter_mut()
        .filter(|item| item.is_remark)
        .collect();
    for block in remarks.chunk_by_mut(|a, b| a.line + 1 == b.line) {
        let column = block.iter().map(|item| item.column).max().unwrap_or(0);
        for item in block {
            item.spaces += column - item.column;
        }
    }
}
