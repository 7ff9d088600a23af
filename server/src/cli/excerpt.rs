//! Messages with the source lines that they are about, as rustc shows them.

use std::ops::Range;

use annotate_snippets::{AnnotationKind, Element, Group, Level, Origin, Renderer, Snippet};
use procalg_spec::{Code, visible, visible_line};

use super::output::own_styles;
use crate::commands::Lines;

/// The most bytes that are marked, and that are shown on either side. A generated file may be one
/// huge line, and the renderer's time grows with what it is given.
const REACH: usize = 2000;

/// A range of a file.
pub struct Excerpt<'a> {
    pub path: &'a str,
    pub lines: &'a Lines,
    pub range: Range<usize>,
}

pub struct Report<'a> {
    pub level: Level<'a>,
    pub code: Code,
    pub message: &'a str,
    pub place: Option<Excerpt<'a>>,
    pub related: Vec<(Excerpt<'a>, &'a str)>,
    pub helps: Vec<String>,
}

impl Report<'_> {
    /// The text, with styles. The renderer itself replaces the escapes in source lines.
    pub fn render(self) -> String {
        let title = self.level.primary_title(visible(self.message));
        let title = title.id(self.code.name());
        let place = self
            .place
            .into_iter()
            .flat_map(|it| it.elements(AnnotationKind::Primary));
        let helps = self
            .helps
            .iter()
            .map(|help| Level::HELP.message(visible(help)));
        let mut groups = vec![Group::with_title(title).elements(place).elements(helps)];
        for (excerpt, message) in self.related {
            let note = Level::NOTE.secondary_title(visible(message));
            groups.push(note.elements(excerpt.elements(AnnotationKind::Context)));
        }
        own_styles(&Renderer::styled().render(&groups))
    }
}

impl<'a> Excerpt<'a> {
    fn elements(self, kind: AnnotationKind) -> Vec<Element<'a>> {
        let text = self.lines.text();
        let clamp = |offset| text.floor_char_boundary(offset);
        let range = clamp(self.range.start)..clamp(self.range.end.min(self.range.start + REACH));
        let whole = self.lines.around(&range);
        let start = whole.start.max(clamp(range.start.saturating_sub(REACH)));
        let end = whole.end.min(clamp(range.end + REACH));
        let (line, column) = self.lines.line_and_column(range.start);
        let snippet = Snippet::source(&text[start..end])
            .line_start(line)
            .annotation(kind.span(range.start - start..range.end - start));
        let path = visible_line(self.path);
        if start == whole.start {
            return vec![snippet.path(path).into()];
        }
        // The renderer would count the column from the cut.
        let origin = Origin::path(path).line(line).char_column(column);
        vec![origin.into(), snippet.into()]
    }
}
