//! Sums as patterns: `n + 1` matches every integer, and binds `n` to the one before it.

use procalg_spec::{Behaviour, BehaviourKind, Builtin, Guard, Symbol, Term, VariableId};
use procalg_syntax::SyntaxKind::*;
use procalg_syntax::{AstNode, SyntaxNode, ast};

use super::is_capitalised;
use super::scope::Scope;

/// The variable that a sum binds. It is the only one without a value, stands once, and is only added
/// or subtracted, so each integer gives it one value.
pub(super) fn unknown(sum: &SyntaxNode, scope: &Scope) -> Option<ast::NameRef> {
    let variables = sum.descendants().filter_map(ast::Application::cast);
    let variables = variables
        .filter(|it| !it.has_brackets())
        .filter_map(|it| it.name());
    let mut unbound = variables.filter(|it| !scope.is_bound(&it.text()));
    let name = unbound.next().filter(|it| !is_capitalised(&it.text()))?;
    let is_sign = |it: ast::NameRef| matches!(it.token_kind(), PLUS | MINUS);
    let is_additive = |node: SyntaxNode| match node.kind() {
        PAREN | CHOICE => true,
        INFIX | PREFIX => node.children().filter_map(ast::NameRef::cast).all(is_sign),
        _ => false,
    };
    let outside = sum.parent();
    let mut around = name
        .syntax()
        .ancestors()
        .skip(2)
        .take_while(|it| Some(it) != outside.as_ref());
    (unbound.next().is_none() && around.all(is_additive)).then_some(name)
}

/// What `unknown` is, if the sum equals `total`.
pub(super) fn solution(sum: &Term, unknown: VariableId, mut total: Term) -> Term {
    let apply = |builtin, left, right| Term::apply(Symbol::Builtin(builtin), [left, right]);
    let mut rest = sum.root();
    while let Symbol::Builtin(builtin) = *rest.symbol() {
        (rest, total) = match rest.arguments()[..] {
            [only] => (only, Term::apply(Symbol::Builtin(builtin), [total])),
            [left, right] => match (builtin, right.variables().any(|it| it == unknown)) {
                (Builtin::Add, false) => (left, apply(Builtin::Subtract, total, right.to_term())),
                (Builtin::Add, true) => (right, apply(Builtin::Subtract, total, left.to_term())),
                (_, false) => (left, apply(Builtin::Add, total, right.to_term())),
                (_, true) => (right, apply(Builtin::Subtract, left.to_term(), total)),
            },
            _ => break,
        };
    }
    total
}

pub(super) fn substitute(behaviour: &mut Behaviour, unknown: VariableId, value: &Term) {
    let terms = match &mut behaviour.kind {
        BehaviourKind::Action(it) | BehaviourKind::Receive(it) => &mut it.arguments[..],
        BehaviourKind::Call(_, arguments) => arguments,
        BehaviourKind::Invoke(term)
        | BehaviourKind::Conditional {
            guard: Guard::Holds(term),
            ..
        } => std::slice::from_mut(term),
        _ => &mut [],
    };
    for term in terms {
        *term = term.substitute(|it| (it == unknown).then(|| value.clone()));
    }
    for operand in behaviour.operands_mut() {
        substitute(operand, unknown, value);
    }
}
