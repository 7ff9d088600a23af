//! Messages with the source lines that they are about, as rustc shows them.

use std::ops::Range;

use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Renderer, Snippet};

use crate::commands::Lines;

/// A range of a file.
pub struct Excerpt<'a> {
    pub path: &'a str,
    pub lines: &'a Lines,
    pub range: Range<usize>,
}

pub struct Report<'a> {
    pub level: Level<'a>,
    pub code: &'a str,
    pub message: &'a str,
    pub place: Option<Excerpt<'a>>,
    pub related: Vec<(Excerpt<'a>, &'a str)>,
    pub helps: Vec<String>,
}

impl Report<'_> {
    /// The text, with styles.
    pub fn render(self) -> String {
        let title = self.level.primary_title(self.message).id(self.code);
        let place = self
            .place
            .map(|place| place.snippet(AnnotationKind::Primary));
        let helps = self.helps.iter().map(|help| Level::HELP.message(help));
        let mut groups = vec![Group::with_title(title).elements(place).elements(helps)];
        for (excerpt, message) in self.related {
            let note = Level::NOTE.secondary_title(message);
            groups.push(note.element(excerpt.snippet(AnnotationKind::Context)));
        }
        Renderer::styled().render(&groups)
    }
}

impl<'a> Excerpt<'a> {
    fn snippet(self, kind: AnnotationKind) -> Snippet<'a, Annotation<'a>> {
        let text = self.lines.text();
        let clamp = |offset| text.floor_char_boundary(offset);
        let range = clamp(self.range.start)..clamp(self.range.end);
        let around = self.lines.around(&range);
        let marked = range.start - around.start..range.end - around.start;
        Snippet::source(with_line_feeds(&text[around]))
            .path(self.path)
            .line_start(self.lines.line(range.start))
            .annotation(kind.span(marked))
    }
}

/// The text with LF for each lone CR, which the renderer would not take for a line end.
fn with_line_feeds(text: &str) -> String {
    let pieces = text.split("\r\n").map(|piece| piece.replace('\r', "\n"));
    pieces.collect::<Vec<_>>().join("\r\n")
}
