//! The variables of one definition, and which of them are bound at the place being read.

use indexmap::IndexSet;
use procalg_spec::{Code, ProcessId, Variable, VariableId, Variables};
use procalg_syntax::SyntaxKind::{AGENT_VARIABLE, IDENT};
use procalg_syntax::{SyntaxNode, TextRange};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smol_str::SmolStr;

use super::VALUE;
use super::notes::{Local, LocalId, Meaning, Notes};
use crate::diagnostic::nearest;
use crate::{Diagnostic, Role, SymbolKind};

pub(super) type Locals = IndexSet<LocalId, FxBuildHasher>;

pub(super) struct Scope {
    pub variables: Variables,
    /// The text of the definition, or of the process that was lifted out of one.
    range: TextRange,
    /// Also the names that only another summand binds: after the choice they are one variable.
    names: FxHashMap<SmolStr, LocalId>,
    ids: FxHashMap<LocalId, VariableId>,
    /// In the order in which they were bound.
    bound: Locals,
    /// The process for each `$X :` around this place, with the variables that it captures.
    recursions: FxHashMap<LocalId, (ProcessId, Vec<LocalId>)>,
    /// The names that were reported as unbound.
    reported: FxHashSet<SmolStr>,
}

/// What an agent variable stands for.
pub(super) enum AgentVariable {
    Parameter(VariableId),
    Recursion(ProcessId, Vec<VariableId>),
}

impl Scope {
    pub fn new(range: TextRange) -> Self {
        Self {
            variables: Variables::new(),
            range,
            names: FxHashMap::default(),
            ids: FxHashMap::default(),
            bound: Locals::default(),
            recursions: FxHashMap::default(),
            reported: FxHashSet::default(),
        }
    }

    /// A scope in which these variables are bound and keep their ids.
    pub fn with(variables: &Variables, range: TextRange, notes: &mut Notes) -> Self {
        let mut scope = Self::new(range);
        scope.variables = variables.clone();
        for (id, variable) in variables.iter_enumerated() {
            let name = variable.name.clone();
            let local = notes.declare(
                SymbolKind::Variable,
                name.clone(),
                TextRange::default(),
                range,
            );
            scope.names.insert(name, local);
            scope.ids.insert(local, id);
            scope.bound.insert(local);
        }
        scope
    }

    /// The scope of a process that is lifted out of this one, and the variables that it captures.
    /// They are its first ones.
    pub fn lift(&self, process: &SyntaxNode, notes: &Notes) -> (Self, Vec<LocalId>) {
        let mut inner = Self::new(process.text_range());
        let tokens = process
            .descendants_with_tokens()
            .filter_map(|it| it.into_token());
        for token in tokens.filter(|token| matches!(token.kind(), IDENT | AGENT_VARIABLE)) {
            let Some(local) = self.visible(token.text()) else {
                continue;
            };
            inner.names.insert(token.text().into(), local);
            match self.recursions.get(&local) {
                Some(recursion) => {
                    inner.bound.extend(&recursion.1);
                    inner.recursions.insert(local, recursion.clone());
                }
                None => _ = inner.bound.insert(local),
            }
        }
        let captured: Vec<LocalId> = inner.bound.iter().copied().collect();
        for &local in &captured {
            let id = inner
                .variables
                .push(self.variables[self.ids[&local]].clone());
            inner.ids.insert(local, id);
            inner
                .names
                .entry(notes.locals[local].name.clone())
                .or_insert(local);
        }
        (inner, captured)
    }

    fn visible(&self, name: &str) -> Option<LocalId> {
        let local = *self.names.get(name)?;
        (self.bound.contains(&local) || self.recursions.contains_key(&local)).then_some(local)
    }

    pub fn is_bound(&self, name: &str) -> bool {
        self.visible(name).is_some()
    }

    pub fn ids(&self, locals: &[LocalId]) -> Vec<VariableId> {
        locals.iter().map(|local| self.ids[local]).collect()
    }

    /// A variable that no name refers to.
    pub fn anonymous(&mut self, range: TextRange, notes: &Notes) -> VariableId {
        self.variables.push(Variable {
            name: "_".into(),
            sort: VALUE,
            span: notes.span(range),
        })
    }

    /// The variable in a pattern, which binds it unless it is bound.
    pub fn bind(&mut self, name: SmolStr, range: TextRange, notes: &mut Notes) -> VariableId {
        let local = match self.names.get(&name) {
            Some(&local) => {
                notes.mention(range, Role::Use, Meaning::Local(local));
                local
            }
            None => {
                let local = self.declare(name.clone(), range, notes);
                let span = notes.span(range);
                let id = self.variables.push(Variable {
                    name,
                    sort: VALUE,
                    span,
                });
                self.ids.insert(local, id);
                local
            }
        };
        self.bound.insert(local);
        self.ids[&local]
    }

