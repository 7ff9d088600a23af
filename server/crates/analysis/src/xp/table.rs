//! The objects of a module: its own, and those that it imports one by one.

use std::sync::Arc;

use procalg_spec::{Code, Visibility};
use procalg_syntax::{Language, TextRange, ast};
use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;

use super::signatures::{Body, Part, Signature, signatures};
use crate::check::{Finding, Scope, unresolved};
use crate::database::Db;
use crate::diagnostic::nearest;
use crate::modular::graph::{MAX_IMPORT_DEPTH, Obstacle};
use crate::object::{Change, Module, Object, ObjectId, Site, fingerprint};
use crate::wording::noun;
use crate::{Diagnostic, File, StepKind, SymbolKind};

#[derive(Default)]
pub(super) struct Table {
    pub entries: Vec<Entry>,
    /// The entry of each declaration. A definition shares it with the declaration before it.
    pub entry_of: Vec<usize>,
    by_name: FxHashMap<SmolStr, Vec<usize>>,
    skipped: FxHashSet<SmolStr>,
    /// Each with the declaration and the part of it that gives it its range.
    pub problems: Vec<(usize, Part, Finding)>,
}

pub(super) struct Entry {
    /// Under its name in this module. An import has the id and the visibility of its origin.
    pub object: Arc<Object>,
    pub visibility: Visibility,
    /// The number of its first declaration.
    pub first: usize,
    pub source: Source,
}

pub(super) enum Source {
    Declared,
    Defined,
    /// The module that it comes from, and what it is there.
    Imported(Module, Arc<Object>),
    /// An import that has a fault.
    Lost,
}

/// The objects that are declared up to a declaration, that one too.
#[derive(Clone, Copy)]
pub(super) struct Declared<'a> {
    pub table: &'a Table,
    pub last: usize,
}

impl Table {
    pub fn of(db: &Db, module: Module) -> &Self {
        table(db, module.file, module.index)
    }

    pub fn whole(&self) -> Declared<'_> {
        Declared {
            table: self,
            last: usize::MAX,
        }
    }

    pub fn entry(&self, declaration: usize) -> &Entry {
        &self.entries[self.entry_of[declaration]]
    }

    pub fn named(&self, name: &str) -> impl Iterator<Item = &Entry> + use<'_> {
        let positions = self.by_name.get(name).into_iter().flatten();
        positions.map(|&position| &self.entries[position])
    }

    pub fn exported(&self) -> impl Iterator<Item = &Arc<Object>> {
        self.entries
            .iter()
            .filter(|entry| entry.is_exported())
            .map(|entry| &entry.object)
    }
}

impl Entry {
    pub fn is_exported(&self) -> bool {
        self.visibility == Visibility::Exported
    }

    pub fn is_own(&self) -> bool {
        matches!(self.source, Source::Declared | Source::Defined)
    }
}

impl Scope for Declared<'_> {
    fn named(&self, name: &str) -> Vec<Arc<Object>> {
        let entries = self
            .table
            .named(name)
            .filter(|entry| entry.first <= self.last);
        entries.map(|entry| entry.object.clone()).collect()
    }

    fn all(&self) -> Vec<Arc<Object>> {
        let entries = self
            .table
            .entries
            .iter()
            .take_while(|entry| entry.first <= self.last);
        entries.map(|entry| entry.object.clone()).collect()
    }

    fn may_lack(&self, name: &str) -> bool {
        self.table.skipped.contains(name)
    }
}

#[salsa::tracked(returns(ref), no_eq)]
fn table(db: &dyn salsa::Database, file: File, index: u32) -> Table {
    let written = signatures(db, file, index);
    let skipped = written.skipped.iter().cloned().collect();
    let mut builder = Builder {
        db,
        module: Module { file, index },
        name: &written.name,
        table: Table {
            skipped,
            ..Table::default()
        },
        imported: FxHashMap::default(),
    };
    written
        .all
        .iter()
        .for_each(|signature| builder.add(signature));
    builder.table
}

struct Builder<'a> {
    db: &'a Db,
    module: Module,
    name: &'a SmolStr,
    table: Table,
    /// The first declaration that imports each atom.
    imported: FxHashMap<ObjectId, usize>,
}

