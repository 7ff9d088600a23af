//! Places in source texts, as answers give them.

use std::ops::Range;
use std::sync::Arc;

use ropey::Rope;
use serde::Serialize;

/// A range of a file. `start` and `end` count bytes; `line` and `column` count from 1.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Place {
    pub path: String,
    pub start: u32,
    pub end: u32,
    pub line: usize,
    pub column: usize,
}

/// A text, with its lines counted.
pub struct Lines {
    text: Arc<str>,
    rope: Rope,
}

impl std::fmt::Display for Place {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "{}:{}:{}", self.path, self.line, self.column)
    }
}

impl Lines {
    pub fn new(text: &Arc<str>) -> Self {
        Self {
            text: text.clone(),
            rope: Rope::from_str(text),
        }
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn place(&self, path: &str, range: Range<u32>) -> Place {
        let (line, column) = self.line_and_column(range.start as usize);
        Place {
            path: path.to_owned(),
            start: range.start,
            end: range.end,
            line,
            column,
        }
    }

    /// Both count from 1, and columns count characters.
    pub fn line_and_column(&self, offset: usize) -> (usize, usize) {
        let line = self.line(offset);
        let index = self.rope.byte_to_char(offset.min(self.text.len()));
        (line, 1 + index - self.rope.line_to_char(line - 1))
    }

    pub fn line(&self, offset: usize) -> usize {
        1 + self.rope.byte_to_line(offset.min(self.text.len()))
    }

    /// The whole lines that a range touches.
    pub fn around(&self, range: &Range<usize>) -> Range<usize> {
        let start = self.rope.line_to_byte(self.line(range.start) - 1);
        start..self.rope.line_to_byte(self.line(range.end))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_count_from_one_and_columns_count_characters() {
        let lines = Lines::new(&"a\n\u{c}\nc\néd".into());
        let found = [0, 2, 4, 8, 99].map(|offset| lines.line_and_column(offset));
        assert_eq!(found, [(1, 1), (2, 1), (3, 1), (4, 2), (4, 3)]);
        assert_eq!(lines.around(&(2..5)), 2..6);
        assert_eq!(lines.around(&(8..9)), 6..9);
    }
}
