//! Where the edits of a rename take the places of a file.

use procalg_syntax::{TextRange, TextSize};

/// The ranges of the edits in order, before and after they are made. The spaces around a new name
/// count as insertions of their own.
#[derive(Default)]
pub struct Shifts(Vec<(TextRange, TextRange)>);

impl Shifts {
    pub fn of<'a>(edits: impl IntoIterator<Item = (TextRange, &'a str)>) -> Self {
        let mut edits = Vec::from_iter(edits);
        edits.sort_by_key(|(range, _)| (range.start(), range.end()));
        let mut shifts = Self::default();
        for (range, text) in edits {
            let name = text.trim();
            let (before, after) = text.split_once(name).unwrap_or_default();
            if range.is_empty() {
                shifts.push(range, text);
            } else {
                shifts.push(TextRange::empty(range.start()), before);
                shifts.push(range, name);
                shifts.push(TextRange::empty(range.end()), after);
            }
        }
        shifts
    }

    /// Where a token that started at `offset` starts after the edits.
    pub fn start(&self, offset: TextSize) -> TextSize {
        self.past(self.0.partition_point(|it| it.0.end() <= offset), offset)
    }

    /// Where a token lies after the edits.
    pub fn token(&self, range: TextRange) -> TextRange {
        let is_passed = |old: TextRange| old.start() < range.end() && old.end() <= range.end();
        let end = self.past(self.0.partition_point(|it| is_passed(it.0)), range.end());
        TextRange::new(self.start(range.start()).min(end), end)
    }

    /// Whether a range of the edited text lies in what an edit has written.
    pub fn is_written(&self, range: TextRange) -> bool {
        self.writing(range).is_some()
    }

    /// Whether a range of the edited text lies in an entry that the rename has added to a list.
    pub fn is_added(&self, range: TextRange) -> bool {
        self.writing(range).is_some_and(TextRange::is_empty)
    }

    /// Whether a range of the old text lies in what an edit replaces.
    pub fn is_replaced(&self, range: TextRange) -> bool {
        let next = self.0.partition_point(|it| it.0.end() < range.end());
        (self.0.get(next)).is_some_and(|it| it.0.contains_range(range))
    }

    /// Where each replaced name started, and where the new one does.
    pub fn replaced_starts(&self) -> impl Iterator<Item = (TextSize, TextSize)> {
        let replaced = self.0.iter().filter(|(old, _)| !old.is_empty());
        replaced.map(|(old, new)| (old.start(), new.start()))
    }

    fn writing(&self, range: TextRange) -> Option<TextRange> {
        let next = self.0.partition_point(|it| it.1.end() < range.end());
        let &(old, new) = self.0.get(next)?;
        new.contains_range(range).then_some(old)
    }

    fn past(&self, count: usize, offset: TextSize) -> TextSize {
        let last = self.0[..count].last();
        last.map_or(offset, |(old, new)| offset - old.end() + new.end())
    }

    fn push(&mut self, old: TextRange, text: &str) {
        if !text.is_empty() {
            let start = self.past(self.0.len(), old.start());
            self.0.push((old, TextRange::at(start, TextSize::of(text))));
        }
    }
}
