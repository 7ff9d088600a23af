//! The index of an XP file, and the symbols of its modules.

use std::sync::Arc;

use indexmap::IndexMap;
use procalg_syntax::{Language, TextRange, TextSize, assertions, ast};
use smol_str::SmolStr;

use super::body::Body;
use super::signatures::{Part, declarations as written, place, signatures, sort_names};
use super::table::{Source, Table};
use crate::check::{Record, Scope, Setting};
use crate::database::{Db, parse};
use crate::modular::{self, Used, graph, module_at, module_symbol};
use crate::object::{Module, Object, Site};
use crate::{Diagnostic, File, FileIndex, Import, Occurrence, Role, Symbol, SymbolKind};

pub(super) fn file_index(db: &Db, file: File) -> FileIndex {
    let mut index = FileIndex::default();
    for (module, tree) in super::modules(db, file) {
        if let Some(name) = tree.name() {
            note(
                &mut index,
                name.range(),
                Role::Declaration,
                module_symbol(db, module),
            );
        }
        add_declarations(db, module, &tree, &mut index);
        let mut body = Body {
            record: Some(Record::default()),
            ..Body::default()
        };
        body.check(
            &tree,
            Table::of(db, module),
            Setting::alone(Language::Xp),
            &mut Used::default(),
        );
        add(
            db,
            module,
            body.record.unwrap_or_default(),
            TextSize::default(),
            &mut index,
        );
    }
    for assertion in assertions(parse(db, file)) {
        let module = module_at(db, file, assertion.range.start());
        let scope = Asserted::of(db, module);
        for (kind, text, offset) in modular::fragments(&assertion) {
            let fragment = crate::reader::parse(Language::Xp, kind, text, &scope).fragment();
            add(
                db,
                module,
                modular::recorded(Language::Xp, kind, &fragment, &scope),
                offset,
                &mut index,
            );
        }
        if let Some((kind, part)) = modular::formula(&assertion) {
            let (_, record) = modular::reviewed(Language::Xp, kind, &part.text, &scope);
            add(db, module, record, part.range.start(), &mut index);
        }
    }
    index
}

pub(super) fn review_formula(
    db: &Db,
    module: Module,
    home: File,
    text: &str,
) -> (Vec<Diagnostic>, FileIndex) {
    let scope = Asserted::of(db, module);
    modular::review_in_scope(Language::Xp, &scope, home, text, |it| symbol(db, it))
}

/// What would keep the assertions of a file from running.
pub(super) fn faults_in_assertions(db: &Db, file: File) -> Vec<Diagnostic> {
    let mut found = Vec::new();
    for assertion in assertions(parse(db, file)) {
        if assertion.module.is_some() {
            let scope = Asserted::of(db, module_at(db, file, assertion.range.start()));
            let modules = crate::database::outline(db, file);
            found.extend(modular::assertion_warnings(
                Language::Xp,
                &assertion,
                &scope,
                modules,
            ));
        }
    }
    found
}

/// What an assertion sees: the module's objects, and those functions of the modules below it whose
/// names these leave free.
struct Asserted<'a> {
    own: &'a Table,
    below: Vec<&'a Table>,
}

impl<'a> Asserted<'a> {
    fn of(db: &'a Db, module: Module) -> Self {
        let modules = crate::reachable([module], |importer| {
            let entries = Table::of(db, importer).entries.iter();
            entries.filter_map(|entry| match entry.source {
                Source::Imported(exporter, _) => Some(exporter),
                _ => None,
            })
        });
        let below = modules.into_iter().skip(1).map(|it| Table::of(db, it));
        Self {
            own: Table::of(db, module),
            below: below.collect(),
        }
    }
}

impl Scope for Asserted<'_> {
    fn named(&self, name: &str) -> Vec<Arc<Object>> {
        let mut objects = self.own.whole().named(name);
        if objects.iter().all(|it| it.kind != SymbolKind::Function) {
            let below = self.below.iter().flat_map(|table| table.named(name));
            let functions =
                below.filter(|it| it.is_own() && it.object.kind == SymbolKind::Function);
            objects.extend(functions.map(|entry| entry.object.clone()));
        }
        objects
    }

    fn all(&self) -> Vec<Arc<Object>> {
        self.own.whole().all()
    }
}

