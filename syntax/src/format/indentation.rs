//! Indents lines as they are typed, by the formatter's rules.
//!
//! A half-typed text is first made a draft that reads as its author means it: a word stands on the
//! empty line, and what is open is closed. The draft is laid out with its own line ends and spaces.

use rowan::{TextRange, TextSize};

use super::words::Words;
use super::{gaps, layout};
use crate::SyntaxKind::{self, *};
use crate::lexer::line_length;
use crate::{Language, Parse, SyntaxNode, parse, tokenize};

/// An editor drops an answer that comes after the next key, and then repeats the indentation of the
/// line before. So many lines are caught up with.
const MOST_MISSED_LINES: usize = 20;

/// A line that starts with code.
struct Line {
    /// Of its first word.
    start: TextSize,
    written: usize,
    wanted: usize,
}

/// The edits that indent the line of `offset` and the entry before it, in the order of the text.
/// There are none in a text that mostly has a layout of its own. `text` is that of `original`.
pub fn indent_edits(original: &Parse, text: &str, offset: TextSize) -> Vec<(TextRange, String)> {
    if !original.language.is_written() {
        return Vec::new();
    }
    let (root, line) = (original.syntax(), line_at(text, offset));
    let base = line_at(text, part_before(&root, line.start())).start();
    let before = &text[TextRange::new(base, line.start())];
    let mut tokens = tokenize(original.language, before).into_iter();
    let Some((last_kind, last)) = tokens.rfind(|(kind, _)| !kind.is_trivia()) else {
        return Vec::new();
    };
    let last = root.covering_element(last + base);
    let entry = last.ancestors().find(|node| is_entry(node.kind()));
    let entry = entry.map_or(last.text_range(), |node| node.text_range());

    let rest = &text[TextRange::new(line.start(), line.end().max(entry.end()))];
    let is_empty = rest.trim_start().is_empty() || rest.trim_start().starts_with([')', ']']);
    let is_in_braces = text[line].trim().is_empty() && rest.trim_start().starts_with('}');
    let filler = match last.parent().filter(|_| is_empty || is_in_braces) {
        Some(parent) => filler(original.language, before, last_kind, &parent),
        None => "",
    };
    let lines = lines(original.language, format!("{before}{filler}{rest}"), base);
    let (earlier, later) = lines.split_at(lines.partition_point(|it| it.start < line.start()));
    let (kept, moved) = earlier.split_at(first_to_move(earlier, entry.start()));
    if kept.iter().filter(|it| it.written != it.wanted).count() * 2 > kept.len() {
        return Vec::new();
    }

    let mut widths = Vec::from_iter(moved.iter().map(|it| (it.start, it.wanted)));
    let above = line_at(text, line.start() - TextSize::of('\n'));
    if text[above].trim().is_empty() {
        widths.push((above.start(), 0));
    }
    let marker = original.language.comment_marker();
    if !text[line].trim_start().starts_with(marker) {
        widths.extend(later.first().map(|it| (line.start(), it.wanted)));
    }
    let edits = widths.into_iter().map(|(at, width)| edit(text, at, width));
    edits.flatten().collect()
}

/// Without its line end.
fn line_at(text: &str, offset: TextSize) -> TextRange {
    let start = text[..offset.into()].rfind('\n').map_or(0, |it| it + 1);
    let length = line_length(&text[start..]);
    TextRange::at(TextSize::new(start as u32), TextSize::new(length as u32))
}

/// The start of the last module or section before `offset`. It can be parsed by itself.
fn part_before(root: &SyntaxNode, offset: TextSize) -> TextSize {
    let parts = root.children();
    let parts = parts.filter(|it| matches!(it.kind(), MODULE | SECTION));
    let starts = parts.map(|it| it.text_range().start());
    let last = starts.take_while(|start| *start < offset).last();
    last.unwrap_or_default()
}

fn is_entry(kind: SyntaxKind) -> bool {
    matches!(
        kind,
        DECLARATION | DEFINITION | EQUATION | COMMUNICATION | SET_DEFINITION | IMPORT | COMMAND
    )
}

/// What most likely follows `before`, whose last token is a `last` in `parent`.
fn filler(language: Language, before: &str, last: SyntaxKind, parent: &SyntaxNode) -> &'static str {
    let owner = parent.parent().map(|it| it.kind());
    let is_title = parent.kind() == NAME && matches!(owner, Some(MODULE | PARAMETER_BLOCK));
    let mut keywords = language.lexicon().keywords.iter();
    if (is_title || last == EXPORTS_KW) && keywords.any(|(_, kind)| *kind == BEGIN_KW) {
        return "begin ";
    }
    let wants_operand = last.is_operator() || matches!(last, COMMA | SEMICOLON | L_PAREN);
    // In mCRL2 a definition goes on until its `;`.
    let is_unended =
        language == Language::Mcrl2 && parent.ancestors().any(|it| it.kind() == DEFINITION);
    match closers(language, before).last() {
        Some(R_PAREN) if !wants_operand => "+ x ",
        None if is_unended && !wants_operand => "+ x ",
        _ => "x ",
    }
}

/// What would close the brackets and blocks that are open at the end of the text, outermost first.
fn closers(language: Language, text: &str) -> Vec<SyntaxKind> {
    let mut closers = Vec::new();
    for (kind, _) in tokenize(language, text) {
        match kind {
            L_PAREN => closers.push(R_PAREN),
            L_BRACKET => closers.push(R_BRACKET),
            L_BRACE => closers.push(R_BRACE),
            BEGIN_KW | WHR_KW => closers.push(END_KW),
            END_KW => while closers.pop().is_some_and(|it| it != END_KW) {},
            _ => _ = closers.pop_if(|it| *it == kind),
        }
    }
    closers
}

/// Those of a draft that starts at `base`.
fn lines(language: Language, mut draft: String, base: TextSize) -> Vec<Line> {
    for closer in closers(language, &draft).into_iter().rev() {
        draft.push('\n');
        draft.push_str(closer.spelling());
    }
    let root = parse(language, &draft).syntax();
    let words = Words::of(&root, &draft);
    let page = layout::indent(&words, &gaps(&root, language, &words));
    let firsts = (0..words.len() - 1).filter(|&it| it == 0 || words[it].starts_line());
    let line = |word: usize| Line {
        start: base + words[word].piece.range.start(),
        written: words[word].piece.column,
        wanted: page.word(word).column,
    };
    firsts.map(line).collect()
}

/// The line in which the entry starts, or the first of those right above it in the same column.
fn first_to_move(lines: &[Line], entry: TextSize) -> usize {
    let first = (lines.partition_point(|it| it.start <= entry)).saturating_sub(1);
    let above = lines[..first].iter().rev().take(MOST_MISSED_LINES);
    let missed = above.take_while(|it| it.written == lines[first].written);
    first - missed.count()
}

fn edit(text: &str, offset: TextSize, width: usize) -> Option<(TextRange, String)> {
    let line = line_at(text, offset);
    let code = text[line].trim_start_matches([' ', '\t']);
    let range = TextRange::new(line.start(), line.end() - TextSize::of(code));
    let blank = " ".repeat(width);
    (text[range] != blank).then_some((range, blank))
}
