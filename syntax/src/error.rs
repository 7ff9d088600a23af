//! What the lexers and parsers report.

use rowan::TextRange;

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
