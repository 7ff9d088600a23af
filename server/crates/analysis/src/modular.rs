//! The front end of PSF and μCRL. A μCRL file is one module without imports.
//!
//! The queries, each on the ones before it: a module's `interface`; the `graph` of imports; its
//! `normal_form`, a list of `instance`s; and the `verdict` on its `body`. Only the last reads the
//! equations and processes, and no importer depends on it.

pub(crate) mod assertions;
mod body;
mod closure;
mod communications;
mod constructors;
mod declarations;
mod defined_patterns;
mod filter;
mod flatten;
mod focus;
pub(crate) mod graph;
mod hidden_equations;
mod indexing;
mod instance;
mod interface;
pub(crate) mod left_sides;
mod modifiers;
mod normal_form;
mod process_warnings;
mod rule_groups;
mod scope;
mod slice;
pub(crate) mod subtree;
mod target;
mod unused;
mod verdict;

use std::sync::Arc;

use procalg_syntax::{Language, TextRange, TextSize};

use crate::check::Scope;
use crate::database::Db;
use crate::front_end::{FrontEnd, Selector};
use crate::object::Module;
use crate::{Diagnostic, File, FileIndex, Flat, Refusal, Symbol};
use focus::Focus;
use indexing::Symbols;
use scope::Visible;

// What the other front ends have in common with this one.
pub(crate) use assertions::{
    formula, fragments, question, recorded, reviewed, warnings as assertion_warnings,
};
pub(crate) use body::Used;
pub(crate) use defined_patterns::defined_patterns;
pub(crate) use hidden_equations::{hidden_equations, matching};
pub(crate) use indexing::{module_at, module_symbol, review_in_scope};
pub(crate) use process_warnings::{matches_all, unguarded_recursion};
pub(crate) use target::{refusal, target};
pub(crate) use unused::spare_what_assertions_use;
pub(crate) use verdict::{duplicate_modules, unresolved_module};

pub(crate) struct Modular;

impl FrontEnd for Modular {
    fn diagnostics(&self, db: &Db, file: File) -> Vec<Diagnostic> {
        verdict::file_diagnostics(db, file)
    }

    fn index(&self, db: &Db, file: File) -> FileIndex {
        indexing::file_index(db, file, Focus::ALL)
    }

    fn review_formula(
        &self,
        db: &Db,
        file: File,
        module: Option<&str>,
        home: File,
        text: &str,
    ) -> (Vec<Diagnostic>, FileIndex) {
        let review = |module| indexing::review_formula(db, module, home, text);
        target(db, file, module).map(review).unwrap_or_default()
    }

    fn partial_index(&self, db: &Db, file: File, range: TextRange) -> Option<FileIndex> {
        Some(indexing::file_index(db, file, Focus(&[range])))
    }

    /// Only in μCRL does a symbol have one spelling.
    fn index_about(&self, db: &Db, file: File, symbols: &[Arc<Symbol>]) -> Option<FileIndex> {
        (file.language(db) == Language::Mcrl).then(|| {
            let places = rule_groups::possible_mentions(db, file, symbols);
            indexing::file_index(db, file, Focus(&places))
        })
    }

    fn flatten_for_term(
        &self,
        db: &Db,
        file: File,
        module: Option<&str>,
        term: &str,
    ) -> Option<Flat> {
        flatten::for_term(db, target(db, file, module).ok()?, term)
    }

    fn flatten(&self, db: &Db, file: File, module: Option<&str>) -> Result<Flat, Refusal> {
        flatten::flatten(db, file, module)
    }

    fn declarations(&self, db: &Db, file: File) -> Vec<Arc<Symbol>> {
        let (mut symbols, mut found) = (Symbols::new(db), Vec::new());
        for module in Module::all_in(db, file) {
            found.extend(module_symbol(db, module));
            let slots = module.normal_form(db).own().slots.iter();
            found.extend(slots.filter_map(|slot| symbols.of(&slot.object)));
        }
        found
    }

    fn objects(
        &self,
        db: &Db,
        file: File,
        offset: TextSize,
        is_wanted: Selector,
    ) -> Vec<Arc<Symbol>> {
        let scope = module_at(db, file, offset).normal_form(db).scope();
        Symbols::new(db).of_all(&scope.selected(is_wanted))
    }

    fn communications(&self, db: &Db, file: File, offset: TextSize) -> Vec<[Arc<Symbol>; 3]> {
        let form = module_at(db, file, offset).normal_form(db);
        let mut symbols = Symbols::new(db);
        let pairings = form
            .in_import_order()
            .into_iter()
            .flat_map(|it| it.communications());
        let atoms = pairings.map(|pairing| symbols.of_all::<Vec<_>>(pairing.atoms()));
        atoms.filter_map(|atoms| atoms.try_into().ok()).collect()
    }

    fn importable(&self, db: &Db, file: File) -> Vec<Arc<Symbol>> {
        if file.language(db) == Language::Mcrl {
            return Vec::new();
        }
        let modules = graph::importable(db, file).into_iter();
        modules
            .filter_map(|(_, it)| module_symbol(db, it))
            .collect()
    }

    fn exported(&self, db: &Db, file: File, module: &str) -> Vec<Arc<Symbol>> {
        let Some(module) = graph::find(db, file, module) else {
            return Vec::new();
        };
        Symbols::new(db).of_all(&Visible::through(&module.normal_form(db).instances()).all())
    }

    fn dependencies(&self, db: &Db, file: File) -> Vec<File> {
        dependencies(db, file).clone()
    }
}

#[salsa::tracked(returns(ref))]
fn dependencies(db: &dyn salsa::Database, file: File) -> Vec<File> {
    if file.language(db) == Language::Mcrl {
        return Vec::new();
    }
    let links = Module::all_in(db, file).flat_map(|module| module.links(db).targets.values());
    let mut files: Vec<_> = links
        .map(|link| link.module.file)
        .filter(|it| *it != file)
        .collect();
    files.sort_by_key(|file| file.path(db));
    files.dedup();
    files
}
