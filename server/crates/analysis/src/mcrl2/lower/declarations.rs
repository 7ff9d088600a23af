//! The sorts, functions, actions and processes that a file declares.

use procalg_spec::{
    Action, Booleans, Definition, Polarity, Process, SourceId, Symbol, Term, Visibility,
};

use super::sorts::split;
use super::{Lowering, call, span};
use crate::mcrl2::sort::Sort;
use crate::mcrl2::tree::{self, Checked, Placed, Site};

impl Lowering<'_> {
    /// The sorts, functions, actions and equations that are not there yet.
    pub(super) fn declarations(&mut self, checked: &Checked) {
        for equation in &checked.equations {
            self.survey(&equation.item);
        }
        self.sorts(checked);
        self.functions(checked);
        self.globals(checked);
        self.actions(checked);
        for equation in &checked.equations {
            self.written_equation(equation);
        }
    }

    pub(super) fn file(&mut self, checked: &Checked) {
        self.declarations(checked);
        for (process, definition) in self.signature.processes.iter().zip(&checked.definitions) {
            self.go_to(checked, process.site);
            let process = self.process(&process.name, &process.parameters, definition);
            self.spec.to_mut().processes.push(process);
        }
        if let Some(initial) = &checked.initial {
            self.span = span(SourceId::new(0), initial.item.range + initial.offset);
            let mut process = self.process("init", &[], initial);
            process.declaration.visibility = Visibility::Generated;
            let spec = self.spec.to_mut();
            spec.initial = Some(spec.processes.push(process));
        }
    }

    fn go_to(&mut self, checked: &Checked, site: Site) {
        self.span = span(self.source, checked.sites[site]);
    }

    fn sorts(&mut self, checked: &Checked) {
        let [falsehood, truth] = ["false", "true"].map(|it| self.library(it, &[], &Sort::Bool));
        self.spec.to_mut().semantics.booleans = Some(Booleans {
            truth: Symbol::Function(truth),
            falsehood: Symbol::Function(falsehood),
        });
        for (id, sort) in self.signature.sorts.iter_enumerated() {
            self.go_to(checked, sort.site);
            self.sort(&Sort::Named(id));
        }
        for alias in &self.signature.aliases {
            self.go_to(checked, alias.site);
            self.sort(&alias.sort);
        }
    }

    /// Terms are ordered by the ids of their constructors, so those are made in their own order.
    fn functions(&mut self, checked: &Checked) {
        for (id, named) in self.signature.sorts.iter_enumerated() {
            let sort = self.sort(&Sort::Named(id));
            for &constructor in named
                .constructors
                .iter()
                .skip(self.spec.sorts[sort].constructors.len())
            {
                self.function(checked, constructor);
                let constructor = self.tables.functions[&constructor];
                self.spec.to_mut().sorts[sort]
                    .constructors
                    .push(constructor);
            }
        }
        for function in self.signature.functions.indices() {
            if !self.tables.functions.contains_key(&function) {
                self.function(checked, function);
                self.define_accessor(function);
            }
        }
    }

    fn function(&mut self, checked: &Checked, id: tree::FunctionId) {
        let declared = &self.signature.functions[id];
        self.go_to(checked, declared.site);
        let (parameters, result) = match self.tables.constants.contains(&id) {
            true => (&[][..], &declared.sort),
            false => split(&declared.sort),
        };
        let function = self.generated(&declared.name, parameters, result);
        self.spec.to_mut().functions[function]
            .declaration
            .visibility = Visibility::Exported;
        self.tables.to_mut().functions.insert(id, function);
    }

    /// A variable of a sort that has no closed terms is a constant of its own.
    fn globals(&mut self, checked: &Checked) {
        for global in self
            .signature
            .globals
            .iter()
            .skip(self.tables.globals.len())
        {
            self.go_to(checked, global.site);
            let value = self.any_value(&global.sort, &mut Vec::new());
            let value =
                value.unwrap_or_else(|| call(self.generated(&global.name, &[], &global.sort), []));
            self.tables.to_mut().globals.push(value);
        }
    }

    /// For a sort whose values the engines compare by themselves.
    pub(super) fn note_equality(&mut self, sort: &Sort) {
        if self.facts(sort).has_synonyms {
            let equality = self.library("==", &[sort.clone(), sort.clone()], &Sort::Bool);
            let sort = self.sort(sort);
            self.spec.to_mut().equalities.insert(sort, equality);
        }
    }

    fn actions(&mut self, checked: &Checked) {
        for action in self.signature.actions.iter().skip(self.spec.actions.len()) {
            self.go_to(checked, action.site);
            for sort in &action.parameters {
                self.note_equality(sort);
            }
            let action = Action {
                declaration: self.declaration(&action.name, Visibility::Exported),
                parameters: Some(action.parameters.iter().map(|it| self.sort(it)).collect()),
                polarity: Polarity::Plain,
            };
            self.spec.to_mut().actions.push(action);
        }
    }

    fn process(
        &mut self,
        name: &str,
        sorts: &[Sort],
        placed: &Placed<tree::Definition>,
    ) -> Process {
        let declaration = self.declaration(name, Visibility::Exported);
        let scope = self.scope(&placed.item.body, SourceId::new(0), placed.offset);
        let parameters = scope.variables.indices().take(sorts.len());
        let definition = Definition {
            patterns: parameters.map(Term::variable).collect(),
            body: self.behaviour(&scope, placed.item.root, 0),
            span: declaration.span,
            variables: scope.variables,
        };
        Process {
            declaration,
            parameters: sorts.iter().map(|it| self.sort(it)).collect(),
            definitions: vec![definition],
        }
    }
}
