//! The conventions of mCRL2.

use procalg_analysis::{Analysis, Place, Symbol, SymbolKind};
use procalg_syntax::ast::mcrl2::{Definition, Fragment, Sort};
use procalg_syntax::ast::{self, SectionKind};
use procalg_syntax::{AstNode, SyntaxKind, parse_sort};
use smol_str::SmolStr;

use super::Conventions;
use crate::Edit;
use crate::fixes::placement::Sections;
use crate::fixes::{Missing, head};
use crate::signature::{Signature, sorts};
use crate::tree::{ancestor, node_at};

pub struct Mcrl2;

impl Conventions for Mcrl2 {
    fn parameters(&self, db: &Analysis, symbol: &Symbol) -> Vec<String> {
        let (names, sorts) = (parameter_names(db, symbol), sorts(symbol));
        if names.is_empty() {
            return sorts;
        }
        let typed = names.iter().zip(sorts);
        typed
            .map(|(name, sort)| format!("{name}: {sort}"))
            .collect()
    }

    fn signature(&self, symbol: &Symbol, parameters: &[String]) -> Signature {
        if symbol.kind == SymbolKind::Process && !parameters.is_empty() {
            return Signature::as_call(symbol, parameters, ("(", ")"));
        }
        let factors = Vec::from_iter(parameters.iter().map(|it| factor(it)));
        Signature::as_typed(&symbol.name, &factors, symbol.result.as_deref())
    }

    fn may_start_entry(&self, previous: Option<SyntaxKind>, _starts_line: bool) -> bool {
        previous.is_none_or(|kind| kind == SyntaxKind::SEMICOLON)
    }

    fn kinds(&self, missing: &Missing) -> Vec<SymbolKind> {
        missing.usual_kinds()
    }

    fn declaration(&self, db: &Analysis, missing: &Missing, symbol: &Symbol) -> Option<Edit> {
        let sections = Sections::around(db, missing.file, missing.name.syntax())?;
        let (existing, keyword) = match symbol.kind {
            SymbolKind::Sort => (sections.nearest(SectionKind::Sorts), "sort"),
            SymbolKind::Function => (sections.nearest(SectionKind::Maps), "map"),
            SymbolKind::Atom => (sections.nearest(SectionKind::Atoms), "act"),
            SymbolKind::Process => (sections.nearest(SectionKind::Definitions), "proc"),
            SymbolKind::Variable => {
                let before = sections.just_before(SectionKind::Variables);
                (before.filter(|it| !is_global(it)), "var")
            }
            _ => return None,
        };
        let entry = match symbol.kind {
            SymbolKind::Process => definition(symbol),
            _ => Signature::of(db, symbol).label,
        } + ";";
        if symbol.kind == SymbolKind::Variable && existing.is_none() {
            return Some(sections.add_just_before(keyword, &entry));
        }
        Some(sections.add(existing, keyword, &entry))
    }

    fn import(&self, _: &Analysis, _: &Missing, _: &ast::Module, _: &Symbol) -> Option<Edit> {
        None
    }

    fn keeps_names_of_sorts(&self) -> bool {
        true
    }
}

/// Those of a process. Other symbols have none.
pub fn parameter_names(db: &Analysis, symbol: &Symbol) -> Vec<SmolStr> {
    let Place { file, range } = symbol.declaration;
    if symbol.kind != SymbolKind::Process {
        return Vec::new();
    }
    let name = node_at(&db.parse(file).syntax(), range);
    let definition = ancestor::<Definition>(&name).filter(|_| name.kind() == SyntaxKind::NAME);
    let names = definition.iter().flat_map(Definition::parameters);
    names.map(|name| name.text()).collect()
}

/// A sort as it can stand in a product.
fn factor(sort: &str) -> String {
    let read = || Fragment::new(&parse_sort(sort)).sort();
    match sort.contains("->") && matches!(read(), Some(Sort::Function(_))) {
        true => format!("({sort})"),
        false => sort.to_owned(),
    }
}

fn is_global(section: &ast::Section) -> bool {
    let keyword = section.keyword();
    keyword.is_some_and(|it| it.kind() == SyntaxKind::GLOB_KW)
}

fn definition(process: &Symbol) -> String {
    let sorts = process.parameters.iter().zip(1..);
    let parameters = sorts.map(|(sort, number)| format!("x{number}: {sort}"));
    format!("{} = delta", head(&process.name, parameters))
}
