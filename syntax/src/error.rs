//! What the lexers and parsers report.

use rowan::{TextRange, TextSize};

/// What decoding leaves in place of bytes that are no text.
pub(crate) const UNDECODED: char = char::REPLACEMENT_CHARACTER;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct SyntaxError {
    pub kind: ErrorKind,
    pub range: TextRange,
    pub message: String,
    pub fix: Option<Fix>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ErrorKind {
    Syntax,
    /// The text may be right, but it is past one of this crate's limits.
    Limit,
    /// Other tools read this, and procalg gives it no meaning.
    Unsupported,
    /// The file had bytes here that are no text.
    Encoding,
}

/// One edit that mends an error.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Fix {
    pub title: String,
    pub range: TextRange,
    pub replacement: String,
}

impl SyntaxError {
    pub(crate) fn new(range: TextRange, message: impl Into<String>) -> Self {
        Self {
            kind: ErrorKind::Syntax,
            range,
            message: message.into(),
            fix: None,
        }
    }

    pub(crate) fn limit(range: TextRange, message: String) -> Self {
        Self {
            kind: ErrorKind::Limit,
            ..Self::new(range, message)
        }
    }

    /// The error of a token that starts at `start`, if it holds bytes that are no text.
    pub(crate) fn undecoded(token: &str, start: usize) -> Option<Self> {
        let (index, found) = token.match_indices([UNDECODED, '\0']).next()?;
        let range = TextRange::at(TextSize::new((start + index) as u32), TextSize::of(found));
        Some(Self {
            kind: ErrorKind::Encoding,
            ..Self::new(range, "this is not UTF-8; save the file as UTF-8")
        })
    }

    /// Adds the fix that puts `replacement` in place of the faulty text.
    pub(crate) fn replacing(self, replacement: &str) -> Self {
        let range = self.range;
        self.with_edit(range, replacement)
    }

    pub(crate) fn with_edit(mut self, range: TextRange, replacement: &str) -> Self {
        let title = match replacement.trim() {
            "" => "Remove it".to_owned(),
            text if range.is_empty() => format!("Insert `{text}`"),
            text => format!("Replace with `{text}`"),
        };
        self.fix = Some(Fix {
            title,
            range,
            replacement: replacement.to_owned(),
        });
        self
    }
}
