//! The parsers and the formatter, through the crate's interface.

#![allow(clippy::unwrap_used)]

mod assertions;
mod format;
mod indentation;
mod limits;
mod mcrl2;
mod properties;
mod questions;
mod recovery;
mod reparsing;
mod trees;

use procalg_syntax::Language;

/// A formatted file that holds every form of its language.
fn sample(language: Language) -> &'static str {
    match language {
        Language::Psf => include_str!("samples/sample.psf"),
        Language::Mcrl => include_str!("samples/sample.mcrl"),
        Language::Mcrl2 => include_str!("samples/sample.mcrl2"),
        Language::Acs => include_str!("samples/sample.acs"),
        Language::Xp => include_str!("samples/sample.xp"),
        Language::Til => unreachable!("TIL has no tree"),
    }
}
