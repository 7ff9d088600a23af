//! Makes the flat specification of a module and of those that it imports from.
//!
//! Within a module, processes call each other directly. A call from outside crosses the module's
//! [`Boundary`]. Each module has actions of its own, so that a communication holds only where it is
//! defined. It shares one with its importer where that cannot make a difference, which spares most
//! renamings.

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use procalg_spec::{
    Action, ActionId, Declaration, Function, Notation, Polarity, Process, ProcessId, Set,
    SetExpression, SetId, SetKind, Sort, SortId, SourceId, Specification, Variables, Visibility,
};
use procalg_syntax::{Language, ast};
use rustc_hash::{FxHashMap, FxHashSet};

use super::body::Body;
use super::boundary::{Boundary, XpReader};
use super::signatures::place;
use super::table::{Entry, Source, Table};
use crate::check::{Setting, Tables};
use crate::database::{Db, outline};
use crate::modular;
use crate::object::{Module, Object, ObjectId, Site};
use crate::reader::TableReader;
use crate::{File, Flat, Refusal, SymbolKind};

struct Flattener<'a> {
    db: &'a Db,
    spec: Specification,
    /// The sorts and functions, which all modules share.
    data: FxHashMap<ObjectId, usize>,
    /// Imported modules come before their importers.
    units: IndexMap<Module, Unit<'a>>,
    partners: FxHashMap<ActionId, Vec<ActionId>>,
}

struct Unit<'a> {
    table: &'a Table,
    tree: ast::Module,
    setting: Setting,
    /// Its atoms and processes.
    own: FxHashMap<ObjectId, usize>,
    /// The modules that import a process from it.
    callers: IndexSet<Module>,
    communicating: IndexSet<ActionId>,
}

pub(super) fn flatten(db: &Db, file: File, name: Option<&str>) -> Result<Flat, Refusal> {
    let target = modular::target(db, file, name)?;
    if let Some(refusal) = modular::refusal(db, target) {
        return Err(refusal);
    }
    let mut flattener = Flattener {
        db,
        spec: Specification::default(),
        data: FxHashMap::default(),
        units: IndexMap::new(),
        partners: FxHashMap::default(),
    };
    flattener.declare(target, &mut FxHashMap::default());
    let modules: Vec<Module> = flattener.units.keys().copied().collect();
    modules
        .iter()
        .rev()
        .for_each(|&module| flattener.define(module));
    modules
        .iter()
        .for_each(|&module| flattener.define_imported_processes(module));
    Ok(flattener.finish(target))
}

impl<'a> Flattener<'a> {
    /// Adds a module, after those that it imports from, with its sorts, functions and processes.
    fn declare(
        &mut self,
        module: Module,
        files: &mut FxHashMap<File, (SourceId, Vec<ast::Module>)>,
    ) {
        if self.units.contains_key(&module) {
            return;
        }
        let (db, file, table) = (self.db, module.file, Table::of(self.db, module));
        for entry in &table.entries {
            if let Source::Imported(exporter, _) = entry.source {
                self.declare(exporter, files);
                let callers = &mut self.units[&exporter].callers;
                callers.extend((entry.object.kind == SymbolKind::Process).then_some(module));
            }
        }
        let (source, trees) = files.entry(file).or_insert_with(|| {
            let source = procalg_spec::Source {
                path: Some(file.path(db).clone()),
                text: file.text(db).clone(),
            };
            (
                self.spec.sources.push(source),
                super::modules(db, file).map(|(_, tree)| tree).collect(),
            )
        });
        let setting = Setting {
            source: *source,
            module: self.spec.modules.next_idx(),
            ..Setting::alone(Language::Xp)
        };
        let header = &outline(db, file)[module.index as usize];
        self.spec.modules.push(procalg_spec::Module {
            name: header.name.clone(),
            span: setting.span(header.name_range),
        });
        let tree = trees[module.index as usize].clone();
        let unit = Unit {
            table,
            tree,
            setting,
            own: FxHashMap::default(),
            callers: IndexSet::new(),
            communicating: IndexSet::new(),
        };
        self.units.insert(module, unit);
        table
            .entries
            .iter()
            .for_each(|entry| self.declare_entry(module, entry));
    }

