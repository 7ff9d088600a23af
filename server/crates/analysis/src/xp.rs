//! The front end of XP. It finds modules as that of PSF does, and uses the same type checker.
//!
//! The queries, each on the one before it: the `signatures` of a module, which hold no positions;
//! its `table` of objects, with the imports resolved; and the review of its `body`.

mod body;
mod boundary;
mod flatten;
mod indexing;
mod review;
mod signatures;
mod table;

use std::sync::Arc;

use procalg_spec::Equation;
use procalg_syntax::{Language, TextSize, ast};

use crate::check::Setting;
use crate::database::{Db, parse};
use crate::front_end::{FrontEnd, Selector};
use crate::modular::{Modular, Used, module_at};
use crate::object::Module;
use crate::{Diagnostic, File, FileIndex, Flat, Refusal, Symbol};

pub(crate) struct Xp;

impl FrontEnd for Xp {
    fn diagnostics(&self, db: &Db, file: File) -> Vec<Diagnostic> {
        review::file_diagnostics(db, file)
    }

    fn index(&self, db: &Db, file: File) -> FileIndex {
        indexing::file_index(db, file)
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
        crate::modular::target(db, file, module)
            .map(review)
            .unwrap_or_default()
    }

    fn flatten(&self, db: &Db, file: File, module: Option<&str>) -> Result<Flat, Refusal> {
        flatten::flatten(db, file, module)
    }

    fn declarations(&self, db: &Db, file: File) -> Vec<Arc<Symbol>> {
        indexing::declarations(db, file)
    }

    fn objects(
        &self,
        db: &Db,
        file: File,
        offset: TextSize,
        is_wanted: Selector,
    ) -> Vec<Arc<Symbol>> {
        let objects = indexing::objects(db, module_at(db, file, offset), offset).into_iter();
        objects.filter(|it| is_wanted(it.glimpse())).collect()
    }

    fn communications(&self, db: &Db, file: File, offset: TextSize) -> Vec<[Arc<Symbol>; 3]> {
        indexing::communications(db, module_at(db, file, offset))
    }

    fn importable(&self, db: &Db, file: File) -> Vec<Arc<Symbol>> {
        Modular.importable(db, file)
    }

    fn exported(&self, db: &Db, file: File, module: &str) -> Vec<Arc<Symbol>> {
        indexing::exported(db, file, module)
    }

    fn dependencies(&self, db: &Db, file: File) -> Vec<File> {
        Modular.dependencies(db, file)
    }
}

/// The modules of a file, with their trees.
fn modules(db: &Db, file: File) -> impl Iterator<Item = (Module, ast::Module)> + use<> {
    let trees = parse(db, file).file().modules();
    (0..)
        .zip(trees)
        .map(move |(index, tree)| (Module { file, index }, tree))
}

/// The equations of a module that have no fault.
pub(crate) fn equations(db: &Db, module: Module, used: &mut Used) -> Vec<Equation> {
    let mut body = body::Body::default();
    if let Some((_, tree)) = modules(db, module.file).nth(module.index as usize) {
        let setting = Setting::alone(Language::Xp);
        body.check(&tree, table::Table::of(db, module), setting, used);
    }
    body.equations
}
