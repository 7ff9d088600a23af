//! Adds the import that gives a missing name.

use std::sync::Arc;

use procalg_analysis::{Analysis, Language, Place, Symbol, SymbolKind};
use procalg_spec::Visibility;
use procalg_syntax::AstNode;
use procalg_syntax::ast::{self, ModuleKind};
use smol_str::SmolStr;

use super::{Missing, Proposal};
use crate::conventions::conventions;
use crate::import_graph::graph_from;
use crate::kind::spelling;
use crate::literals::is_numeral;
use crate::tree::{ancestor, node_at};

const MAX_MODULES: usize = 8;

pub fn proposals(db: &Analysis, missing: &Missing) -> Vec<Proposal> {
    let Some(importer) = ancestor::<ast::Module>(missing.name.syntax()) else {
        return Vec::new();
    };
    let proposal = |module: Arc<Symbol>| {
        let object = exported(db, &module, missing)?;
        if !can_import(db, missing, &importer, module.declaration)? {
            return None;
        }
        let edit =
            conventions(db.language(missing.file)).import(db, missing, &importer, &object)?;
        Some((
            format!("Import `{}` from `{}`", object.name, module.name),
            edit,
        ))
    };
    let mut modules = db.importable(missing.file);
    modules.sort_by_key(|module| (db.is_built_in(module.declaration.file), module.name.clone()));
    modules
        .into_iter()
        .filter_map(proposal)
        .take(MAX_MODULES)
        .collect()
}

/// An object of the module's own that fits the use.
fn exported(db: &Analysis, module: &Symbol, missing: &Missing) -> Option<Arc<Symbol>> {
    let (file, name) = (module.declaration.file, missing.name.text());
    let is_number = is_numeral(&name)
        && missing.arguments.is_empty()
        && missing.slot.admits(SymbolKind::Function);
    if is_number && db.is_built_in(file) && module.name == "Numbers" {
        let literal = Symbol::new(SymbolKind::Function, name, module.declaration);
        let module = Some(module.name.clone());
        return Some(Arc::new(Symbol { module, ..literal }));
    }
    if !db.text(file).contains(spelling(&name)) {
        return None;
    }
    let sorts = missing.argument_sorts(db);
    let can_compare = conventions(db.language(file)).keeps_names_of_sorts();
    let fits = |(parameter, sort): (&SmolStr, &Option<SmolStr>)| {
        !can_compare || sort.as_ref().is_none_or(|it| it == parameter)
    };
    db.declarations(file).into_iter().find(|object| {
        object.name == name
            && object.module.as_ref() == Some(&module.name)
            && object.visibility == Visibility::Exported
            && missing.slot.admits(object.kind)
            && object.parameters.len() == missing.arguments.len()
            && object.parameters.iter().zip(&sorts).all(fits)
    })
}

/// An import must close no cycle, and a data module imports no process module.
fn can_import(
    db: &Analysis,
    missing: &Missing,
    importer: &ast::Module,
    header: Place,
) -> Option<bool> {
    let own_header = Place {
        file: missing.file,
        range: importer.name()?.range(),
    };
    let imported: ast::Module = ancestor(&node_at(&db.parse(header.file).syntax(), header.range))?;
    let is_psf = db.language(missing.file) == Language::Psf;
    if is_psf && (importer.kind(), imported.kind()) == (ModuleKind::Data, ModuleKind::Process) {
        return Some(false);
    }
    let needed = graph_from(db, [header].into()).modules;
    Some(needed.iter().all(|module| module.place != own_header))
}
