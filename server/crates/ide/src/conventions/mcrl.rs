//! The conventions of μCRL.

use procalg_analysis::{Analysis, Symbol, SymbolKind};
use procalg_syntax::ast::{self, SectionKind};
use procalg_syntax::{AstNode, SyntaxKind};

use super::{Conventions, may_end_entry};
use crate::Edit;
use crate::fixes::placement::Sections;
use crate::fixes::{Missing, head};
use crate::signature::{Signature, parameters_of_head};

pub struct Mcrl;

impl Conventions for Mcrl {
    fn parameters(&self, db: &Analysis, symbol: &Symbol) -> Vec<String> {
        parameters_of_head(db, symbol)
    }

    fn signature(&self, symbol: &Symbol, parameters: &[String]) -> Signature {
        match symbol.kind {
            SymbolKind::Process if !parameters.is_empty() => {
                Signature::as_call(symbol, parameters, ("(", ")"))
            }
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
        let sections = Sections::around(db, missing.file, missing.name.syntax())?;
        let has_maps = sections.nearest(SectionKind::Maps).is_some();
        let (wanted, keyword) = match symbol.kind {
            SymbolKind::Sort => (SectionKind::Sorts, "sort"),
            SymbolKind::Function if has_maps => (SectionKind::Maps, "map"),
            SymbolKind::Function => (SectionKind::Functions, "func"),
            SymbolKind::Atom => (SectionKind::Atoms, "act"),
            SymbolKind::Process => (SectionKind::Definitions, "proc"),
            SymbolKind::Variable => (SectionKind::Variables, "var"),
            _ => return None,
        };
        let existing = match wanted {
            // A `var` section serves only the `rew` section after it.
            SectionKind::Variables => sections.just_before(wanted),
            _ => sections.nearest(wanted),
        };
        let entry = match symbol.kind {
            SymbolKind::Process => definition(symbol),
            _ => Signature::of(db, symbol).label,
        };
        Some(sections.add(existing, keyword, &entry))
    }

    fn import(&self, _: &Analysis, _: &Missing, _: &ast::Module, _: &Symbol) -> Option<Edit> {
        None
    }

    fn keeps_names_of_sorts(&self) -> bool {
        true
    }
}

fn definition(process: &Symbol) -> String {
    let sorts = process.parameters.iter().zip(1..);
    let parameters = sorts.map(|(sort, number)| format!("x{number}:{sort}"));
    format!("{} = delta", head(&process.name, parameters))
}