impl Builder<'_> {
    /// The number of the declaration that is being added.
    fn number(&self) -> usize {
        self.table.entry_of.len()
    }

    fn site(&self, declaration: usize) -> Site {
        Site {
            module: self.module,
            name: declaration as u32,
        }
    }

    fn report(&mut self, part: Part, finding: impl Into<Finding>) {
        self.table
            .problems
            .push((self.number(), part, finding.into()));
    }

    fn add(&mut self, signature: &Signature) {
        let object = self.object(signature);
        let overloads = self
            .table
            .by_name
            .get(&object.name)
            .into_iter()
            .flatten()
            .copied();
        let is_like = |&position: &usize| {
            let other = &self.table.entries[position].object;
            other.kind == object.kind && are_same(&other.parameters, &object.parameters)
        };
        let position = match overloads.clone().find(is_like) {
            Some(earlier) => self.repeat(earlier, signature, object),
            None => self.introduce(signature, object),
        };
        self.table.entry_of.push(position);
    }

    /// What the declaration says, as if it were the only one and no import.
    fn object(&mut self, signature: &Signature) -> Object {
        let sorts = signature.sorts.iter().enumerate();
        let mut parameters: Vec<_> = sorts
            .map(|(position, name)| self.sort(name, position))
            .collect();
        let is_data = matches!(signature.kind, SymbolKind::Sort | SymbolKind::Function);
        let site = self.site(self.number());
        let id = match signature.kind {
            // It may have been meant as an import.
            SymbolKind::Sort if signature.is_broken => Object::unknown_sort(&signature.name).id,
            _ => ObjectId(fingerprint(site)),
        };
        Object {
            result: parameters.pop_if(|_| signature.has_result),
            parameters,
            is_broken: signature.is_broken,
            visibility: match signature.visibility {
                Some(ast::Visibility::Exported) => Visibility::Exported,
                None if is_data => Visibility::Exported,
                _ => Visibility::Hidden,
            },
            module: self.name.clone(),
            declaration: Some(site),
            ..Object::new(id, signature.kind, signature.name.clone())
        }
    }

    fn sort(&mut self, name: &SmolStr, position: usize) -> Arc<Object> {
        if let Some(sort) = self
            .table
            .named(name)
            .find(|it| it.object.kind == SymbolKind::Sort)
        {
            return sort.object.clone();
        }
        let scope = self.table.whole();
        if !scope.may_lack(name) {
            let context = (
                &scope as &dyn Scope,
                Language::Xp,
                self.table.problems.len(),
            );
            let finding = unresolved(
                context,
                name,
                TextRange::default(),
                &[SymbolKind::Sort],
                &[],
            );
            self.report(Part::Sort(position), finding);
        }
        Object::unknown_sort(name)
    }

    /// Only a definition may follow a declaration, with the same result.
    fn repeat(&mut self, position: usize, signature: &Signature, object: Object) -> usize {
        let earlier = &mut self.table.entries[position];
        let is_definition = matches!(
            (&earlier.source, &signature.body),
            (Source::Declared, Body::Attributes)
        );
        if is_definition && are_same(earlier.object.result.as_slice(), object.result.as_slice()) {
            earlier.source = Source::Defined;
            if signature.visibility.is_some() {
                earlier.visibility = object.visibility;
                Arc::make_mut(&mut earlier.object).visibility = object.visibility;
            }
        } else if earlier.object.is_well_formed() && object.is_well_formed() {
            let first = earlier.first;
            let message = format!(
                "the {} `{}` is declared twice",
                noun(object.kind, Language::Xp),
                object.name
            );
            self.report_duplicate(message, first);
        }
        position
    }

    fn report_duplicate(&mut self, message: String, first: usize) {
        let related = vec![(self.site(first), "the first is here".to_owned())];
        self.report(
            Part::Name,
            Finding {
                diagnostic: error(Code::DuplicateDeclaration, message),
                related,
            },
        );
    }

    fn introduce(&mut self, signature: &Signature, mut object: Object) -> usize {
        let visibility = object.visibility;
        let source = match &signature.body {
            Body::Absent => Source::Declared,
            Body::Attributes => Source::Defined,
            Body::Import {
                module,
                object: name,
            } => self.import(&mut object, module.as_ref(), name.as_ref()),
        };
        let (position, first) = (self.table.entries.len(), self.number());
        self.table
            .by_name
            .entry(object.name.clone())
            .or_default()
            .push(position);
        self.table.entries.push(Entry {
            object: Arc::new(object),
            visibility,
            first,
            source,
        });
        position
    }

    /// Makes `object` the one that it imports.
    fn import(
        &mut self,
        object: &mut Object,
        module: Option<&SmolStr>,
        name: Option<&SmolStr>,
    ) -> Source {
        let exporter = module.and_then(|module| self.exporter(module));
        let found = exporter.and_then(|it| Some((it, self.original(object, it, name)?)));
        let Some((exporter, original)) = found else {
            if object.kind == SymbolKind::Sort {
                object.id = Object::unknown_sort(&object.name).id;
            }
            return Source::Lost;
        };
        let number = self.number();
        if object.kind == SymbolKind::Atom
            && let Some(first) = self.imported.insert(original.id, number)
        {
            let message = format!(
                "the atom `{}` is imported twice, and a step has one name",
                original.name
            );
            self.report_duplicate(message, first);
        }
        let renaming = name.map(|from| Change {
            kind: StepKind::Renamed,
            from: from.clone(),
            to: object.name.clone(),
            site: self.site(number),
        });
        (object.id, object.declaration) = (original.id, original.declaration);
        (object.module, object.visibility) = (original.module.clone(), original.visibility);
        object.changes = original.changes.iter().cloned().chain(renaming).collect();
        Source::Imported(exporter, original)
    }

    /// A module that is not found is reported in the review, which may look at all others.
    fn exporter(&mut self, name: &SmolStr) -> Option<Module> {
        let link = self.module.links(self.db).targets.get(name)?;
        let (code, message) = match link.obstacle {
            None => return Some(link.module),
            Some(Obstacle::Cycle) if link.module == self.module => {
                (Code::ImportCycle, format!("`{name}` imports from itself"))
            }
            Some(Obstacle::Cycle) => (
                Code::ImportCycle,
                format!(
                    "`{name}` imports from `{}` in turn, directly or not",
                    self.name
                ),
            ),
            Some(Obstacle::TooDeep) => (
                Code::Limit,
                format!(
                    "this chain of imports is longer than the limit of {MAX_IMPORT_DEPTH} modules"
                ),
            ),
            Some(Obstacle::TooDeepBelow) => return None,
        };
        self.report(Part::Module, error(code, message));
        None
    }

    /// The object that `exporter` has under `name`, or else under the name of `wanted`.
    fn original(
        &mut self,
        wanted: &Object,
        exporter: Module,
        name: Option<&SmolStr>,
    ) -> Option<Arc<Object>> {
        let (table, name) = (Table::of(self.db, exporter), name.unwrap_or(&wanted.name));
        let module = &signatures(self.db, exporter.file, exporter.index).name;
        let overloads: Vec<&Entry> = table
            .named(name)
            .filter(|it| it.object.kind == wanted.kind)
            .collect();
        let fits = |entry: &&&Entry| {
            let mut pairs = entry.object.sorts().zip(wanted.sorts());
            entry.object.sorts().count() == wanted.sorts().count()
                && pairs.all(|(a, b)| a.agrees_with(b))
        };
        let noun = noun(wanted.kind, Language::Xp);
        let (diagnostic, entry) = match (overloads.iter().find(fits), overloads.first()) {
            (Some(entry), _) if matches!(entry.source, Source::Lost) => return None,
            (Some(entry), _) if entry.is_exported() => return Some(entry.object.clone()),
            (Some(entry), _) => {
                let message = format!(
                    "the {noun} `{name}` is hidden in `{module}`; export it there with `->`"
                );
                (error(Code::UnresolvedName, message), entry)
            }
            (None, Some(_)) if overloads.iter().any(|it| it.object.is_broken) => return None,
            (None, Some(entry)) => (mismatch(wanted, &entry.object, module), entry),
            (None, None) => {
                if !table.whole().may_lack(name) {
                    self.report(Part::Object, unknown(table, name, wanted.kind, module));
                }
                return None;
            }
        };
        let site = Site {
            module: exporter,
            name: entry.first as u32,
        };
        self.report(
            Part::Object,
            Finding {
                diagnostic,
                related: vec![(site, "it is declared here".to_owned())],
            },
        );
        None
    }
}

