//! Places in source texts, as answers give them.

use std::ops::Range;
use std::sync::Arc;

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

/// A text with the start of each line. LF, CRLF and CR end a line.
pub struct Lines {
    text: Arc<str>,
    starts: Vec<usize>,
}

impl std::fmt::Display for Place {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "{}:{}:{}", self.path, self.line, self.column)
    }
}

impl Lines {
    pub fn new(text: &Arc<str>) -> Self {
        let bytes = text.as_bytes();
        let ends_line = |index: &usize| match bytes[*index] {
            b'\n' => true,
            b'\r' => bytes.get(index + 1) != Some(&b'\n'),
            _ => false,
        };
        let later = (0..bytes.len()).filter(ends_line).map(|index| index + 1);
        Self {
            text: text.clone(),
            starts: std::iter::once(0).chain(later).collect(),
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
        let before = self.text.get(self.starts[line - 1]..offset);
        (line, 1 + before.unwrap_or("").chars().count())
    }

    pub fn line(&self, offset: usize) -> usize {
        self.starts.partition_point(|start| *start <= offset)
    }

    /// The whole lines that a range touches.
    pub fn around(&self, range: &Range<usize>) -> Range<usize> {
        let next = self.starts.get(self.line(range.end));
        self.starts[self.line(range.start) - 1]..next.copied().unwrap_or(self.text.len())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_line_end_counts_once_and_columns_count_characters() {
        let lines = Lines::new(&"a\r\nb\rc\néd".into());
        let found = [0, 3, 5, 9].map(|offset| lines.line_and_column(offset));
        assert_eq!(found, [(1, 1), (2, 1), (3, 1), (4, 2)]);
        assert_eq!(lines.around(&(3..6)), 3..7);
    }
}
