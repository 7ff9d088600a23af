//! The texts that a specification was made from, and places in them.

use std::sync::Arc;

use crate::SourceId;

/// A file, or a piece of text that the user typed, as it was when the specification was made.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Source {
    /// The name under which the front end knows the file; `None` for text that the user typed.
    pub path: Option<Arc<str>>,
    pub text: Arc<str>,
}

/// A range of UTF-8 bytes in a [`Source`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub source: SourceId,
    pub start: u32,
    pub end: u32,
}

impl Source {
    /// The line and column of a byte offset, both counted from 1. Columns count characters.
    pub fn line_and_column(&self, offset: u32) -> (usize, usize) {
        let (mut line, mut column) = (1, 1);
        let mut previous = '\0';
        for (index, character) in self.text.char_indices() {
            if index >= offset as usize {
                break;
            }
            match character {
                '\n' if previous == '\r' => {}
                '\n' | '\r' => (line, column) = (line + 1, 1),
                _ => column += 1,
            }
            previous = character;
        }
        (line, column)
    }
}
