//! What the checker notes for the index.

use std::rc::Rc;
use std::sync::Arc;

use procalg_syntax::{TextRange, TextSize};
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use super::{Checker, Variable};
use crate::object::Object;
use crate::{File, FileIndex, Local, Occurrence, Place, Role, Symbol, SymbolKind, TypedTerm};

/// Its ranges count from the start of the checked tree.
#[derive(Default)]
pub(crate) struct Record {
    objects: Vec<(TextRange, Role, Vec<Arc<Object>>)>,
    variables: Vec<(TextRange, Role, Rc<Variable>)>,
    scopes: Vec<(Rc<Variable>, TextRange)>,
    terms: Vec<TypedTerm>,
}

impl Checker<'_> {
    pub(super) fn note(&mut self, range: TextRange, role: Role, objects: &[Arc<Object>]) {
        if let Some(record) = &mut self.record {
            record.objects.push((range, role, objects.to_vec()));
        }
    }

    pub(super) fn note_use(&mut self, range: TextRange, variable: &Rc<Variable>) {
        if let Some(record) = &mut self.record {
            record.variables.push((range, Role::Use, variable.clone()));
        }
    }

    pub(super) fn note_declaration(&mut self, variable: &Rc<Variable>, scope: TextRange) {
        if let Some(record) = &mut self.record {
            let occurrence = (variable.range, Role::Declaration, variable.clone());
            record.variables.push(occurrence);
            record.scopes.push((variable.clone(), scope));
        }
    }

    pub(super) fn note_term(&mut self, term: impl FnOnce() -> TypedTerm) {
        if let Some(record) = &mut self.record {
            record.terms.push(term());
        }
    }
}

impl Record {
    /// Each name of an object, with all that it may mean.
    pub fn objects(&self) -> impl Iterator<Item = (TextRange, &[Arc<Object>])> {
        self.objects.iter().map(|(range, _, all)| (*range, &**all))
    }

    /// Each name of a variable.
    pub fn variables(&self) -> impl Iterator<Item = TextRange> {
        self.variables.iter().map(|(range, ..)| *range)
    }

    /// Adds the notes on a tree that starts at `offset` in `file` and stands in `module`.
    pub fn add_to(
        self,
        index: &mut FileIndex,
        (file, offset): (File, TextSize),
        module: Option<&SmolStr>,
        mut symbol_of: impl FnMut(&Arc<Object>) -> Option<Arc<Symbol>>,
    ) {
        for (range, role, objects) in self.objects {
            index.occurrences.push(Occurrence {
                range: range + offset,
                role,
                symbols: objects.iter().filter_map(&mut symbol_of).collect(),
            });
        }
        let mut known: FxHashMap<TextRange, Arc<Symbol>> = FxHashMap::default();
        let mut symbol_of = |variable: &Variable| {
            let range = variable.range + offset;
            let symbol = known.entry(range).or_insert_with(|| {
                let place = Place { file, range };
                Arc::new(Symbol {
                    result: Some(variable.sort.name.clone()),
                    module: module.cloned(),
                    ..Symbol::new(SymbolKind::Variable, variable.name.clone(), place)
                })
            });
            symbol.clone()
        };
        for (range, role, variable) in self.variables {
            index.occurrences.push(Occurrence {
                range: range + offset,
                role,
                symbols: [symbol_of(&variable)].into(),
            });
        }
        for (variable, scope) in self.scopes {
            index.locals.push(Local {
                symbol: symbol_of(&variable),
                scope: scope + offset,
            });
        }
        index
            .terms
            .extend(self.terms.into_iter().map(|term| TypedTerm {
                range: term.range + offset,
                ..term
            }));
    }
}