    /// A variable of a formula, which hides any other of its name. That one is given too.
    pub fn bind_anew(
        &mut self,
        name: SmolStr,
        range: TextRange,
        scope: TextRange,
        notes: &mut Notes,
    ) -> (VariableId, Option<LocalId>) {
        let local = notes.declare(SymbolKind::Variable, name.clone(), range, scope);
        let (hidden, span) = (self.names.insert(name.clone(), local), notes.span(range));
        let id = self.variables.push(Variable {
            name,
            sort: VALUE,
            span,
        });
        self.ids.insert(local, id);
        self.bound.insert(local);
        (id, hidden)
    }

    /// Undoes [`Self::bind_anew`].
    pub fn uncover(&mut self, variable: VariableId, hidden: Option<LocalId>) {
        let name = self.variables[variable].name.clone();
        match hidden {
            Some(local) => self.names.insert(name, local),
            None => self.names.remove(&name),
        };
    }

    pub fn bind_recursion(
        &mut self,
        name: SmolStr,
        range: TextRange,
        recursion: (ProcessId, Vec<LocalId>),
        notes: &mut Notes,
    ) {
        let local = self.declare(name, range, notes);
        self.recursions.insert(local, recursion);
    }

    fn declare(&mut self, name: SmolStr, range: TextRange, notes: &mut Notes) -> LocalId {
        let kind = match name.starts_with('$') {
            true => SymbolKind::AgentVariable,
            false => SymbolKind::Variable,
        };
        let scope = TextRange::new(range.start(), self.range.end().max(range.end()));
        let local = notes.declare(kind, name.clone(), range, scope);
        self.names.insert(name, local);
        local
    }

    /// The variable in an expression. One that is not bound is reported, with `advice` unless there is a better one.
    pub fn variable(
        &mut self,
        name: &str,
        range: TextRange,
        advice: &str,
        notes: &mut Notes,
    ) -> VariableId {
        match self.resolve(name, range, advice, notes) {
            Some(local) => self.ids[&local],
            None => self.anonymous(range, notes),
        }
    }

    pub fn agent_variable(
        &mut self,
        name: &str,
        range: TextRange,
        notes: &mut Notes,
    ) -> AgentVariable {
        let advice = "only the head of an operator or `$X :` binds an agent variable";
        let Some(local) = self.resolve(name, range, advice, notes) else {
            return AgentVariable::Parameter(self.anonymous(range, notes));
        };
        match self.recursions.get(&local) {
            Some((process, captured)) => AgentVariable::Recursion(*process, self.ids(captured)),
            None => AgentVariable::Parameter(self.ids[&local]),
        }
    }

    fn resolve(
        &mut self,
        name: &str,
        range: TextRange,
        advice: &str,
        notes: &mut Notes,
    ) -> Option<LocalId> {
        let local = self.visible(name);
        notes.mention(
            range,
            Role::Use,
            local.map_or(Meaning::Unbound, Meaning::Local),
        );
        if local.is_none() && self.reported.insert(name.into()) {
            self.report_unbound(name, range, advice, notes);
        }
        local
    }

    fn report_unbound(&self, name: &str, range: TextRange, advice: &str, notes: &mut Notes) {
        let error = |advice: &str| {
            let message = format!("`{name}` has no value here; {advice}");
            Diagnostic::error(Code::UnboundVariable, range, message)
        };
        if !notes.may_search() {
            return notes.report(error(advice));
        }
        let statement = notes.in_source(self.range);
        let is_near = |local: &&Local| statement.contains_range(local.declaration);
        let mut near = notes.locals.iter().rev().take_while(is_near);
        let elsewhere = near
            .find(|local| local.name == name)
            .map(|local| local.declaration);
        let visible = self.names.keys().filter(|name| self.is_bound(name));
        if let Some(binding) = elsewhere {
            let advice = match self.names.contains_key(name) {
                true => "it is bound in another summand, or on the other side of a `|`",
                false => "what a process argument or `$X :` binds is not visible outside it",
            };
            notes.report_with(error(advice), binding, "it is bound here");
        } else if let Some(meant) = nearest(name, visible.map(SmolStr::as_str)) {
            notes.report(error(&format!("did you mean `{meant}`?")).replacing(meant));
        } else {
            notes.report(error(advice));
        }
    }

    /// Marks the start of an operand whose bindings the next operand must not see.
    pub fn mark(&self) -> usize {
        self.bound.len()
    }

    /// Takes back the bindings since a mark.
    pub fn unbind(&mut self, mark: usize) -> Vec<LocalId> {
        self.bound.drain(mark..).collect()
    }

    pub fn rebind(&mut self, locals: Locals) {
        self.bound.extend(locals);
    }
}
