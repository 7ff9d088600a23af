//! The data in a formula about PSF, μCRL, XP or TIL.

mod own;

use std::sync::Arc;

use procalg_spec::{
    Code, Guard, Label, MentionedLabel, Polarity, ProcessId, Specification, Term, VariableId,
};
use procalg_syntax::{AstNode, FormulaContext, SyntaxNode, TextRange, ast, parse_formula};
use smol_str::SmolStr;

use super::names::Mention;
use super::{Checker, Record, Scope, Setting, Tables, Unbound, Variable};
use crate::object::Object;
use crate::questions::{self, Data, Lowered, Overload, Question};
use crate::{Diagnostic, Role, SymbolKind};
pub(crate) use own::Additions;
use own::Extended;

/// No object of a module has an id that is near this.
const UNUSED_IDS: usize = 1 << 31;

/// What a formula is checked against.
pub(crate) struct FormulaSetting<'a> {
    pub setting: Setting,
    pub scope: &'a dyn Scope,
    pub tables: &'a mut dyn Tables,
    /// The specification that the scope is of, if that is flat.
    pub spec: Option<&'a Specification>,
}

struct Sorted<'a, 'c> {
    checker: &'a mut Checker<'c>,
    spec: Option<&'a Specification>,
    introduced: Vec<(VariableId, SmolStr)>,
}

pub(crate) fn check_formula(question: Question, against: FormulaSetting) -> (Lowered, Record) {
    let FormulaSetting {
        setting,
        scope,
        tables,
        spec,
    } = against;
    let context = FormulaContext {
        language: Some(setting.language),
        is_qualified: Some(&|module, name| crate::reader::is_qualified(scope, module, name)),
        has_action: &|name| {
            scope
                .named(name)
                .iter()
                .any(|it| it.kind == SymbolKind::Atom)
        },
    };
    let parse = parse_formula(question.kind, &question.source.text, &context);
    let blocks = questions::declarations(&parse);
    let sections = Vec::from_iter(
        blocks
            .iter()
            .flat_map(SyntaxNode::children)
            .filter_map(ast::Section::cast),
    );
    let counts = spec.map_or([UNUSED_IDS; 3], |it| {
        [it.sorts.len(), it.functions.len(), it.actions.len()]
    });
    let mut scope = Extended {
        base: scope,
        counts,
        own: Vec::new(),
    };
    let mut notes = (Some(Record::default()), Vec::new());
    for are_sorts in [true, false] {
        let mut checker = Checker::new(setting, &scope, tables);
        (checker.record, checker.findings) = notes;
        let own = checker.own_objects(&sections, are_sorts, &scope);
        notes = (checker.record, checker.findings);
        scope.own.extend(own);
    }
    let mut checker = Checker::new(setting, &scope, tables);
    (checker.record, checker.findings) = notes;
    let equations = checker.own_equations(&sections, &scope.own);
    let mut data = Sorted {
        checker: &mut checker,
        spec,
        introduced: Vec::new(),
    };
    let mut lowered = questions::lower(question, &context, &parse, &mut data);
    let objects = scope.own.clone();
    lowered.additions = (!objects.is_empty()).then_some(Additions {
        setting,
        objects,
        equations,
    });
    let variables = checker.take_variables();
    let faults = checker.findings.into_iter().map(|it| it.diagnostic);
    (
        lowered.with(variables, faults),
        checker.record.unwrap_or_default(),
    )
}

impl Data for Sorted<'_, '_> {
    type Sort = Arc<Object>;

    fn sort(&mut self, written: Option<SyntaxNode>) -> Arc<Object> {
        let mention = written
            .and_then(ast::Application::cast)
            .and_then(|it| Mention::heading(&it));
        let sort = mention.and_then(|it| self.checker.single(&it, &[SymbolKind::Sort]));
        sort.unwrap_or_else(|| Object::unknown_sort("?"))
    }

    fn bind(&mut self, name: &ast::Name, sort: &Arc<Object>, scope: TextRange) -> VariableId {
        let variable = Variable::new(name.text(), sort.clone(), name.range());
        self.checker.note_declaration(&variable, scope);
        self.checker.bind(variable)
    }

    fn unbind(&mut self, variable: VariableId) {
        self.checker.variables.hide(variable);
    }

    fn wildcard(&mut self, sort: &Arc<Object>, range: TextRange) -> VariableId {
        let variable = self
            .checker
            .bind(Variable::new("_".into(), sort.clone(), range));
        self.unbind(variable);
        variable
    }

    fn term(&mut self, written: SyntaxNode, sort: &Arc<Object>, place: &str) -> Option<Term> {
        let term = self.checker.read(ast::Term::cast(written), Unbound::Binds);
        self.checker.settle_as(term, sort, place)
    }

