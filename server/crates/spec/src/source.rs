//! The texts that a specification was made from, and places in them.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::{Code, Failure, SourceId, Specification};

/// A file, or a piece of text that the user typed, as it was when the specification was made.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Source {
    /// The name under which the front end knows the file; `None` for text that the user typed.
    pub path: Option<Arc<str>>,
    pub text: Arc<str>,
}

/// A range of UTF-8 bytes in a [`Source`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Span {
    pub source: SourceId,
    pub start: u32,
    pub end: u32,
}

/// A range of UTF-8 bytes, with the text that it lies in.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Excerpt {
    pub source: Source,
    pub start: u32,
    pub end: u32,
}

/// Where a failure or a warning arose.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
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
        let before = &self.text[..self.text.ceil_char_boundary(offset as usize)];
        let last_line = before.rsplit('\n').next().unwrap_or_default();
        (
            1 + before.matches('\n').count(),
            1 + last_line.chars().count(),
        )
    }
}

/// Decoding leaves U+FFFD in place of bytes that are no text, which only a comment may hold. The
/// failure comes with the offset of the first.
pub fn require_decoded(text: &str) -> Result<(), (usize, Failure)> {
    let Some(offset) = text.find(char::REPLACEMENT_CHARACTER) else {
        return Ok(());
    };
    let message = "this is not UTF-8; save the file as UTF-8";
    Err((offset, Failure::new(Code::Encoding, message)))
}
