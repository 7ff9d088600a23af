//! A change to a text.

use procalg_analysis::{File, Place};
use procalg_syntax::{TextRange, TextSize};

/// Edits that come together refer to the text before any of them, and do not overlap.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edit {
    pub place: Place,
    pub text: String,
}

impl Edit {
    pub(crate) fn new(file: File, range: TextRange, text: impl Into<String>) -> Self {
        Self {
            place: Place { file, range },
            text: text.into(),
        }
    }

    pub(crate) fn insertion(file: File, offset: TextSize, text: impl Into<String>) -> Self {
        Self::new(file, TextRange::empty(offset), text)
    }
}

/// The text of `file` after those of the edits that concern it.
pub fn edited(text: &str, file: File, edits: &[Edit]) -> String {
    let own = edits.iter().filter(|edit| edit.place.file == file);
    replaced(text, own.map(|edit| (edit.place.range, &*edit.text)))
}

pub(crate) fn replaced<'a>(
    text: &str,
    replacements: impl Iterator<Item = (TextRange, &'a str)>,
) -> String {
    let mut replacements = Vec::from_iter(replacements);
    replacements.sort_by_key(|(range, _)| (range.start(), range.end()));
    let (mut result, mut done) = (String::new(), TextSize::new(0));
    for (range, new) in replacements {
        result.push_str(&text[TextRange::new(done, range.start())]);
        result.push_str(new);
        done = range.end();
    }
    result + &text[done.into()..]
}
