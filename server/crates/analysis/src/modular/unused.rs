//! Declarations and imports that nothing uses.

use std::cell::LazyCell;
use std::sync::Arc;

use procalg_spec::{BehaviourKind, Code, Visibility};
use procalg_syntax::{Language, Parse, tokenize};
use rustc_hash::FxHashSet;

use super::interface::{Declared, Import};
use super::verdict::Review;
use crate::database::parse;
use crate::object::{Module, Object, ObjectId, split_operator};
use crate::wording::noun;
use crate::{Diagnostic, SymbolKind};

impl Review<'_> {
    /// `elsewhere` holds what the parts that were not checked again use.
    pub fn warn_of_unused(&mut self, elsewhere: &[&Arc<Object>]) {
        let own = self.form.own().slots.iter().map(|slot| &*slot.object);
        let sorts = own
            .clone()
            .flat_map(Object::sorts)
            .chain(self.body.variables.iter().map(|it| &it.sort));
        let mentioned = self
            .used
            .objects
            .values()
            .chain(sorts)
            .chain(elsewhere.iter().copied());
        let mentioned: Vec<&Object> = mentioned.map(|object| &**object).collect();
        let mut used: FxHashSet<ObjectId> = mentioned.iter().map(|object| object.id).collect();
        for (set, ..) in &self.body.sets {
            // Its own definition is one mention.
            if self.used.mentions[set.index()] < 2 {
                used.remove(&self.used.object(*set).id);
            }
        }
        for process in self.uncalled_processes() {
            used.remove(&process.id);
        }
        let declarations = self.interface.declarations.iter();
        let exports = declarations.filter(|it| it.visibility == Visibility::Exported);
        let exported: FxHashSet<_> = exports.map(|declared| declared.kind).collect();
        // A function that nothing mentions heads no equation, so in PSF it is a constructor.
        let listed = LazyCell::new(|| self.listed_sorts());
        let is_listed = |object: &Object| {
            let is_constructor =
                object.kind == SymbolKind::Function && self.language == Language::Psf;
            let sort = object.result.as_ref().filter(|_| is_constructor);
            sort.is_some_and(|it| self.may_be_listed_elsewhere(it) || listed.contains(&it.id))
        };
        let mut idle = Vec::from_iter(own.zip(&self.interface.declarations));
        idle.retain(|(object, declared)| {
            !used.contains(&object.id)
                && self.must_be_used(object, declared, &exported)
                && !is_listed(object)
        });
        for (object, declared) in idle {
            let kind = noun(object.kind, self.language);
            let message = format!("the {kind} `{}` is never used", object.signature());
            self.warn(Code::Unused, self.range_of(&declared.name), message);
        }
        for variable in self.body.variables.iter().filter(|it| !it.is_used.get()) {
            let message = format!("the variable `{}` is never used", variable.name);
            self.warn(Code::Unused, variable.range, message);
        }
        self.warn_of_unused_imports(&mentioned);
    }

    /// A sum reaches a constructor, and a user names the processes and functions of a module that
    /// exports none. `exported` holds the kinds of which the module exports any.
    fn must_be_used(
        &self,
        object: &Object,
        declared: &Declared,
        exported: &FxHashSet<SymbolKind>,
    ) -> bool {
        let is_own_sort =
            |sort: &Arc<Object>| self.declares(sort) && sort.visibility == Visibility::Hidden;
        object.visibility == Visibility::Hidden
            && match object.kind {
                SymbolKind::Sort | SymbolKind::Set | SymbolKind::Atom => true,
                SymbolKind::Process => exported.contains(&SymbolKind::Process),
                // A timed specification must declare these.
                _ if object.parameters.iter().any(|sort| sort.name == "Time")
                    || object.name == "time0" =>
                {
                    false
                }
                _ if self.language == Language::Mcrl => {
                    declared.is_map && !object.parameters.is_empty()
                }
                _ if object.result.as_ref().is_some_and(is_own_sort) => false,
                _ => !exported.is_empty() || !object.parameters.is_empty(),
            }
    }

    /// The processes that are defined here, and that no other process calls.
    fn uncalled_processes(&self) -> Vec<&Object> {
        let mut called = FxHashSet::default();
        for (caller, definition) in &self.body.definitions {
            let mut pending = vec![&definition.body];
            while let Some(behaviour) = pending.pop() {
                match behaviour.kind {
                    BehaviourKind::Call(callee, _) if callee != *caller => {
                        _ = called.insert(callee)
                    }
                    _ => pending.extend(behaviour.operands()),
                }
            }
        }
        let defined = self.body.definitions.iter().map(|(process, _)| *process);
        let uncalled = defined.filter(|process| !called.contains(process));
        uncalled
            .map(|process| &**self.used.object(process))
            .collect()
    }

    /// What a module imports it also exports, so an import may be there for the module's importers,
    /// or be all that the module is for.
    fn warn_of_unused_imports(&mut self, mentioned: &[&Object]) {
        let links = self.module.links(self.db);
        if links.is_imported || mentioned.is_empty() || self.language != Language::Psf {
            return;
        }
        let origin = |object: &Object| Some(object.declaration?.module);
        let is_needed = |import: &Import, origins: &FxHashSet<Module>| {
            let mut links = import
                .modules()
                .filter_map(|name| links.targets.get(&name.text));
            links.any(|link| {
                let instances = || {
                    link.module
                        .normal_form(self.db)
                        .imported
                        .instances
                        .iter()
                        .rev()
                };
                link.obstacle.is_some()
                    || origins.contains(&link.module)
                    || instances().any(|it| origins.contains(&it.module))
            })
        };
        let origins = mentioned.iter().copied().filter_map(origin).collect();
        let mut unused = Vec::from_iter(&self.interface.imports);
        unused.retain(|import| !is_needed(import, &origins));
        if unused.is_empty() {
            return;
        }
        // Only now, since this makes the verdict depend on the text of the whole file.
        let file = self.module.file;
        let words = words_of_assertions(parse(self.db, file), file.text(self.db));
        let slots = self.form.imported.instances.iter().flat_map(|it| &it.slots);
        let asserted = slots.filter(|slot| words.contains(split_operator(&slot.object.name).1));
        let origins = asserted.filter_map(|slot| origin(&slot.object)).collect();
        unused.retain(|import| !is_needed(import, &origins));
        for import in unused {
            let message = format!("nothing of `{}` is used here", import.module.text);
            self.warn(Code::UnusedImport, self.range_of(&import.module), message);
        }
    }
}

/// Drops the warnings about names that an assertion uses.
pub(crate) fn spare_what_assertions_use(parse: &Parse, text: &str, found: &mut Vec<Diagnostic>) {
    let words = words_of_assertions(parse, text);
    found.retain(|warning| match warning.code {
        Code::Unused | Code::UnusedImport => !words.contains(&text[warning.range]),
        _ => true,
    });
}

fn words_of_assertions<'a>(parse: &Parse, text: &'a str) -> FxHashSet<&'a str> {
    let mut words = FxHashSet::default();
    for assertion in procalg_syntax::assertions(parse) {
        let tokens = tokenize(parse.language, &assertion.blanked).into_iter();
        let tokens = tokens.filter(|(kind, _)| !kind.is_trivia());
        words.extend(tokens.map(|(_, range)| &text[range + assertion.range.start()]));
    }
    words
}
