//! ACS.

mod lexicon;

pub(crate) use lexicon::LEXICON;
