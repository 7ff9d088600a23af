//! The languages, and how a file's language is recognised.

use std::path::Path;

use crate::SyntaxKind::{self, *};
use crate::descriptor::{Abilities, Descriptor, Layout};
use crate::lexer::{Lexer, Lexicon};
use crate::pasted::Sign;

/// Makes the type and its list from one table, so that neither can lack a language.
macro_rules! languages {
    ($($language:ident in $module:ident,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub enum Language {
            $($language,)*
        }

        impl Language {
            pub const ALL: [Self; [$(Language::$language),*].len()] = [$(Self::$language),*];

            #[inline]
            pub fn descriptor(self) -> &'static Descriptor {
                match self {
                    $(Self::$language => &crate::$module::DESCRIPTOR,)*
                }
            }
        }
    };
}

languages! {
    Psf in psf,
    Mcrl in mcrl,
    Mcrl2 in mcrl2,
    Acs in acs,
    Xp in xp,
    Til in til,
}

impl Language {
    /// The languages that people write.
    pub fn written() -> impl Iterator<Item = Self> {
        Self::ALL.into_iter().filter(|it| it.is_written())
    }

    /// The language that an editor calls so.
    pub fn from_id(id: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|language| language.id() == id)
    }

    /// The language that the file's ending names, in any letter case.
    pub fn from_path(path: &str) -> Option<Self> {
        let found = Path::new(path).extension()?;
        Self::ALL.into_iter().find(|language| {
            let mut endings = language.descriptor().endings.iter();
            endings.any(|ending| found.eq_ignore_ascii_case(ending))
        })
    }

    /// As [`Self::from_path`], but a file with no known ending is PSF if it starts like a module.
    pub fn detect(path: &str, text: &str) -> Option<Self> {
        Self::from_path(path).or_else(|| starts_like_psf(text).then_some(Self::Psf))
    }

    pub fn name(self) -> &'static str {
        self.descriptor().name
    }

    /// What editors call it, and the usual ending of its files.
    pub fn id(self) -> &'static str {
        self.descriptor().id
    }

    pub fn comment_marker(self) -> &'static str {
        self.descriptor().comment_marker
    }

    pub fn abilities(self) -> &'static Abilities {
        &self.descriptor().abilities
    }

    /// Whether people write it, so that it has a syntax tree and a formatter.
    pub fn is_written(self) -> bool {
        self.descriptor().grammar.source_file.is_some()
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
        self.descriptor().grammar.lexicon
    }

    pub(crate) fn layout(self) -> &'static Layout {
        &self.descriptor().layout
    }

    pub(crate) fn spelling(self, sign: Sign) -> Option<&'static str> {
        (self.descriptor().spelling)(sign)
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