    fn condition(&mut self, left: SyntaxNode, right: Option<SyntaxNode>) -> Option<Guard> {
        let checker = &mut *self.checker;
        let range = left.text_range();
        let left = checker.read(ast::Term::cast(left), Unbound::Binds);
        if let Some(right) = right {
            let right = checker.read(ast::Term::cast(right), Unbound::Binds);
            let [left, right] = checker.settle_alike(&[left, right])?.try_into().ok()?;
            return Some(Guard::Equal(left, right));
        }
        let names: &[&str] = if checker.is_mcrl() {
            &["T"]
        } else {
            &["true", "T"]
        };
        let mut truths = Vec::from_iter(
            names
                .iter()
                .flat_map(|&it| checker.named(&it.into(), &[SymbolKind::Function])),
        );
        truths.retain(|it| {
            it.parameters.is_empty()
                && it
                    .result
                    .as_ref()
                    .is_some_and(|it| !checker.is_mcrl() || it.name == "Bool")
        });
        let fitting = truths.iter().find(|it| {
            it.result
                .as_ref()
                .is_some_and(|it| checker.admits(left, it))
        });
        let Some(truth) = fitting.or(truths.first()) else {
            let message = "the specification has no constant `true`, so `val` takes an equation, as in `val(x = y)`";
            checker.report(Diagnostic::error(Code::TypeMismatch, range, message));
            return None;
        };
        let term = checker.settle_as(left, truth.result.as_ref()?, "the condition in `val`")?;
        Some(match checker.is_mcrl() {
            true => Guard::Holds(term),
            false => Guard::Equal(term, Term::leaf(checker.tables.function(truth))),
        })
    }

    fn label(&mut self, written: SyntaxNode, is_open: bool) -> Option<MentionedLabel> {
        let unbound = if is_open {
            Unbound::Declares
        } else {
            Unbound::Wildcards
        };
        let written = ast::Label::cast(written)?;
        self.introducing(|this| this.visible_or_silent(&written, unbound))
            .map(MentionedLabel::Checked)
    }

    fn call(&mut self, written: SyntaxNode) -> Option<(ProcessId, Vec<Term>)> {
        let (written, kinds) = (ast::Application::cast(written)?, &[SymbolKind::Process]);
        let (process, arguments) = self.introducing(|this| {
            this.checker
                .call(&written, kinds, Role::Use, Unbound::Wildcards)
        })?;
        Some((self.checker.id(&process), arguments))
    }

    fn take_introduced(&mut self) -> Vec<(VariableId, SmolStr)> {
        std::mem::take(&mut self.introduced)
    }

    fn overloads(&mut self, name: &str, kind: SymbolKind) -> Vec<Overload<Arc<Object>>> {
        let objects = self.checker.named(&name.into(), &[kind]);
        let overload = |object: &Arc<Object>| {
            let position = self.checker.tables.position(object);
            let action = (kind == SymbolKind::Atom)
                .then(|| self.action_name(position))
                .flatten();
            Overload {
                position,
                name: action.unwrap_or_else(|| object.name.clone()),
                parameters: object.parameters.to_vec(),
            }
        };
        objects.iter().map(overload).collect()
    }

    fn mention(&mut self, name: &ast::NameRef, kind: SymbolKind) {
        let objects = self.checker.named(&name.text(), &[kind]);
        self.checker.note(name.range(), Role::Use, &objects);
    }
}

impl Sorted<'_, '_> {
    /// The name that labels have for an atom of the specification.
    fn action_name(&self, position: usize) -> Option<SmolStr> {
        Some(
            self.spec?
                .actions
                .raw
                .get(position)?
                .declaration
                .name
                .clone(),
        )
    }

    fn introducing<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        let known = self.checker.variables.count();
        let result = check(self);
        let variables = &self.checker.variables;
        let new = (known..variables.count()).map(VariableId::new);
        self.introduced
            .extend(new.map(|it| (it, variables.name(it).clone())));
        result
    }

    fn visible_or_silent(&mut self, written: &ast::Label, unbound: Unbound) -> Option<Label> {
        if written.is_silent() {
            return Some(Label::Silent(match written.hidden() {
                Some(hidden) => Some(Box::new(self.visible_or_silent(&hidden, unbound)?)),
                None => None,
            }));
        }
        let term = self.checker.label(&written.application()?, unbound)?;
        Some(Label::Visible {
            name: self
                .action_name(term.action.index())
                .or_else(|| Some(written.application()?.name()?.text()))?,
            polarity: Polarity::Plain,
            arguments: term.arguments,
        })
    }
}