fn error(code: Code, message: String) -> Diagnostic {
    Diagnostic::error(code, TextRange::default(), message)
}

fn are_same(left: &[Arc<Object>], right: &[Arc<Object>]) -> bool {
    let is_same = |(a, b): (&Arc<Object>, &Arc<Object>)| {
        a.id == b.id && (!a.is_unknown() || a.name == b.name)
    };
    left.len() == right.len() && left.iter().zip(right).all(is_same)
}

fn mismatch(wanted: &Object, found: &Object, module: &str) -> Diagnostic {
    let is_namesake = |(a, b): &(&Arc<Object>, &Arc<Object>)| a.name == b.name && !a.agrees_with(b);
    let message = match wanted.sorts().zip(found.sorts()).find(is_namesake) {
        Some((own, other)) => format!(
            "`{module}` has `{}` for another sort `{}`; import that sort from `{}`",
            found.name, own.name, other.module
        ),
        None => format!(
            "`{module}` declares `{}`, which has other sorts",
            written(found)
        ),
    };
    error(Code::TypeMismatch, message)
}

fn unknown(table: &Table, name: &str, kind: SymbolKind, module: &str) -> Diagnostic {
    let message = format!("`{module}` has no {} `{name}`", noun(kind, Language::Xp));
    let names = table
        .exported()
        .filter(|it| it.kind == kind)
        .map(|it| it.name.as_str());
    match nearest(name, names) {
        Some(meant) => error(
            Code::UnresolvedName,
            format!("{message}; did you mean `{meant}`?"),
        )
        .replacing(meant),
        None => error(Code::UnresolvedName, message),
    }
}

/// As it is declared: `f(A, B): C`, `a<A>` or `P[A]`.
pub(super) fn written(object: &Object) -> String {
    let sorts: Vec<&str> = object
        .parameters
        .iter()
        .map(|sort| sort.name.as_str())
        .collect();
    let (name, sorts) = (&object.name, sorts.join(", "));
    match (object.kind, &object.result) {
        (SymbolKind::Atom, _) => format!("{name}<{sorts}>"),
        (SymbolKind::Process, _) => format!("{name}[{sorts}]"),
        (_, Some(result)) => format!("{name}({sorts}): {}", result.name),
        _ => name.to_string(),
    }
}