    fn declare_entry(&mut self, module: Module, entry: &Entry) {
        let (object, mut declaration) = (&entry.object, self.declaration(module, entry));
        let parameters = self.sorts(&object.parameters);
        match (
            object.kind,
            entry.is_own(),
            self.sorts(object.result.as_slice()).pop(),
        ) {
            (SymbolKind::Sort, true, _) => {
                let sort = self.spec.sorts.push(Sort {
                    declaration,
                    constructors: Vec::new(),
                    builtin: None,
                });
                self.data.insert(object.id, sort.index());
            }
            (SymbolKind::Function, true, Some(result)) => {
                let function = Function {
                    declaration,
                    parameters,
                    result,
                    notation: Notation::Call,
                    primitive: None,
                };
                self.data
                    .insert(object.id, self.spec.functions.push(function).index());
            }
            (SymbolKind::Process, is_own, _)
                if !self.units[&module].own.contains_key(&object.id) =>
            {
                if !is_own {
                    declaration.visibility = Visibility::Generated;
                }
                let process = self.spec.processes.push(Process {
                    declaration,
                    parameters,
                    definitions: Vec::new(),
                });
                self.units[&module].own.insert(object.id, process.index());
            }
            _ => {}
        }
    }

    fn declaration(&self, module: Module, entry: &Entry) -> Declaration {
        let setting = self.units[&module].setting;
        let range = place(
            self.db,
            Site {
                module,
                name: entry.first as u32,
            },
        )
        .range;
        Declaration {
            name: entry.object.name.clone(),
            module: setting.module,
            visibility: entry.visibility,
            span: setting.span(range),
        }
    }

    fn sorts(&self, sorts: &[Arc<Object>]) -> Vec<SortId> {
        sorts
            .iter()
            .map(|sort| SortId::new(self.data[&sort.id]))
            .collect()
    }

    /// Adds the atoms and attributes of a module, after those of its importers.
    fn define(&mut self, module: Module) {
        let mut actions = FxHashSet::default();
        for entry in self.units[&module].atoms() {
            let action = self
                .shared_action(module, entry, &actions)
                .unwrap_or_else(|| {
                    let parameters = Some(self.sorts(&entry.object.parameters));
                    let declaration = self.declaration(module, entry);
                    self.spec.actions.push(Action {
                        declaration,
                        parameters,
                        polarity: Polarity::Plain,
                    })
                });
            actions.insert(action);
            self.units[&module]
                .own
                .insert(entry.object.id, action.index());
        }
        let (unit, mut body) = (&mut self.units[&module], Body::default());
        body.check(
            &unit.tree,
            unit.table,
            unit.setting,
            &mut Positions([&unit.own, &self.data]),
        );
        self.spec.equations.extend(body.equations);
        for (process, definition) in body.definitions {
            self.spec.processes[process].definitions.push(definition);
        }
        for (communication, _) in body.communications {
            let [left, right] = communication.partners();
            unit.communicating.extend([left, right]);
            self.partners.entry(left).or_default().push(right);
            self.partners.entry(right).or_default().push(left);
            self.spec.communications.push(communication);
        }
    }

    /// The action that the module's only caller has for an atom, unless it could then communicate
    /// inside the module, with itself or with one of `taken`.
    fn shared_action(
        &self,
        module: Module,
        atom: &Entry,
        taken: &FxHashSet<ActionId>,
    ) -> Option<ActionId> {
        let callers = &self.units[&module].callers;
        let caller = callers
            .first()
            .filter(|_| callers.len() == 1 && atom.is_exported())?;
        let action = self.units[caller].action(atom)?;
        let mut partners = self.partners.get(&action).into_iter().flatten();
        partners
            .all(|partner| *partner != action && !taken.contains(partner))
            .then_some(action)
    }

