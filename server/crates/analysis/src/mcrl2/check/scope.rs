//! The variables that are visible at a place.

use procalg_spec::Code;
use procalg_syntax::TextRange;
use procalg_syntax::ast::mcrl2 as ast;
use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;

use super::Checker;
use crate::Role;
use crate::mcrl2::declare::clash;
use crate::mcrl2::infer::NodeKind;
use crate::mcrl2::notes::{Local, Target};
use crate::mcrl2::sort::Sort;
use crate::mcrl2::tree::{GlobalId, Variable, VariableId};

/// Those of a `var` section, each with its position there.
pub(in crate::mcrl2) type SharedVariables = FxHashMap<SmolStr, (usize, Sort)>;

#[derive(Default)]
pub(super) struct Scope<'a> {
    /// The innermost is last. Each has its position among the locals of the notes.
    bound: FxHashMap<SmolStr, Vec<(VariableId, usize)>>,
    /// Only an equation has them, and it does not see the global variables.
    pub shared: Option<&'a SharedVariables>,
    /// The shared variables that were used so far.
    pub used: FxHashMap<usize, VariableId>,
    /// The variables of `whr` that stand for `[]`, `{}` or `{:}`. Each use has a sort of its own.
    pub empty: FxHashMap<VariableId, NodeKind>,
    /// The parameters of the process that is being defined.
    pub parameters: Option<Vec<VariableId>>,
    /// Whether a name that means nothing is a new variable.
    pub is_open: bool,
    /// Whether `_` is one, even if no other name is.
    pub has_wildcards: bool,
    /// The variables that their first use has declared.
    pub opened: Vec<VariableId>,
}

/// Whether a variable may hide one of another sort. mCRL2 lets only those of processes do so.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Hiding {
    AnySort,
    SameSort,
}

