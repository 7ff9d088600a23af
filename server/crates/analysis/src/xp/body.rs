//! Runs the type checker over what stands between the braces of a module's declarations.

use std::sync::Arc;

use procalg_spec::{ActionId, Code, Communication, Definition, Equation, ProcessId, Symbol};
use procalg_syntax::{AstNode, Fix, TextRange, ast};

use super::signatures::declarations;
use super::table::{Declared, Table, written};
use crate::check::{Checker, Finding, MAX_FINDINGS, Record, Setting, Tables};
use crate::object::Object;
use crate::{Diagnostic, SymbolKind};

/// The entries that have no fault, and the faults of the others.
#[derive(Default)]
pub(super) struct Body {
    pub equations: Vec<Equation>,
    pub communications: Vec<(Communication, ast::Communication)>,
    pub definitions: Vec<(ProcessId, Definition)>,
    pub findings: Vec<Finding>,
    /// Set it to have names and terms recorded.
    pub record: Option<Record>,
}

impl Body {
    pub fn check(
        &mut self,
        module: &ast::Module,
        table: &Table,
        setting: Setting,
        tables: &mut dyn Tables,
    ) {
        for (last, (_, declaration)) in declarations(module).enumerate() {
            if !declaration.has_body() || declaration.origin().is_some() {
                continue;
            }
            let scope = Declared { table, last };
            let mut checker = Checker::new(setting, &scope, tables);
            checker.record = self.record.take();
            checker.findings = std::mem::take(&mut self.findings);
            self.attributes(&mut checker, &declaration, &table.entry(last).object);
            (self.record, self.findings) = (checker.record, checker.findings);
            self.findings.truncate(MAX_FINDINGS);
        }
    }

    fn attributes(
        &mut self,
        checker: &mut Checker,
        declaration: &ast::Declaration,
        object: &Arc<Object>,
    ) {
        checker.declare_binders(declaration);
        let first = checker.findings.len();
        for written in declaration.equations() {
            let Some(equation) = checker.equation(&written) else {
                continue;
            };
            if *equation.left.root().symbol() == Symbol::Function(checker.id(object)) {
                self.equations.push(equation);
            } else if let Some(left) = written.conclusion().and_then(|it| it.left()) {
                report_stranger(checker, left.range(), object, "the left-hand side");
            }
        }
        for written in declaration.communications() {
            let Some(communication) = checker.communication_of_declared(&written) else {
                continue;
            };
            if communication.result() == Some(checker.id::<ActionId>(object)) {
                self.communications.push((communication, written));
            } else if let Some(result) = written.result() {
                report_stranger(checker, result.range(), object, "the result");
            }
        }
        for written in declaration.definitions() {
            let Some((process, definition)) = checker.definition(&written) else {
                continue;
            };
            if process == checker.id::<ProcessId>(object) {
                self.definitions.push((process, definition));
            } else if let Some(head) = written.head() {
                report_stranger(checker, head.range(), object, "the head");
            }
        }
        if !declaration.is_broken() {
            check_variables(checker, declaration, checker.findings.len() == first);
        }
    }
}

/// What stands in an object's braces defines that object alone.
fn report_stranger(checker: &mut Checker, range: TextRange, object: &Object, part: &str) {
    let message = format!(
        "these braces define `{}`, so {part} must apply that",
        written(object)
    );
    checker.report(Diagnostic::error(Code::TypeMismatch, range, message));
}

/// A name without brackets is a variable. The type checker also takes a constant there, as a user
/// may type one so.
fn check_variables(checker: &mut Checker, declaration: &ast::Declaration, is_sound: bool) {
    let nodes = || declaration.syntax().descendants();
    let variables = nodes().filter_map(|node| Some(ast::Binder::cast(node)?.name()?.text()));
    let variables: rustc_hash::FxHashSet<_> = variables.collect();
    for bare in nodes()
        .filter_map(ast::Application::cast)
        .filter(|it| !it.has_brackets())
    {
        let Some(name) = bare
            .name()
            .map(|name| name.text())
            .filter(|name| !variables.contains(name))
        else {
            continue;
        };
        if checker
            .named(&name, &[SymbolKind::Function])
            .iter()
            .any(|it| it.parameters.is_empty())
        {
            let message =
                format!("there is no variable `{name}`; the constant is written `{name}()`");
            let mut error = Diagnostic::error(Code::UnresolvedName, bare.range(), message);
            let range = TextRange::empty(bare.range().end());
            error.fixes.push(Fix {
                title: "Insert `()`".to_owned(),
                range,
                replacement: "()".to_owned(),
            });
            checker.report(error);
        }
    }
    for variable in checker
        .take_declared()
        .iter()
        .filter(|it| is_sound && !it.is_used.get())
    {
        let message = format!("the variable `{}` is never used", variable.name);
        checker.report(Diagnostic::warning(Code::Unused, variable.range, message));
    }
}
