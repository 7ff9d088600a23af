//! Variables: those that a section declares, and those that the present entry has bound.

use std::cell::Cell;
use std::rc::Rc;
use std::sync::Arc;

use indexmap::IndexMap;
use procalg_spec::{Binder, Code, Domain, VariableId, Variables};
use procalg_syntax::{AstNode, TextRange, ast};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smol_str::SmolStr;

use super::names::Mention;
use super::{Checker, is_faulty};
use crate::object::Object;
use crate::{Diagnostic, SymbolKind};

pub(crate) struct Variable {
    pub name: SmolStr,
    pub sort: Arc<Object>,
    /// The declaring name.
    pub range: TextRange,
    pub is_used: Cell<bool>,
}

/// What happens to a declared variable that has no value yet.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Unbound {
    /// The term is a pattern, which gives it one.
    Binds,
    /// As `Binds`, and each `_` is a new variable.
    Wildcards,
    /// As `Wildcards`, and so is a name that means nothing at all.
    Declares,
    /// It is an error. The text says where it should have got one.
    Refused(&'static str),
}

#[derive(Default)]
pub(super) struct Environment {
    declared: IndexMap<SmolStr, Rc<Variable>, FxBuildHasher>,
    /// The names of the declared variables whose scope has ended.
    expired: FxHashSet<SmolStr>,
    /// Innermost last.
    bound: Vec<Bound>,
    /// The position in `bound` of the innermost variable of each name.
    innermost: FxHashMap<SmolStr, usize>,
    /// The variables before this position belong to the process around a set.
    barrier: usize,
    table: Variables,
    /// An unknown name in a pattern may be a misspelt variable, so any variable may have a value.
    pub has_faulty_pattern: bool,
}

struct Bound {
    variable: Rc<Variable>,
    id: VariableId,
    /// The position of the variable that it shadows.
    shadows: Option<usize>,
}

impl Environment {
    pub fn start_entry(&mut self) {
        self.unbind_from(0);
        self.table.clear();
        self.has_faulty_pattern = false;
    }

    pub fn names(&self) -> Vec<SmolStr> {
        let names = self.innermost.keys().chain(self.declared.keys());
        names.cloned().collect()
    }

    /// How many variables the entry has so far.
    pub fn count(&self) -> usize {
        self.table.len()
    }

    pub fn name(&self, id: VariableId) -> &SmolStr {
        &self.table[id].name
    }

    pub fn bound(&self, name: &str) -> Option<(Rc<Variable>, VariableId)> {
        let bound = &self.bound[*self.innermost.get(name)?];
        Some((bound.variable.clone(), bound.id))
    }

    /// Ends the scope of the innermost variable of its name, while those bound after it stay.
    pub fn hide(&mut self, id: VariableId) {
        let name = &self.table[id].name;
        let outer = self
            .innermost
            .get(name)
            .and_then(|&it| self.bound[it].shadows);
        match outer {
            Some(outer) => self.innermost.insert(name.clone(), outer),
            None => self.innermost.remove(name),
        };
    }

    pub fn has(&self, name: &str) -> bool {
        self.innermost.contains_key(name) || self.declared.contains_key(name)
    }

    pub fn has_expired(&self, name: &str) -> bool {
        self.expired.contains(name)
    }

    fn unbind_from(&mut self, position: usize) {
        for bound in self.bound.drain(position..).rev() {
            match bound.shadows {
                Some(outer) => self.innermost.insert(bound.variable.name.clone(), outer),
                None => self.innermost.remove(&bound.variable.name),
            };
        }
    }
}

impl Variable {
    pub fn new(name: SmolStr, sort: Arc<Object>, range: TextRange) -> Rc<Self> {
        Rc::new(Self {
            name,
            sort,
            range,
            is_used: Cell::new(false),
        })
    }
}