impl Checker<'_> {
    /// Puts a variable in scope that is declared outside the text. No name refers to an earlier `_`.
    pub fn assume(&mut self, name: &SmolStr, sort: &Sort) {
        let nowhere = TextRange::default();
        let variable = self.bind_one(name.clone(), sort.clone(), nowhere, nowhere);
        if name == "_" {
            self.unbind(&[variable]);
        }
    }

    pub fn take_unknown_names_for_variables(&mut self) {
        self.scope.is_open = true;
    }

    pub(super) fn binders(
        &mut self,
        binders: impl IntoIterator<Item = ast::Binder>,
        scope: TextRange,
        hiding: Hiding,
    ) -> Vec<VariableId> {
        let mut names = Vec::new();
        for binder in binders {
            let sort = self.sort(binder.sort());
            names.extend(binder.names().map(|name| (name, sort.clone())));
        }
        self.bind(names, scope, hiding)
    }

    pub(super) fn bind(
        &mut self,
        names: Vec<(ast::Name, Sort)>,
        scope: TextRange,
        hiding: Hiding,
    ) -> Vec<VariableId> {
        let (mut seen, mut variables) = (FxHashSet::default(), Vec::new());
        for (name, mut sort) in names {
            let (text, range) = (name.text(), name.range());
            let refusal = match seen.insert(text.clone()) {
                false => Some(format!("the variable `{text}` is declared twice")),
                true => clash(self.signature, &text).or_else(|| self.hides(&text, &sort, hiding)),
            };
            if let Some(message) = refusal {
                self.notes.error(Code::DuplicateDeclaration, range, message);
                sort = Sort::Error;
            }
            let target = Target::Local(self.notes.locals.len());
            self.notes.mention(range, Role::Declaration, target);
            variables.push(self.bind_one(text, sort, range, scope));
        }
        variables
    }

    pub(super) fn unbind(&mut self, variables: &[VariableId]) {
        for &variable in variables {
            let name = &self.body.variables[variable].name;
            self.scope.bound.get_mut(name).and_then(Vec::pop);
        }
    }

    /// The variable that a name means, if any, and where it is declared.
    pub(super) fn variable(
        &mut self,
        name: &SmolStr,
        range: TextRange,
    ) -> Option<(NodeKind, Target)> {
        if let Some(&(id, local)) = self.scope.bound.get(name).and_then(|it| it.last()) {
            let sort = self.body.variables[id].sort.clone();
            let empty = self
                .scope
                .empty
                .get(&id)
                .filter(|_| sort != Sort::Error)
                .cloned();
            return Some((
                empty.unwrap_or(NodeKind::Variable(id, sort)),
                Target::Local(local),
            ));
        }
        if let Some((position, sort)) = self.scope.shared.and_then(|it| it.get(name)) {
            let id = *self.scope.used.entry(*position).or_insert_with(|| {
                let (name, sort) = (name.clone(), sort.clone());
                self.body.variables.push(Variable { name, sort, range })
            });
            return Some((
                NodeKind::Variable(id, sort.clone()),
                Target::Shared(*position),
            ));
        }
        let id = self.global(name)?;
        let target = Target::declared([self.signature.globals[id].site]);
        Some((NodeKind::Global(id), target))
    }

    /// A variable that its first use declares. Its place tells its sort.
    pub(super) fn open_variable(&mut self, name: SmolStr, range: TextRange) -> NodeKind {
        let target = Target::Local(self.notes.locals.len());
        self.notes.mention(range, Role::Declaration, target);
        let is_wildcard = name == "_";
        let id = self.bind_one(name, Sort::Unknown, range, self.root.text_range());
        self.scope.opened.push(id);
        if is_wildcard {
            self.unbind(&[id]);
        }
        NodeKind::Variable(id, Sort::Unknown)
    }

    pub(super) fn unresolved_data(&mut self, name: &str, range: TextRange) {
        let signature = self.signature;
        let mut locals = self.notes.locals.iter();
        let message = if locals.any(|it| it.name == name && it.scope.end() <= range.start()) {
            crate::wording::ended_scope(name)
        } else if signature.names.globals.contains_key(name) {
            format!("`{name}` is a global variable, which an equation cannot use")
        } else {
            let bound = self.scope.bound.iter().filter(|it| !it.1.is_empty());
            let known = (bound.map(|it| it.0))
                .chain(self.scope.shared.into_iter().flat_map(|it| it.keys()))
                .chain(signature.names.functions.keys())
                .chain(signature.names.globals.keys())
                .map(SmolStr::as_str)
                .chain(crate::mcrl2_builtins().map(|it| -> &str { it.0 }))
                .chain(["true", "false"]);
            let (wanted, kind) = ("variable or function", signature.kind_of(name));
            return self.notes.unresolved((name, range), wanted, kind, known);
        };
        self.notes.error(Code::UnresolvedName, range, message);
        self.notes.uses(range, []);
    }

    fn bind_one(
        &mut self,
        name: SmolStr,
        sort: Sort,
        range: TextRange,
        scope: TextRange,
    ) -> VariableId {
        let id = self.body.variables.push(Variable {
            name: name.clone(),
            sort: sort.clone(),
            range,
        });
        let bound = self.scope.bound.entry(name.clone()).or_default();
        bound.push((id, self.notes.locals.len()));
        self.notes.locals.push(Local {
            name,
            sort,
            range,
            scope,
        });
        id
    }

    fn global(&self, name: &str) -> Option<GlobalId> {
        let global = self.signature.names.globals.get(name);
        global.copied().filter(|_| self.scope.shared.is_none())
    }

    fn hides(&self, name: &str, sort: &Sort, hiding: Hiding) -> Option<String> {
        let bound = self.scope.bound.get(name).and_then(|it| it.last());
        let outer = (bound.map(|it| &self.body.variables[it.0].sort))
            .or_else(|| Some(&self.scope.shared?.get(name)?.1))
            .or_else(|| Some(&self.signature.globals[self.global(name)?].sort))?;
        let is_known = *outer != Sort::Error && *sort != Sort::Error;
        (hiding == Hiding::SameSort && is_known && outer.unified(sort).is_none()).then(|| {
            let [outer, own] = [outer, sort].map(|it| self.signature.sort_text(it));
            format!("`{name}` has sort `{outer}` around here, so it cannot have sort `{own}`; choose another name")
        })
    }
}
