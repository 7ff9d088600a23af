//! What a language must answer. Syntax errors are reported for it.

use std::sync::Arc;

use procalg_spec::Source;
use procalg_syntax::{Language, TextRange, TextSize};

use crate::acs::Acs;
use crate::database::{Db, index};
use crate::modular::Modular;
use crate::xp::Xp;
use crate::{Diagnostic, File, FileIndex, Flat, Glimpse, Refusal, Role, Symbol, SymbolKind};

pub(crate) type Selector<'a> = &'a mut dyn FnMut(Glimpse) -> bool;

/// Each method serves the one of the same name on [`Analysis`](crate::Analysis).
pub(crate) trait FrontEnd {
    fn diagnostics(&self, db: &Db, file: File) -> Vec<Diagnostic>;

    /// The occurrences may be in any order.
    fn index(&self, db: &Db, file: File) -> FileIndex;

    fn flatten(&self, db: &Db, file: File, module: Option<&str>) -> Result<Flat, Refusal>;

    /// The faults and the names in a formula about a module of the file. The text stands in `home`, and
    /// neither it nor the file need be free of errors.
    fn review_formula(
        &self,
        db: &Db,
        file: File,
        module: Option<&str>,
        _home: File,
        text: &str,
    ) -> (Vec<Diagnostic>, FileIndex) {
        let source = Source {
            path: Some(file.path(db).clone()),
            text: text.into(),
        };
        let flat = self.flatten(db, file, module).ok();
        let failure = flat.and_then(|flat| {
            crate::read_formula(&source, Some(&flat.admitting_formula(&source))).err()
        });
        let fault = failure.and_then(|failure| {
            let range = failure
                .excerpt()
                .map(|it| TextRange::new(it.start.into(), it.end.into()))?;
            Some(Diagnostic::error(failure.code, range, failure.message))
        });
        (Vec::from_iter(fault), FileIndex::default())
    }

    /// `None` if the language has no quicker way than the whole index.
    fn partial_index(&self, _db: &Db, _file: File, _range: TextRange) -> Option<FileIndex> {
        None
    }

    /// `None` if there is no quicker way than the whole index.
    fn index_about(&self, _db: &Db, _file: File, _symbols: &[Arc<Symbol>]) -> Option<FileIndex> {
        None
    }

    fn flatten_for_term(
        &self,
        db: &Db,
        file: File,
        module: Option<&str>,
        _term: &str,
    ) -> Option<Flat> {
        self.flatten(db, file, module).ok()
    }

    fn declarations(&self, db: &Db, file: File) -> Vec<Arc<Symbol>> {
        let is_variable = |kind| matches!(kind, SymbolKind::Variable | SymbolKind::AgentVariable);
        let occurrences = index(db, file).occurrences.iter();
        let symbols = occurrences.flat_map(|occurrence| {
            let is_declared = move |symbol: &&Arc<Symbol>| {
                occurrence.role == Role::Declaration || symbol.declaration.range == occurrence.range
            };
            occurrence.symbols.iter().filter(is_declared)
        });
        let objects = symbols.filter(|it| !is_variable(it.kind) && it.declaration.file == file);
        objects.cloned().collect()
    }

    /// What is visible at the offset, apart from variables.
    fn objects(
        &self,
        db: &Db,
        file: File,
        _offset: TextSize,
        is_wanted: Selector,
    ) -> Vec<Arc<Symbol>> {
        let declared = self.declarations(db, file).into_iter();
        declared.filter(|it| is_wanted(it.glimpse())).collect()
    }

    fn communications(&self, _db: &Db, _file: File, _offset: TextSize) -> Vec<[Arc<Symbol>; 3]> {
        Vec::new()
    }

    fn importable(&self, _db: &Db, _file: File) -> Vec<Arc<Symbol>> {
        Vec::new()
    }

    fn exported(&self, _db: &Db, _file: File, _module: &str) -> Vec<Arc<Symbol>> {
        Vec::new()
    }

    fn dependencies(&self, _db: &Db, _file: File) -> Vec<File> {
        Vec::new()
    }
}

pub(crate) fn front_end(db: &Db, file: File) -> &'static dyn FrontEnd {
    match file.language(db) {
        _ if file.is_formula(db) => &crate::formula_file::FormulaFile,
        Language::Psf | Language::Mcrl => &Modular,
        Language::Mcrl2 => &crate::mcrl2::Mcrl2,
        Language::Acs => &Acs,
        Language::Til => &crate::til::Til,
        Language::Xp => &Xp,
    }
}
