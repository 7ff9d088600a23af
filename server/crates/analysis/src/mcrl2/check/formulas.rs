//! The data in a formula about mCRL2.
//!
//! An expression is lowered only once all is checked. Until then, its term holds just its number.

use procalg_spec::{self as spec, Code, Guard, Label, MentionedLabel, Polarity, Symbol, Term};
use procalg_syntax::ast::mcrl2 as ast;
use procalg_syntax::{AstNode, SyntaxNode, TextRange};
use smol_str::SmolStr;

use super::Checker;
use super::scope::Hiding;
use crate::SymbolKind;
use crate::mcrl2::sort::Sort;
use crate::mcrl2::tree::{BehaviourKind, DataId, Variable, VariableId};
use crate::questions::{Data, Overload};

/// The expression that a term stands for, unless it is a variable.
pub(in crate::mcrl2) fn reference(term: &Term) -> Option<DataId> {
    match term.root().symbol() {
        Symbol::Function(number) => Some(DataId::new(number.index())),
        _ => None,
    }
}

fn referring(expression: DataId) -> Term {
    Term::leaf(Symbol::Function(spec::FunctionId::new(expression.index())))
}

impl Checker<'_> {
    fn with_wildcards<T>(&mut self, is_open: bool, check: impl FnOnce(&mut Self) -> T) -> T {
        (self.scope.has_wildcards, self.scope.is_open) = (true, is_open);
        let result = check(self);
        (self.scope.has_wildcards, self.scope.is_open) = (false, false);
        result
    }

    fn multi_action(&mut self, written: &ast::Label) -> Option<Label> {
        if let Some(hidden) = written.hidden() {
            return Some(Label::Silent(Some(Box::new(self.multi_action(&hidden)?))));
        }
        let actions = Vec::from_iter(written.actions().map(|it| self.action(&it)));
        let mut labels = Vec::new();
        for (action, arguments) in actions.into_iter().collect::<Option<Vec<_>>>()? {
            labels.push(Label::Visible {
                name: self.signature.actions[action].name.clone(),
                polarity: Polarity::Plain,
                arguments: arguments.into_iter().map(referring).collect(),
            });
        }
        Some(match labels.len() {
            0 => Label::Silent(None),
            1 => labels.remove(0),
            _ => Label::Multi(labels),
        })
    }
}

impl Data for Checker<'_> {
    type Sort = Sort;

    fn sort(&mut self, written: Option<SyntaxNode>) -> Sort {
        Checker::sort(self, written.and_then(ast::Sort::cast))
    }

    fn bind(&mut self, name: &ast::Name, sort: &Sort, scope: TextRange) -> spec::VariableId {
        let variables = Checker::bind(
            self,
            vec![(name.clone(), sort.clone())],
            scope,
            Hiding::AnySort,
        );
        spec::VariableId::new(variables[0].index())
    }

    fn unbind(&mut self, variable: spec::VariableId) {
        Checker::unbind(self, &[VariableId::new(variable.index())]);
    }

    fn wildcard(&mut self, sort: &Sort, range: TextRange) -> spec::VariableId {
        let (name, sort) = ("_".into(), sort.clone());
        spec::VariableId::new(
            self.body
                .variables
                .push(Variable { name, sort, range })
                .index(),
        )
    }

    fn term(&mut self, written: SyntaxNode, sort: &Sort, place: &str) -> Option<Term> {
        let node = self.expression(ast::Expression::cast(written));
        Some(referring(self.data(node, sort, || place.to_owned())))
    }

    fn condition(&mut self, left: SyntaxNode, _: Option<SyntaxNode>) -> Option<Guard> {
        let (range, node) = (
            left.text_range(),
            self.expression(ast::Expression::cast(left)),
        );
        let own = self.inference.as_far_as_possible(node);
        let mut sort = Sort::Bool;
        if matches!(self.inference.sort(own), Sort::Number(_))
            && self.inference.of_sort(node, &sort).is_err()
        {
            let message = "`val` of a number is not supported: a formula is true or false, and has no quantitative operators";
            self.notes.error(Code::Unsupported, range, message);
            sort = Sort::Error;
        }
        let condition = self.data(node, &sort, || "the condition in `val`".to_owned());
        Some(Guard::Holds(referring(condition)))
    }

    fn label(&mut self, written: SyntaxNode, is_open: bool) -> Option<MentionedLabel> {
        let written = ast::Label::cast(written)?;
        self.with_wildcards(is_open, |this| this.multi_action(&written))
            .map(MentionedLabel::Checked)
    }

    fn call(&mut self, written: SyntaxNode) -> Option<(spec::ProcessId, Vec<Term>)> {
        let (written, signature) = (ast::Application::cast(written)?, self.signature);
        let name = written.name()?;
        if signature.processes_named(&name.text()).is_empty() {
            self.unresolved(&name, "process", signature.names.processes.keys());
            return None;
        }
        if written.is_assignment() {
            let message = "`at` takes all arguments in their order, with `_` for any value";
            self.notes.error(Code::Syntax, written.range(), message);
            return None;
        }
        let BehaviourKind::Call(process, arguments) =
            self.with_wildcards(false, |this| this.action_or_call(&written))
        else {
            return None;
        };
        Some((
            spec::ProcessId::new(process.index()),
            arguments.into_iter().map(referring).collect(),
        ))
    }

    fn take_introduced(&mut self) -> Vec<(spec::VariableId, SmolStr)> {
        let mut introduced = Vec::new();
        for id in std::mem::take(&mut self.scope.opened) {
            let Variable { name, sort, range } = self.body.variables[id].clone();
            if sort.has_unknown()
                && self.inference.faults.is_empty()
                && self.notes.first_error().is_none()
            {
                let message = format!(
                    "the place of `{name}` does not tell its sort; bind a variable with a quantifier"
                );
                self.notes.error(Code::AmbiguousName, range, message);
            }
            introduced.push((spec::VariableId::new(id.index()), name));
        }
        introduced
    }

    fn overloads(&mut self, name: &str, kind: SymbolKind) -> Vec<Overload<Sort>> {
        let signature = self.signature;
        let overload = |position, parameters: &[Sort]| Overload {
            position,
            name: name.into(),
            parameters: parameters.to_vec(),
        };
        let (actions, processes) = (
            signature.actions_named(name).iter(),
            signature.processes_named(name).iter(),
        );
        match kind {
            SymbolKind::Atom => actions
                .map(|&id| overload(id.index(), &signature.actions[id].parameters))
                .collect(),
            _ => processes
                .map(|&id| overload(id.index(), &signature.processes[id].parameters))
                .collect(),
        }
    }

    fn mention(&mut self, name: &ast::NameRef, _: SymbolKind) {
        let (text, signature) = (name.text(), self.signature);
        let actions = signature
            .actions_named(&text)
            .iter()
            .map(|&it| signature.actions[it].site);
        let processes = signature
            .processes_named(&text)
            .iter()
            .map(|&it| signature.processes[it].site);
        self.notes.uses(name.range(), actions.chain(processes));
    }
}
