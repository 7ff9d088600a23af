//! The languages, and how a file's language is recognised.

use std::path::Path;

use crate::SyntaxKind::{self, *};
use crate::lexer::{Lexer, Lexicon};
use crate::{acs, mcrl, psf, xp};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Language {
    Psf,
    Mcrl,
    Acs,
    Xp,
    /// Written by programs. It has no syntax tree: the analysis reads its text.
    Til,
}

impl Language {
    /// The languages that people write.
    pub const ALL: [Language; 4] = [Self::Psf, Self::Mcrl, Self::Acs, Self::Xp];

    /// The language that the file's ending names, in any letter case.
    pub fn from_path(path: &str) -> Option<Self> {
        let ending = Path::new(path).extension()?;
        Self::ALL
            .into_iter()
            .chain([Self::Til])
            .find(|language| ending.eq_ignore_ascii_case(language.extension()))
    }

    /// As [`Self::from_path`], but a file with no known ending is PSF if it starts like a module.
    pub fn detect(path: &str, text: &str) -> Option<Self> {
        Self::from_path(path).or_else(|| starts_like_psf(text).then_some(Self::Psf))
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Psf => "PSF",
            Self::Mcrl => "μCRL",
            Self::Acs => "ACS",
            Self::Xp => "XP",
            Self::Til => "TIL",
        }
    }

    pub fn extension(self) -> &'static str {
        match self {
            Self::Psf => "psf",
            Self::Mcrl => "mcrl",
            Self::Acs => "acs",
            Self::Xp => "xp",
            Self::Til => "til",
        }
    }

    pub fn comment_marker(self) -> &'static str {
        match self {
            Self::Psf | Self::Xp | Self::Til => "--",
            Self::Mcrl | Self::Acs => "%",
        }
    }

    /// The reserved words.
    pub fn keywords(self) -> &'static [(&'static str, SyntaxKind)] {
        self.lexicon().keywords
    }

    /// Whether `text` is one identifier that is not reserved.
    pub fn is_name(self, text: &str) -> bool {
        let mut lexer = Lexer::new(self, text);
        let first = lexer.next();
        first.is_some_and(|token| token.kind == IDENT && !token.is_faulty) && lexer.next().is_none()
    }

    pub(crate) fn lexicon(self) -> &'static Lexicon {
        match self {
            Self::Psf | Self::Til => &psf::LEXICON,
            Self::Mcrl => &mcrl::LEXICON,
            Self::Acs => &acs::LEXICON,
            Self::Xp => &xp::LEXICON,
        }
    }
}

fn starts_like_psf(text: &str) -> bool {
    let kinds = Lexer::new(Language::Psf, text).map(|token| token.kind);
    let start: Vec<_> = kinds.filter(|kind| !kind.is_trivia()).take(3).collect();
    matches!(
        start[..],
        [DATA_KW | PROCESS_KW, MODULE_KW, ..] | [MODULE_KW, IDENT, BEGIN_KW]
    )
}
