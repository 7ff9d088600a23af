//! Declarations and imports that nothing uses.

use std::sync::Arc;

use procalg_spec::{BehaviourKind, Visibility};
use procalg_syntax::{Language, Parse, SyntaxKind, tokenize};
use rustc_hash::FxHashSet;

use super::interface::{Declared, Import};
use super::verdict::Review;
use crate::object::{Module, Object, ObjectId};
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
        for (object, declared) in own.zip(&self.interface.declarations) {
            if !used.contains(&object.id) && self.must_be_used(object, declared, &exported) {
                let kind = noun(object.kind, self.language);
                let message = format!("the {kind} `{}` is never used", object.signature());
                self.warn("unused", self.range_of(&declared.name), message);
            }
        }
        for variable in self.body.variables.iter().filter(|it| !it.is_used.get()) {
            let message = format!("the variable `{}` is never used", variable.name);
            self.warn("unused", variable.range, message);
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
        let origins = mentioned
            .iter()
            .filter_map(|object| Some(object.declaration?.module));
        let origins: FxHashSet<Module> = origins.collect();
        let is_needed = |import: &Import| {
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
        let unused: Vec<_> = self
            .interface
            .imports
            .iter()
            .filter(|it| !is_needed(it))
            .collect();
        for import in unused {
            let message = format!("nothing of `{}` is used here", import.module.text);
            self.warn("unused-import", self.range_of(&import.module), message);
        }
    }
}

/// Drops the warnings about what an assertion may use.
pub(crate) fn spare_what_assertions_use(parse: &Parse, text: &str, found: &mut Vec<Diagnostic>) {
    let assertions = procalg_syntax::assertions(parse);
    let mut words = FxHashSet::default();
    for assertion in &assertions {
        let text = &text[assertion.range];
        let tokens = tokenize(parse.language, text).into_iter();
        let names = tokens.filter(|(kind, _)| *kind == SyntaxKind::IDENT);
        words.extend(names.map(|(_, range)| &text[range]));
    }
    found.retain(|warning| match warning.code {
        "unused" => !words.contains(&text[warning.range]),
        "unused-import" => assertions.is_empty(),
        _ => true,
    });
}