fn add_declarations(db: &Db, module: Module, tree: &ast::Module, index: &mut FileIndex) {
    let table = Table::of(db, module);
    let mut imports: IndexMap<SmolStr, Import> = IndexMap::new();
    for (number, (_, declaration)) in written(tree).enumerate() {
        let entry = table.entry(number);
        for name in sort_names(&declaration) {
            let mut sorts = table
                .named(&name.text())
                .filter(|it| it.object.kind == SymbolKind::Sort);
            note(
                index,
                name.range(),
                Role::Use,
                sorts.next().and_then(|it| symbol(db, &it.object)),
            );
        }
        let origin = declaration.origin();
        let old_name = origin.as_ref().and_then(|origin| origin.object());
        let role = match (&entry.source, &old_name) {
            (Source::Imported(..), Some(_)) => Role::RenamedTo,
            (Source::Imported(..), None) => Role::Use,
            _ => Role::Declaration,
        };
        note(
            index,
            Part::Name.range(&declaration),
            role,
            symbol(db, &entry.object),
        );
        if let (Source::Imported(_, original), Some(name)) = (&entry.source, old_name) {
            note(index, name.range(), Role::RenamedFrom, symbol(db, original));
        }
        let Some(name) = origin.and_then(|origin| origin.module()) else {
            continue;
        };
        let link = module.links(db).targets.get(&name.text());
        let exporter = link.and_then(|link| module_symbol(db, link.module));
        imports.entry(name.text()).or_insert_with(|| Import {
            importer: signatures(db, module.file, module.index).name.clone(),
            range: declaration.range(),
            module: exporter.as_ref().map(|exporter| exporter.declaration),
            bindings: Vec::new(),
        });
        note(index, name.range(), Role::Use, exporter);
    }
    index.imports.extend(imports.into_values());
}

fn note(index: &mut FileIndex, range: TextRange, role: Role, symbol: Option<Arc<Symbol>>) {
    index.occurrences.push(Occurrence {
        range,
        role,
        symbols: symbol.into_iter().collect(),
    });
}

fn add(db: &Db, module: Module, record: Record, offset: TextSize, index: &mut FileIndex) {
    let name = &signatures(db, module.file, module.index).name;
    record.add_to(index, (module.file, offset), Some(name), |object| {
        symbol(db, object)
    });
}

fn symbol(db: &Db, object: &Arc<Object>) -> Option<Arc<Symbol>> {
    object.symbol(|site| place(db, site)).map(Arc::new)
}

pub(super) fn declarations(db: &Db, file: File) -> Vec<Arc<Symbol>> {
    let mut found = Vec::new();
    for (module, _) in super::modules(db, file) {
        found.extend(module_symbol(db, module));
        let own = Table::of(db, module)
            .entries
            .iter()
            .filter(|entry| entry.is_own());
        found.extend(own.filter_map(|entry| symbol(db, &entry.object)));
    }
    found
}

/// Those that are declared before the offset.
pub(super) fn objects(db: &Db, module: Module, offset: TextSize) -> Vec<Arc<Symbol>> {
    let entries = Table::of(db, module).entries.iter();
    let earlier = entries.filter(|it| {
        place(
            db,
            Site {
                module,
                name: it.first as u32,
            },
        )
        .range
        .end()
            < offset
    });
    earlier
        .filter_map(|entry| symbol(db, &entry.object))
        .collect()
}

pub(super) fn exported(db: &Db, file: File, name: &str) -> Vec<Arc<Symbol>> {
    let table = graph::find(db, file, name).map(|module| Table::of(db, module));
    table
        .into_iter()
        .flat_map(Table::exported)
        .filter_map(|object| symbol(db, object))
        .collect()
}

pub(super) fn communications(db: &Db, module: Module) -> Vec<[Arc<Symbol>; 3]> {
    let (mut body, mut used) = (Body::default(), Used::default());
    if let Some((_, tree)) = super::modules(db, module.file).nth(module.index as usize) {
        body.check(
            &tree,
            Table::of(db, module),
            Setting::alone(Language::Xp),
            &mut used,
        );
    }
    let atoms = body.communications.iter().filter_map(|(communication, _)| {
        let [left, right] = communication.partners();
        let atom = |id| symbol(db, used.object(id));
        Some([atom(left)?, atom(right)?, atom(communication.result()?)?])
    });
    atoms.collect()
}