impl Checker<'_> {
    /// Declares a variable that patterns may bind, and that is visible in `scope`.
    pub fn declare(&mut self, name: &ast::Name, sort: Arc<Object>, scope: TextRange) {
        let variable = Variable::new(name.text(), sort, name.range());
        self.note_declaration(&variable, scope);
        let key = variable.name.clone();
        if self.variables.declared.insert(key, variable).is_some() {
            self.report_duplicate(name);
        }
    }

    /// Those of a section of variables, which are visible in `scope`.
    pub fn declare_variables(&mut self, section: &ast::Section, scope: TextRange) {
        for declaration in section.declarations() {
            self.entry(is_faulty(declaration.syntax()), |checker| {
                let sort = checker.sort(declaration.result());
                for name in declaration.names() {
                    checker.declare(&name, sort.clone(), scope);
                }
                Some(())
            });
        }
    }

    /// Those after `for` in a declaration of XP.
    pub fn declare_binders(&mut self, declaration: &ast::Declaration) {
        self.entry(declaration.is_broken(), |checker| {
            for binder in declaration.binders() {
                let sort = checker.sort(binder.domain());
                if let Some(name) = binder.name() {
                    checker.declare(&name, sort, declaration.range());
                }
            }
            Some(())
        });
    }

    /// Ends the scope of the declared variables, and returns them.
    pub fn take_declared(&mut self) -> Vec<Rc<Variable>> {
        let declared = std::mem::take(&mut self.variables.declared);
        self.variables.expired.extend(declared.keys().cloned());
        declared.into_values().collect()
    }

    /// The variables of the entry, once it is read.
    pub fn take_variables(&mut self) -> Variables {
        std::mem::take(&mut self.variables.table)
    }

    /// Gives the variable a value and an id for the rest of the enclosing scope.
    pub fn bind(&mut self, variable: Rc<Variable>) -> VariableId {
        let entry = procalg_spec::Variable {
            name: variable.name.clone(),
            sort: self.id(&variable.sort),
            span: self.span(variable.range),
        };
        let variables = &mut self.variables;
        let id = variables.table.push(entry);
        let position = variables.bound.len();
        let shadows = variables.innermost.insert(variable.name.clone(), position);
        variables.bound.push(Bound {
            variable,
            id,
            shadows,
        });
        id
    }

    /// Binds a variable that is declared outside the text. No name refers to an earlier `_`.
    pub fn assume(&mut self, variable: Rc<Variable>) {
        let is_wildcard = variable.name == "_";
        let id = self.bind(variable);
        if is_wildcard {
            self.variables.hide(id);
        }
    }

    /// Runs `check` with the variables of `x in S` or `x:S` bound. They are visible in `scope`.
    pub(super) fn with_binders<T>(
        &mut self,
        binders: impl Iterator<Item = ast::Binder>,
        scope: TextRange,
        check: impl FnOnce(&mut Self, Vec<Binder>) -> T,
    ) -> T {
        let outer = self.variables.bound.len();
        let binders = binders.filter_map(|binder| self.binder(&binder, scope, outer));
        let binders = binders.collect();
        let result = check(self, binders);
        self.variables.unbind_from(outer);
        result
    }

    /// Runs `check` with a table of variables of its own, as a set has.
    pub(super) fn apart<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> (Variables, T) {
        let table = self.take_variables();
        let inner = self.variables.bound.len();
        let barrier = std::mem::replace(&mut self.variables.barrier, inner);
        let result = check(self);
        self.variables.barrier = barrier;
        (std::mem::replace(&mut self.variables.table, table), result)
    }

    /// The variable with this name, and its id if it has a value here.
    pub(super) fn variable(
        &mut self,
        mention: &Mention,
        unbound: Unbound,
    ) -> Option<(Rc<Variable>, Option<VariableId>)> {
        let name = &mention.name;
        let (variable, id) = match (self.variables.bound(name), unbound) {
            (Some((variable, _)), _) if self.variables.innermost[name] < self.variables.barrier => {
                (
                    variable,
                    Err("here, as a set cannot use the variables of a process"),
                )
            }
            (Some((variable, id)), _) => (variable, Ok(id)),
            (None, Unbound::Refused(why)) if !self.variables.has_faulty_pattern => {
                (self.variables.declared.get(name)?.clone(), Err(why))
            }
            (None, _) => {
                let variable = self.variables.declared.get(name)?.clone();
                (variable.clone(), Ok(self.bind(variable)))
            }
        };
        variable.is_used.set(true);
        self.note_use(mention.range, &variable);
        if let Err(why) = id {
            let message = format!("the variable `{name}` has no value {why}");
            self.report(Diagnostic::error(
                Code::UnboundVariable,
                mention.range,
                message,
            ));
        }
        Some((variable, id.ok()))
    }

    /// The sorts of the innermost `count` variables.
    pub(super) fn bound_sorts(&self, count: usize) -> Vec<Arc<Object>> {
        let bound = &self.variables.bound;
        let innermost = bound[bound.len() - count..].iter();
        innermost.map(|bound| bound.variable.sort.clone()).collect()
    }

    /// `outer` is the number of variables that were bound before this list of binders.
    fn binder(&mut self, binder: &ast::Binder, scope: TextRange, outer: usize) -> Option<Binder> {
        let (sort, domain) = self.domain(binder.domain());
        let name = binder.name()?;
        let variable = Variable::new(name.text(), sort, name.range());
        if self.variables.innermost.get(&variable.name) >= Some(&outer) {
            self.report_duplicate(&name);
        }
        self.note_declaration(&variable, scope);
        let variable = self.bind(variable);
        Some(Binder { variable, domain })
    }

    /// What a binder ranges over, and the sort of its elements.
    fn domain(&mut self, name: Option<ast::NameRef>) -> (Arc<Object>, Domain) {
        let kinds: &[_] = match self.setting.language {
            procalg_syntax::Language::Psf => &[SymbolKind::Sort, SymbolKind::Set],
            _ => &[SymbolKind::Sort],
        };
        let mention = name.as_ref().map(Mention::of);
        let found = mention.as_ref().and_then(|it| self.single(it, kinds));
        match (found, &mention) {
            (Some(sort), _) if sort.kind == SymbolKind::Sort => {
                return (sort.clone(), Domain::Sort(self.id(&sort)));
            }
            (Some(set), Some(Mention { name, range, .. })) => match &set.result {
                Some(sort) => return (sort.clone(), Domain::Set(self.id(&set))),
                None => {
                    let message =
                        format!("`{name}` is a set of atoms, but a variable ranges over data");
                    self.mismatch(*range, message);
                }
            },
            _ => {}
        }
        let unknown = Object::unknown_sort(mention.as_ref().map_or("?", |it| &it.name));
        (unknown.clone(), Domain::Sort(self.id(&unknown)))
    }

    fn report_duplicate(&mut self, name: &ast::Name) {
        let message = format!("the variable `{}` is declared twice", name.text());
        self.report(Diagnostic::error(
            Code::DuplicateDeclaration,
            name.range(),
            message,
        ));
    }
}