    /// `outside` gives the action that an exported atom is for the caller, if it sees that atom.
    fn boundary(
        &mut self,
        module: Module,
        outside: impl Fn(&Self, &Entry) -> Option<ActionId>,
    ) -> Boundary {
        let unit = &self.units[&module];
        let (mut hidden, mut renamed) = (Vec::new(), Vec::new());
        for (entry, inside) in unit
            .atoms()
            .filter_map(|entry| Some((entry, unit.action(entry)?)))
        {
            match outside(self, entry).filter(|_| entry.is_exported()) {
                Some(outside) => renamed.extend((outside != inside).then_some((inside, outside))),
                None => hidden.extend((!unit.communicating.contains(&inside)).then_some(inside)),
            }
        }
        let (blocked, setting) = (unit.communicating.iter().copied().collect(), unit.setting);
        Boundary {
            blocked: self.set(blocked, setting),
            hidden: self.set(hidden, setting),
            renamed,
        }
    }

    fn set(&mut self, actions: Vec<ActionId>, setting: Setting) -> Option<SetId> {
        actions.first()?;
        let span = self.spec.modules[setting.module].span;
        Some(self.spec.sets.push(Set {
            declaration: Declaration {
                name: "{…}".into(),
                module: setting.module,
                visibility: Visibility::Generated,
                span,
            },
            kind: SetKind::Actions,
            variables: Variables::new(),
            expression: SetExpression::Actions(actions),
        }))
    }

    fn define_imported_processes(&mut self, module: Module) {
        let mut boundaries = FxHashMap::default();
        for entry in &self.units[&module].table.entries {
            let (Source::Imported(exporter, _), SymbolKind::Process) =
                (&entry.source, entry.object.kind)
            else {
                continue;
            };
            let boundary = boundaries.entry(*exporter).or_insert_with(|| {
                self.boundary(*exporter, |this, atom| this.units[&module].action(atom))
            });
            let [outer, inner] =
                [module, *exporter].map(|it| ProcessId::new(self.units[&it].own[&entry.object.id]));
            let span = self.spec.processes[outer].declaration.span;
            self.spec.processes[outer].definitions = vec![boundary.call(&self.spec, inner, span)];
        }
    }

    /// The user is outside the target module, so its processes are known under their boundary.
    fn finish(mut self, target: Module) -> Flat {
        let boundary = self.boundary(target, |this, atom| this.units[&target].action(atom));
        let unit = &self.units[&target];
        let mut positions = Positions([&unit.own, &self.data]);
        let objects = unit.table.entries.iter().map(|entry| &entry.object);
        let objects: Vec<_> = objects
            .map(|object| (object, positions.position(object)))
            .collect();
        let tables = TableReader::preferring(&self.spec, Language::Xp, &objects);
        let is_closed = boundary.blocked.is_some() || boundary.hidden.is_some();
        for entry in unit
            .table
            .entries
            .iter()
            .filter(|it| is_closed && it.is_own() && it.object.kind == SymbolKind::Process)
        {
            let inner = ProcessId::new(unit.own[&entry.object.id]);
            let Process {
                declaration,
                parameters,
                ..
            } = &self.spec.processes[inner];
            let definitions = vec![boundary.call(&self.spec, inner, declaration.span)];
            let outer = Process {
                declaration: declaration.clone(),
                parameters: parameters.clone(),
                definitions,
            };
            self.spec.processes.push(outer);
            self.spec.processes[inner].declaration.visibility = Visibility::Generated;
        }
        self.spec.infer_constructors();
        Flat::with_reader(self.spec, Language::Xp, XpReader { tables, boundary })
    }
}

impl<'a> Unit<'a> {
    fn atoms(&self) -> impl Iterator<Item = &'a Entry> + use<'a> {
        self.table
            .entries
            .iter()
            .filter(|entry| entry.object.kind == SymbolKind::Atom)
    }

    /// What this module has for an atom of any module.
    fn action(&self, atom: &Entry) -> Option<ActionId> {
        self.own
            .get(&atom.object.id)
            .map(|&position| ActionId::new(position))
    }
}

/// Where the objects of a module are: in the first of these that has them.
struct Positions<'a>([&'a FxHashMap<ObjectId, usize>; 2]);

impl Tables for Positions<'_> {
    fn position(&mut self, object: &Arc<Object>) -> usize {
        self.0[0]
            .get(&object.id)
            .copied()
            .unwrap_or_else(|| self.0[1][&object.id])
    }

    fn add_set(&mut self, _: Set) -> SetId {
        unreachable!("XP has no sets")
    }
}
