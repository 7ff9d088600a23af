//! How each language writes a signature, and where a new declaration goes.

mod acs;
mod mcrl;
pub(crate) mod mcrl2;
mod psf;
mod xp;

use procalg_analysis::{Analysis, Language, Symbol, SymbolKind};
use procalg_syntax::{SyntaxKind, ast};

use crate::Edit;
use crate::fixes::Missing;
use crate::signature::Signature;

/// No method has a default, so a new language compiles only when it has them all.
pub(crate) trait Conventions {
    /// The texts that stand for the parameters of a symbol.
    fn parameters(&self, db: &Analysis, symbol: &Symbol) -> Vec<String>;

    fn signature(&self, symbol: &Symbol, parameters: &[String]) -> Signature;

    /// Whether a section or a statement can start after a token of this kind.
    fn may_start_entry(&self, previous: Option<SyntaxKind>, starts_line: bool) -> bool;

    /// What an unknown name may be meant as, the most likely first.
    fn kinds(&self, missing: &Missing) -> Vec<SymbolKind>;

    /// Declares the symbol where the unknown name sees it.
    fn declaration(&self, db: &Analysis, missing: &Missing, symbol: &Symbol) -> Option<Edit>;

    /// Imports an object of another module where the unknown name sees it.
    fn import(
        &self,
        db: &Analysis,
        missing: &Missing,
        importer: &ast::Module,
        object: &Symbol,
    ) -> Option<Edit>;

    /// Whether a sort has the same name in a module that imports it.
    fn keeps_names_of_sorts(&self) -> bool;
}

pub(crate) fn conventions(language: Language) -> &'static dyn Conventions {
    match language {
        Language::Psf | Language::Til => &psf::Psf,
        Language::Mcrl => &mcrl::Mcrl,
        Language::Mcrl2 => &mcrl2::Mcrl2,
        Language::Acs => &acs::Acs,
        Language::Xp => &xp::Xp,
    }
}

/// Whether an entry that has no sign at its end can end in a token of this kind.
fn may_end_entry(kind: SyntaxKind) -> bool {
    use SyntaxKind::*;
    matches!(
        kind,
        IDENT | R_PAREN | R_BRACE | SKIP_KW | DELTA_KW | TAU_KW | BEGIN_KW | END_KW
    )
}
