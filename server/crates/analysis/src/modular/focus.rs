//! The parts of a module that a question is about, so that the rest need not be checked.

use procalg_syntax::{AstNode, TextRange, TextSize, Tree};

/// Ranges in order that do not overlap. They count from the start of the tree in question.
#[derive(Clone, Copy)]
pub(super) struct Focus<'a>(pub &'a [TextRange]);

impl Focus<'_> {
    pub const ALL: Self = Self(&[TextRange::new(TextSize::new(0), TextSize::new(u32::MAX))]);

    pub fn touches(self, range: TextRange) -> bool {
        let next = self.0.partition_point(|it| it.end() < range.start());
        self.0.get(next).is_some_and(|it| it.start() <= range.end())
    }

    /// From the start of the first range to the end of the last.
    pub fn extent(self) -> Option<TextRange> {
        Some(self.0.first()?.cover(*self.0.last()?))
    }

    /// The ranges as they count from an offset.
    pub fn counted_from(self, offset: TextSize) -> Vec<TextRange> {
        let moved = |place: TextSize| place.max(offset) - offset;
        let ranges = self.0.iter();
        ranges
            .map(|it| TextRange::new(moved(it.start()), moved(it.end())))
            .collect()
    }

    /// The entries that it touches.
    pub fn among<Entry: AstNode<Language = Tree>>(
        self,
        entries: impl Iterator<Item = Entry>,
    ) -> impl Iterator<Item = Entry> {
        entries.filter(move |entry| self.touches(entry.syntax().text_range()))
    }
}
