//! The texts that a specification was made from, and places in them.

use std::sync::Arc;

use crate::{SourceId, Specification};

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

/// A range of UTF-8 bytes, with the text that it lies in.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Excerpt {
    pub source: Source,
    pub start: u32,
    pub end: u32,
}

/// Where a failure or a warning arose.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Site {
    /// In the specification at hand.
    Span(Span),
    Excerpt(Box<Excerpt>),
}

impl From<Span> for Site {
    fn from(span: Span) -> Self {
        Self::Span(span)
    }
}

impl From<Excerpt> for Site {
    fn from(excerpt: Excerpt) -> Self {
        Self::Excerpt(Box::new(excerpt))
    }
}

impl Site {
    pub fn excerpt(&self) -> Option<&Excerpt> {
        match self {
            Self::Span(_) => None,
            Self::Excerpt(excerpt) => Some(excerpt),
        }
    }

    pub(crate) fn located(self, spec: &Specification) -> Option<Self> {
        match self {
            Self::Span(span) => spec.excerpt(span).map(Self::from),
            located => Some(located),
        }
    }
}

impl Specification {
    pub fn excerpt(&self, span: Span) -> Option<Excerpt> {
        Some(Excerpt {
            source: self.sources.get(span.source)?.clone(),
            start: span.start,
            end: span.end,
        })
    }
}

impl Source {
    /// Text that the user typed.
    pub fn typed(text: &str) -> Self {
        Self {
            path: None,
            text: text.into(),
        }
    }

    pub fn excerpt(&self, range: impl Into<std::ops::Range<u32>>) -> Excerpt {
        let range = range.into();
        Excerpt {
            source: self.clone(),
            start: range.start,
            end: range.end,
        }
    }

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
