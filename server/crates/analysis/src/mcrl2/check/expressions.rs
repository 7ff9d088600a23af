//! Reads data expressions into nodes, and resolves their variables.

use procalg_spec::Code;
use procalg_syntax::TextRange;
use procalg_syntax::ast::mcrl2::{self as ast, AbstractionKind, Expression, LiteralValue};

use super::Checker;
use super::scope::Hiding;
use crate::Role;
use crate::mcrl2::builtins::{self, UPDATE};
use crate::mcrl2::infer::{NodeId, NodeKind};
use crate::mcrl2::notes::Term;
use crate::mcrl2::sort::Sort;

impl Checker<'_> {
    pub(super) fn expression(&mut self, written: Option<Expression>) -> NodeId {
        let Some(written) = written else {
            let end = TextRange::empty(self.root.text_range().end());
            return self.node(NodeKind::Error, Vec::new(), end);
        };
        let (kind, operands) = match &written {
            Expression::Paren(it) => return self.expression(it.expression()),
            Expression::Infix(it) => return self.infix(it),
            Expression::Application(it) => self.application(it),
            Expression::Literal(it) => (literal(it), Vec::new()),
            Expression::Prefix(it) => {
                let operator = self.operator(it.operator());
                (
                    NodeKind::Apply,
                    vec![operator, self.expression(it.operand())],
                )
            }
            Expression::Call(it) => {
                let mut operands = vec![self.expression(it.function())];
                operands.extend(self.expressions(it.arguments()));
                (NodeKind::Apply, operands)
            }
            Expression::Update(it) => {
                let update = self.head(NodeKind::Name(UPDATE.into(), None), it.range());
                let parts =
                    [it.function(), it.argument(), it.value()].map(|it| self.expression(it));
                (NodeKind::Apply, [&[update], &parts[..]].concat())
            }
            Expression::List(it) => (NodeKind::List, self.expressions(it.elements())),
            Expression::Set(it) => (NodeKind::Set, self.expressions(it.elements())),
            Expression::Bag(it) => {
                let parts = it.elements().flat_map(|it| [it.element(), it.count()]);
                (NodeKind::Bag, parts.map(|it| self.expression(it)).collect())
            }
            Expression::Comprehension(it) => self.comprehension(it),
            Expression::Abstraction(it) => self.abstraction(it),
            Expression::Where(it) => self.where_clause(it),
            Expression::Missing(_) => (NodeKind::Error, Vec::new()),
        };
        self.node(kind, operands, written.range())
    }

    pub(super) fn expressions(&mut self, all: impl Iterator<Item = Expression>) -> Vec<NodeId> {
        all.map(|it| self.expression(Some(it))).collect()
    }

    fn node(&mut self, kind: NodeKind, operands: Vec<NodeId>, range: TextRange) -> NodeId {
        self.terms.push(Some(self.notes.terms.len()));
        self.notes.terms.push(Term {
            range,
            sort: Sort::Error,
            expected: Sort::Unknown,
            is_closed: false,
        });
        self.inference.add(kind, operands, range)
    }

    /// A node that is no term of its own.
    pub(super) fn head(&mut self, kind: NodeKind, range: TextRange) -> NodeId {
        self.terms.push(None);
        self.inference.add(kind, Vec::new(), range)
    }

    fn application(&mut self, written: &ast::Application) -> (NodeKind, Vec<NodeId>) {
        let Some(name) = written.name() else {
            return (NodeKind::Error, Vec::new());
        };
        let kind = self.name(&name, written.has_brackets());
        if !written.has_brackets() {
            return (kind, Vec::new());
        }
        let mut operands = vec![self.head(kind, name.range())];
        operands.extend(self.expressions(written.arguments()));
        if operands.len() == 1 {
            let message = "only a process takes `()` or assignments";
            self.notes.error(Code::Syntax, written.range(), message);
            return (NodeKind::Error, operands);
        }
        (NodeKind::Apply, operands)
    }

    fn name(&mut self, name: &ast::NameRef, has_arguments: bool) -> NodeKind {
        let (text, range) = (name.text(), name.range());
        if let Some((kind, target)) = self.variable(&text, range) {
            self.notes.mention(range, Role::Use, target);
            return kind;
        }
        let signature = self.signature;
        let declared = signature.functions_named(&text).iter();
        let mut declared = declared.map(|&id| &signature.functions[id]);
        if declared.len() > 0 {
            let mention = self.notes.uses(range, declared.clone().map(|it| it.site));
            return match declared.any(|it| it.sort == Sort::Error) {
                true => NodeKind::Error,
                false => NodeKind::Name(text, Some(mention)),
            };
        }
        if !builtins::overloads(&text).is_empty() {
            return NodeKind::Name(text, None);
        }
        if (self.scope.is_open || self.scope.has_wildcards && text == "_") && !has_arguments {
            return self.open_variable(text, range);
        }
        self.unresolved_data(&text, range);
        NodeKind::Error
    }

    fn operator(&mut self, written: Option<ast::NameRef>) -> NodeId {
        let (name, range) = written
            .map(|it| (it.text(), it.range()))
            .unwrap_or_default();
        match builtins::overloads(&name) {
            [] => self.head(NodeKind::Error, range),
            _ => self.head(NodeKind::Name(name, None), range),
        }
    }

    /// A chain becomes applications of two operands each, without recursion.
    fn infix(&mut self, written: &ast::Infix) -> NodeId {
        let operands = written
            .operands()
            .map(|it| (it.range(), self.expression(Some(it))));
        let mut operands: Vec<_> = operands.collect();
        let mut operators: Vec<_> = written.operators().collect();
        let groups_right = written.groups_right();
        if groups_right {
            operands.reverse();
            operators.reverse();
        }
        let Some(&(mut range, mut whole)) = operands.first() else {
            return self.expression(None);
        };
        for (operator, &(next_range, next)) in operators.into_iter().zip(&operands[1..]) {
            let operator = self.operator(Some(operator));
            let (left, right) = if groups_right {
                (next, whole)
            } else {
                (whole, next)
            };
            range = range.cover(next_range);
            whole = self.node(NodeKind::Apply, vec![operator, left, right], range);
        }
        whole
    }

    fn comprehension(&mut self, written: &ast::Comprehension) -> (NodeKind, Vec<NodeId>) {
        let variables = self.binders(written.binder(), written.range(), Hiding::SameSort);
        let body = self.expression(written.body());
        self.unbind(&variables);
        let kind = match variables[..] {
            [only] => NodeKind::Comprehension(only, self.body.variables[only].sort.clone()),
            _ => NodeKind::Error,
        };
        (kind, vec![body])
    }

    fn abstraction(&mut self, written: &ast::Abstraction) -> (NodeKind, Vec<NodeId>) {
        let variables = self.binders(written.binders(), written.range(), Hiding::SameSort);
        let body = self.expression(written.body());
        self.unbind(&variables);
        let kind = match written.kind() {
            AbstractionKind::Forall => NodeKind::Forall(variables),
            AbstractionKind::Exists => NodeKind::Exists(variables),
            AbstractionKind::Lambda => {
                let sorts = variables
                    .iter()
                    .map(|&it| self.body.variables[it].sort.clone());
                let sorts = sorts.collect();
                NodeKind::Lambda(variables, sorts)
            }
        };
        (kind, vec![body])
    }

    /// Each variable has the sort that its value has on its own.
    fn where_clause(&mut self, written: &ast::Where) -> (NodeKind, Vec<NodeId>) {
        let (mut names, mut operands) = (Vec::new(), Vec::new());
        for assignment in written.assignments() {
            let value = self.expression(assignment.value());
            let typed = self.inference.on_its_own(value);
            if let Some(name) = assignment.name() {
                names.push((name, self.inference.sort(typed).clone()));
                operands.push(value);
            }
        }
        let scope = written.body().map_or(written.range(), |it| it.range());
        let variables = self.bind(names, scope, Hiding::SameSort);
        for (&variable, &value) in variables.iter().zip(&operands) {
            let value = &self.inference.nodes[value];
            if let (NodeKind::List | NodeKind::Set | NodeKind::Bag, []) =
                (&value.kind, &value.operands[..])
            {
                self.scope.empty.insert(variable, value.kind.clone());
            }
        }
        operands.push(self.expression(written.body()));
        self.unbind(&variables);
        (NodeKind::Where(variables), operands)
    }
}

fn literal(written: &ast::Literal) -> NodeKind {
    match written.value() {
        Some(LiteralValue::Integer(digits)) => NodeKind::Number(digits),
        Some(LiteralValue::Boolean(value)) => NodeKind::Bool(value),
        _ => NodeKind::Error,
    }
}
