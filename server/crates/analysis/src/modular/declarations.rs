//! Turns a module's own declarations into objects, and applies the origin rule.

use std::collections::hash_map::Entry;
use std::sync::Arc;

use procalg_spec::{Code, Visibility};
use procalg_syntax::{Language, TextRange};
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use super::closure::Closure;
use super::communications;
use super::filter::Key;
use super::instance::{Instance, InstanceId, Slot};
use super::interface::{Declared, Named};
use super::modifiers::notation_fault;
use super::normal_form::{Imported, Normaliser};
use super::scope::Visible;
use crate::check::{Scope, unresolved};
use crate::object::{Object, ObjectId};
use crate::wording::{noun, with_article};
use crate::{SymbolKind, library};

impl Normaliser<'_> {
    pub fn own_instance(&mut self, brought: &Imported) -> Instance {
        let declarations = &self.interface.declarations;
        let named = declarations
            .iter()
            .filter(|it| it.visibility != Visibility::Hidden);
        let id = InstanceId::new(
            self.module,
            &brought.roots,
            named.map(|it| Ok(&it.name.text)),
        );
        let imported = Visible::through(&brought.instances);
        let mut sorts = FxHashMap::default();
        for declared in declarations.iter().filter(|it| it.kind == SymbolKind::Sort) {
            let sort = || id.identify(self.object(declared));
            sorts.entry(declared.name.text.clone()).or_insert_with(sort);
        }
        let mut slots = Vec::with_capacity(declarations.len());
        for declared in declarations {
            let mut object = self.object(declared);
            let mut sort = |name: &Named| sort(&name.text, &mut sorts, imported);
            object.parameters = declared.parameters.iter().map(&mut sort).collect();
            object.result = declared.result.as_ref().map(sort);
            if declared.is_broken && declared.kind == SymbolKind::Set {
                object.result = Some(Object::unknown_sort("?"));
            }
            slots.push(Slot::new(id.identify(object)));
        }
        self.check_duplicates(&mut slots);
        let mut own = Instance::new(id, self.module, brought.roots.clone(), slots);
        own.lost = self.lost_names(&own);
        self.check_signatures(&own, &brought.instances);
        let scope = Visible {
            own: Some(&own),
            ..imported
        };
        let (sections, language) = (
            &self.interface.communications,
            self.module.language(self.db),
        );
        let communications = communications::declared(sections, language, &scope);
        own.set_communications(communications);
        own
    }

    /// Reports the first clash that each import brings among the imported objects.
    pub fn check_origins(&mut self, imported: &Imported) {
        if self.faults.has_wrong_sorts {
            return;
        }
        let unchecked = imported
            .instances
            .from(imported.checked)
            .flat_map(|it| &it.slots);
        let names = unchecked
            .filter(|slot| slot.key.is_some())
            .map(|it| Key::of(&it.object.name));
        let instances = imported
            .instances
            .having_any_before(imported.checked, names);
        // Only the unchecked objects go into the table, so they are taken first.
        let mut known = FxHashMap::default();
        let mut clashes: Vec<(usize, &Arc<Object>, &Arc<Object>)> = Vec::new();
        for &(position, instance) in instances.iter().rev() {
            for slot in &instance.slots {
                let other = match slot.key {
                    Some(key) if position < imported.checked => known.get(&key).copied(),
                    Some(key) => known.insert(key, (position, &slot.object)),
                    None => None,
                };
                if let Some((other, object)) =
                    other.filter(|it| it.1.declaration != slot.object.declaration)
                {
                    let import = imported.import_of(position).max(imported.import_of(other));
                    clashes.push((import, &slot.object, object));
                }
            }
        }
        clashes.sort_by_key(|clash| clash.0);
        for group in clashes.chunk_by(|one, other| one.0 == other.0) {
            let (import, first, second) = group[0];
            let name = second.signature();
            let mut message = match first.module == second.module {
                true => format!(
                    "this import makes two objects of `{}` into `{name}`",
                    first.module
                ),
                false => format!(
                    "both `{}` and `{}` declare `{name}`",
                    first.module, second.module
                ),
            };
            message += &match group.len() - 1 {
                0 => "; rename one of them where it is imported".to_owned(),
                more => {
                    format!(", and {more} more names clash; rename them where they are imported")
                }
            };
            let finding = Self::error(Code::OriginRule, message);
            let import = &self.interface.imports[import].module;
            self.report(
                import,
                finding.with_declaration(first).with_declaration(second),
            );
            self.faults.has_wrong_sorts = true;
        }
    }

    /// The object without its sorts and its id.
    fn object(&self, declared: &Declared) -> Object {
        let is_built_in = super::graph::is_built_in(self.db, self.module.file);
        Object {
            native: library::native(&self.interface.name, &declared.name.text)
                .filter(|_| is_built_in),
            is_broken: declared.is_broken,
            visibility: declared.visibility,
            block: declared.block.clone(),
            module: self.interface.name.clone(),
            declaration: Some(self.module.site(&declared.name)),
            ..Object::new(ObjectId(0), declared.kind, declared.name.text.clone())
        }
    }

    fn check_duplicates(&mut self, slots: &mut [Slot]) {
        let mut known: FxHashMap<u64, Arc<Object>> = FxHashMap::default();
        for (slot, declared) in slots.iter_mut().zip(&self.interface.declarations) {
            let object = &slot.object;
            if !object.is_well_formed() {
                continue;
            }
            let first = match known.entry(slot.key.unwrap_or_else(|| object.overload_key())) {
                Entry::Occupied(first) => first.into_mut(),
                Entry::Vacant(entry) => {
                    entry.insert(object.clone());
                    continue;
                }
            };
            let language = self.module.language(self.db);
            let (name, kind) = (&object.name, noun(first.kind, language));
            let message = if first.kind != object.kind {
                format!(
                    "`{}` is already declared as {}",
                    first.signature(),
                    with_article(kind)
                )
            } else if first.signature() == object.signature() {
                format!("the {kind} `{}` is declared twice", object.signature())
            } else {
                let rule = "overloads must differ in the sorts of their arguments";
                format!(
                    "`{name}` is already declared as `{}`; {rule}",
                    first.signature()
                )
            };
            self.report(
                &declared.name,
                Self::error(Code::DuplicateDeclaration, message).with_declaration(first),
            );
            slot.key = None;
        }
    }

    fn check_signatures(&mut self, own: &Instance, imported: &Closure) {
        let language = self.module.language(self.db);
        let scope = Visible {
            imported,
            own: Some(own),
            faults: self.faults,
        };
        for (slot, declared) in own.slots.iter().zip(&self.interface.declarations) {
            let object = &slot.object;
            let names = declared.parameters.iter().chain(&declared.result);
            for (name, sort) in names.zip(object.sorts()) {
                // The parameters of a μCRL process are checked with its body.
                let is_in_body = language == Language::Mcrl && object.kind == SymbolKind::Process;
                if sort.is_unknown()
                    && !object.is_broken
                    && !is_in_body
                    && !scope.may_lack(&name.text)
                {
                    let context = (&scope as &dyn Scope, language, self.notes.problems.len());
                    let kinds = &[SymbolKind::Sort];
                    self.report(
                        name,
                        unresolved(context, &name.text, TextRange::default(), kinds, &[]),
                    );
                }
            }
            if language == Language::Psf {
                if let Some(message) = notation_fault(object, &object.name) {
                    self.report(&declared.name, Self::error(Code::TypeMismatch, message));
                }
                self.check_origin(object, &declared.name, imported);
            }
        }
    }

    fn check_origin(&mut self, object: &Object, name: &Named, imported: &Closure) {
        let is_like = |other: &&Slot| other.key == Some(object.overload_key());
        let mut others = Visible::through(imported).imported_slots(
            &object.name,
            Key::of_name(&object.name, Some(object.domain())),
        );
        let Some(other) = others.find(is_like).map(|slot| &slot.object) else {
            return;
        };
        if object.is_well_formed() {
            let message = format!(
                "`{}` is also imported from `{}`; remove this declaration, or rename one of the two",
                other.signature(),
                other.module,
            );
            self.report(
                name,
                Self::error(Code::OriginRule, message).with_declaration(other),
            );
            self.faults.has_wrong_sorts = true;
        }
    }

    /// Sorted. In μCRL, a missing `Bool` is reported once and not at each use.
    fn lost_names(&mut self, own: &Instance) -> Arc<[SmolStr]> {
        let mut lost = std::mem::take(&mut self.lost);
        if self.module.language(self.db) == Language::Mcrl && booleans(own).is_none() {
            lost.extend(["Bool", "T", "F"].map(SmolStr::new_static));
        }
        lost.sort_unstable();
        lost.dedup();
        lost.into()
    }
}

/// `T` and `F` of μCRL's `Bool`.
pub(super) fn booleans(instance: &Instance) -> Option<[&Arc<Object>; 2]> {
    let constant = |name: &str| {
        let mut objects = instance.slots.iter().map(|slot| &slot.object);
        objects.find(|object| {
            let is_boolean = |sort: &Arc<Object>| sort.name == "Bool" && !sort.is_unknown();
            object.name == name
                && object.parameters.is_empty()
                && object.result.as_ref().is_some_and(is_boolean)
        })
    };
    Some([constant("T")?, constant("F")?])
}

/// `known` holds the module's own sorts, and remembers the imported ones.
fn sort(
    name: &SmolStr,
    known: &mut FxHashMap<SmolStr, Arc<Object>>,
    imported: Visible,
) -> Arc<Object> {
    let find = || {
        let found = imported
            .named(name)
            .into_iter()
            .find(|it| it.kind == SymbolKind::Sort);
        found.unwrap_or_else(|| Object::unknown_sort(name))
    };
    known.entry(name.clone()).or_insert_with(find).clone()
}
