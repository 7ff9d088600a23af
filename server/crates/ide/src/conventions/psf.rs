//! The conventions of PSF.

use procalg_analysis::{Analysis, Symbol, SymbolKind};
use procalg_syntax::ast::{self, SectionKind};
use procalg_syntax::{AstNode, SyntaxKind};

use super::{Conventions, may_end_entry};
use crate::Edit;
use crate::fixes::Missing;
use crate::fixes::placement::{self, Sections};
use crate::signature::{Signature, sorts};

pub struct Psf;

impl Conventions for Psf {
    fn parameters(&self, _: &Analysis, symbol: &Symbol) -> Vec<String> {
        sorts(symbol)
    }

    fn signature(&self, symbol: &Symbol, parameters: &[String]) -> Signature {
        match (symbol.kind, &symbol.result) {
            (SymbolKind::Set, None) => Signature::plain(format!("{} of atoms", symbol.name)),
            (SymbolKind::Set, Some(sort)) => Signature::plain(format!("{} of {sort}", symbol.name)),
            _ => Signature::as_product(symbol, parameters),
        }
    }

    fn may_start_entry(&self, previous: Option<SyntaxKind>, starts_line: bool) -> bool {
        starts_line && previous.is_none_or(may_end_entry)
    }

    fn kinds(&self, missing: &Missing) -> Vec<SymbolKind> {
        missing.usual_kinds()
    }

    fn declaration(&self, db: &Analysis, missing: &Missing, symbol: &Symbol) -> Option<Edit> {
        let (wanted, keyword) = match symbol.kind {
            SymbolKind::Sort => (SectionKind::Sorts, "sorts"),
            SymbolKind::Function => (SectionKind::Functions, "functions"),
            SymbolKind::Atom => (SectionKind::Atoms, "atoms"),
            SymbolKind::Process => (SectionKind::Processes, "processes"),
            SymbolKind::Variable => (SectionKind::Variables, "variables"),
            _ => return None,
        };
        let entry = match (symbol.kind, &symbol.result) {
            (SymbolKind::Variable, Some(sort)) => format!("{} : -> {sort}", symbol.name),
            _ => Signature::of(db, symbol).label,
        };
        let sections = Sections::around(db, missing.file, missing.name.syntax())?;
        Some(sections.add(sections.nearest(wanted), keyword, &entry))
    }

    fn import(
        &self,
        db: &Analysis,
        missing: &Missing,
        importer: &ast::Module,
        object: &Symbol,
    ) -> Option<Edit> {
        placement::import(db, missing.file, importer, object.module.as_ref()?)
    }

    fn keeps_names_of_sorts(&self) -> bool {
        true
    }
}
