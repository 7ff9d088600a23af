//! The names that are numbers. In PSF only the checker can tell them from declared constants.

use procalg_analysis::{FileIndex, TypedTerm};

use crate::search::occurrences_in;

/// `text` is that of the file.
pub fn is_literal(index: &FileIndex, text: &str, term: &TypedTerm) -> bool {
    let is_declared = || {
        let mut names = occurrences_in(index, term.range).iter();
        names.any(|it| it.range == term.range)
    };
    term.sort.is_some() && is_numeral(&text[term.range]) && !is_declared()
}

pub fn is_numeral(name: &str) -> bool {
    !name.is_empty() && name.bytes().all(|it| it.is_ascii_digit())
}
