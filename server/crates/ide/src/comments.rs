//! The comment that explains a declaration.

use procalg_analysis::{Analysis, Place};
use procalg_syntax::SyntaxKind::*;
use procalg_syntax::{SyntaxToken, TextRange, TextSize};

use crate::text::{line_end, line_start};
use crate::tree::token_near;

/// The comment lines right above the line of a name, or else the comment at the end of that line.
/// Assertions and rules of hyphens are left out.
pub fn comment_on(db: &Analysis, name: Place) -> Option<String> {
    let (text, root) = (db.text(name.file), db.parse(name.file).syntax());
    let marker = db.language(name.file).comment_marker();
    let assertions = std::cell::LazyCell::new(|| procalg_syntax::assertions(db.parse(name.file)));
    let is_asserted = |line: TextRange| {
        let next = assertions.partition_point(|it| it.range.end() < line.start());
        (assertions.get(next)).is_some_and(|it| it.range.start() <= line.end())
    };
    let mut lines = Vec::new();
    let mut start = line_start(text, name.range.start());
    while let Some(above) = line_above(text, start)
        .filter(|&it| text[it].trim_start_matches(is_blank).starts_with(marker))
    {
        lines.extend(content(&text[above]).filter(|_| !is_asserted(above)));
        start = above.start();
    }
    lines.reverse();
    let above = lines.join("\n");
    if !above.trim().is_empty() {
        return Some(above.trim().to_owned());
    }
    let line = TextRange::new(name.range.end(), line_end(text, name.range.end()));
    let last = line.start() + TextSize::of(text[line].trim_end());
    let trailing: SyntaxToken = token_near(&root, last).filter(|token| token.kind() == COMMENT)?;
    content(trailing.text())
        .filter(|it| !it.is_empty())
        .map(str::to_owned)
}

fn is_blank(character: char) -> bool {
    character.is_whitespace() || character == '\u{feff}'
}

fn line_above(text: &str, start: TextSize) -> Option<TextRange> {
    let before = &text[..start.into()];
    let line = before
        .strip_suffix("\r\n")
        .or_else(|| before.strip_suffix(['\n', '\r']))?;
    let end = TextSize::of(line);
    Some(TextRange::new(line_start(text, end), end))
}

fn content(comment: &str) -> Option<&str> {
    let content = comment
        .trim_matches(is_blank)
        .trim_matches(['-', '%'])
        .trim();
    (!content.starts_with('@')).then_some(content)
}
