//! Checks a `var` section, an equation, a process or `init`. Each is the root of a tree of its own.

use procalg_spec::Code;
use procalg_syntax::ast::mcrl2 as ast;
use procalg_syntax::{AstNode, TextRange};

use super::scope::Hiding;
use super::{Checker, SharedVariables};
use crate::mcrl2::infer::{NodeId, NodeKind, Purpose, TypedId};
use crate::mcrl2::notes::Notes;
use crate::mcrl2::sort::Sort;
use crate::mcrl2::tree::{Definition, Equation, Signature};
use crate::{Diagnostic, Role, Severity};

/// The variables are the locals of the notes.
pub(in crate::mcrl2) fn variables(signature: &Signature, section: &ast::Section) -> Notes {
    let mut checker = Checker::new(signature, section.syntax().clone());
    let (mut names, mut broken) = (Vec::new(), Vec::new());
    for declaration in section.declarations() {
        let mut sort = checker.sort(declaration.sort());
        if declaration.is_broken() {
            sort = Sort::Error;
            broken.push(declaration.range());
        }
        names.extend(declaration.names().map(|name| (name, sort.clone())));
    }
    checker.bind(names, section.range(), Hiding::AnySort);
    let (_, mut notes) = checker.finish();
    (notes.diagnostics).retain(|it| !broken.iter().any(|range| range.contains_range(it.range)));
    notes
}

/// There is no equation if it cannot be a rewrite rule. mCRL2 passes over those too.
pub(in crate::mcrl2) fn equation(
    signature: &Signature,
    shared: &SharedVariables,
    written: &ast::Equation,
) -> (Option<Equation>, Notes) {
    let mut checker = Checker::new(signature, written.syntax().clone());
    checker.scope.shared = Some(shared);
    let left = checker.expression(written.left());
    let given = checker.body.variables.len();
    let is_rule = checker.mark_head(left);
    let condition = written.condition().map(|it| checker.expression(Some(it)));
    let right = checker.expression(written.right());

    let condition = condition.map(|it| checker.data(it, &Sort::Bool, || "a condition".to_owned()));
    let (left, right, is_strict) = checker.sides(left, right);
    let sort = checker.inference.sort(left).clone();
    let (left, right) = (
        checker.keep(left, &Sort::Unknown),
        checker.keep(right, &sort),
    );
    let mut unbound: Vec<_> = checker.scope.used.values().copied().collect();
    unbound.retain(|it| it.index() >= given);
    let (body, mut notes) = checker.finish();

    let is_sound = notes.first_error().is_none();
    if is_sound && !is_rule {
        let message =
            "this equation is never applied, because no function heads its left-hand side";
        notes.warn(Code::VariableLhs, body.data[left].range, message);
    } else if is_sound && let Some(&first) = unbound.iter().min() {
        let variable = &body.variables[first];
        let message = format!(
            "this equation is never applied, because its left-hand side gives `{}` no value",
            variable.name
        );
        notes.diagnostics.push(Diagnostic {
            severity: if is_strict {
                Severity::Error
            } else {
                Severity::Warning
            },
            ..Diagnostic::warning(Code::UnboundVariable, variable.range, message)
        });
    }
    let equation = Equation {
        body,
        condition,
        left,
        right,
        range: written.range(),
    };
    ((is_rule && unbound.is_empty()).then_some(equation), notes)
}

pub(in crate::mcrl2) fn definition(
    signature: &Signature,
    written: &ast::Definition,
) -> (Definition, Notes) {
    let mut checker = Checker::new(signature, written.syntax().clone());
    let parameters = checker.binders(written.binders(), written.range(), Hiding::AnySort);
    checker.scope.parameters = Some(parameters);
    checker.into_definition(written.body(), written.range())
}

pub(in crate::mcrl2) fn initial(
    signature: &Signature,
    written: &ast::Initial,
) -> (Definition, Notes) {
    let checker = Checker::new(signature, written.syntax().clone());
    checker.into_definition(written.process(), written.range())
}

impl Checker<'_> {
    pub fn into_definition(
        mut self,
        process: Option<ast::Process>,
        range: TextRange,
    ) -> (Definition, Notes) {
        let root = self.process(process);
        let (body, notes) = self.finish();
        (Definition { body, root, range }, notes)
    }

    /// Notes the function that a left-hand side defines. Returns whether there is one.
    fn mark_head(&mut self, left: NodeId) -> bool {
        let mut head = &self.inference.nodes[left];
        while let NodeKind::Apply = head.kind {
            head = &self.inference.nodes[head.operands[0]];
        }
        if let NodeKind::Name(_, Some(mention)) = head.kind {
            self.notes.mentions[mention].role = Role::DefinitionHead;
        }
        matches!(head.kind, NodeKind::Name(..) | NodeKind::Error)
    }

    /// The left side alone tells the sort. If it leaves a part of it open, the right side fills that
    /// in, and only then does mCRL2 refuse a variable without a value.
    fn sides(&mut self, left: NodeId, right: NodeId) -> (TypedId, TypedId, bool) {
        let typed_left = self.inference.on_its_own(left);
        let sort = self.inference.sort(typed_left).clone();
        let typed_right = self.side(right, &sort);
        if !sort.has_unknown() {
            return (typed_left, typed_right, false);
        }
        let sort = self.inference.sort(typed_right).clone();
        if sort.has_unknown() {
            let range = self.inference.nodes[left].range;
            let message = "neither side of this equation tells its sort";
            self.notes.error(Code::AmbiguousName, range, message);
        }
        (self.side(left, &sort), typed_right, true)
    }

    fn side(&mut self, node: NodeId, sort: &Sort) -> TypedId {
        if *sort == Sort::Error {
            return self.inference.as_far_as_possible(node);
        }
        self.inference
            .of_same_sort(node, sort)
            .unwrap_or_else(|fault| {
                let purpose = Purpose::Described("this side of the equation".to_owned());
                self.inference.faults.push(*fault.about(node, purpose));
                self.inference.as_far_as_possible(node)
            })
    }
}
