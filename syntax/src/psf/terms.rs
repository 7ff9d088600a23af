//! Data terms, with the operators that users declare.

use crate::SyntaxKind::*;
use crate::grammar::{self, parenthesised};
use crate::parser::{Completed, Parser};

/// All infix operators have one priority, so a term is one flat chain.
pub(super) fn term(p: &mut Parser) -> Completed {
    let first = operand(p);
    if !at_infix(p) {
        return first;
    }
    let marker = p.precede(first);
    while at_infix(p) {
        p.node(NAME_REF, operator);
        operand(p);
    }
    p.complete(marker, INFIX)
}

fn operand(p: &mut Parser) -> Completed {
    if p.at_name() {
        return p.node(APPLICATION, |p| application(p, true));
    }
    match p.current() {
        L_PAREN => parenthesised(p, term),
        _ if at_operator(p) => p.nested(PREFIX, |p| {
            p.node(NAME_REF, operator);
            operand(p);
        }),
        _ => p.missing("a term"),
    }
}

pub(super) fn starts_term(p: &Parser) -> bool {
    p.at(IDENT) || p.at(L_PAREN)
}

/// An atom or a process, with its arguments.
pub(super) fn atom(p: &mut Parser) -> Completed {
    if !p.at_name() {
        return p.missing("an atom");
    }
    p.node(APPLICATION, |p| application(p, false))
}

fn application(p: &mut Parser, is_term: bool) {
    if at_qualifier(p, is_term) {
        p.node(QUALIFIER, |p| {
            p.leaf(NAME_REF);
            p.bump();
        });
    }
    grammar::application(p, term, starts_term);
}

/// In a term `A.b` can only be a qualified name, but in a process it may be a sequence.
fn at_qualifier(p: &Parser, is_term: bool) -> bool {
    let Some(qualifies) = p.qualifies else {
        return false;
    };
    let position = p.position();
    if !(p.nth(1) == DOT && p.nth(2) == IDENT && p.is_joint(position) && p.is_joint(position + 1)) {
        return false;
    }
    qualifies(p.text(), p.text_at(position + 2)) || is_term && !is_dotted_operator(p, position + 1)
}

/// In `{ x | x in S }` the bar is not an operator.
fn at_infix(p: &Parser) -> bool {
    at_operator(p) && !(p.at(PIPE) && p.nth(2) == IN_KW)
}

pub(super) fn at_operator(p: &Parser) -> bool {
    match p.current() {
        OPERATOR | PLUS | STAR | BACKSLASH | PIPE | PIPE2 | R_ANGLE => true,
        DOT => is_dotted_operator(p, p.position()),
        _ => false,
    }
}

/// `.and.` is three words, because in a process it is part of a sequence.
fn is_dotted_operator(p: &Parser, position: usize) -> bool {
    let name = p.kind_at(position + 1);
    (name == IDENT || name.is_keyword())
        && p.kind_at(position + 2) == DOT
        && p.is_joint(position)
        && p.is_joint(position + 1)
}

fn operator(p: &mut Parser) {
    p.glue(OPERATOR, if p.at(DOT) { 3 } else { 1 });
}

pub(super) fn at_operator_name(p: &Parser) -> bool {
    p.at(UNDERSCORE) || at_operator(p)
}

/// The content of a name such as `_&_` or `~_`.
pub(super) fn operator_name(p: &mut Parser) {
    p.eat(UNDERSCORE);
    if !at_operator(p) {
        return p.expected("an operator such as `&` or `.and.`");
    }
    operator(p);
    p.expect(UNDERSCORE);
}
