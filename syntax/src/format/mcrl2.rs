//! The rules for mCRL2, where it has a form of its own or writes a shared one otherwise.

use super::expressions::{application, form_body, leading_operators, set, trailing_operators};
use super::gap::{Break, Indent, STEP};
use super::parts::Parts;
use super::sections;
use crate::SyntaxKind::*;

pub(super) fn rule(parts: &mut Parts) {
    match parts.node.kind() {
        DECLARATION | BINDER | PROJECTION | BAG_ELEMENT => declaration(parts),
        EQUATION if parts.kind(1) == ARROW => {
            parts.allow_beside(2, 1, parts.fill(2), parts.beside(0, STEP));
        }
        BODY | EQUATION => {}
        CONTAINER_SORT | UPDATE | PREFIX => parts.join(1, 0),
        FUNCTION_SORT => parts.allow_beside(1, 2, parts.overflow(1), parts.beside(0, 0)),
        PRODUCT_SORT | SYNCHRONISATION => trailing_operators(parts, false),
        STRUCTURED_SORT => structured_sort(parts),
        CONSTRUCTOR => constructor(parts),
        CALL => application(parts),
        INFIX => infix(parts),
        BAG_ENUMERATION | ACTION_SET => set(parts, 0),
        COMPREHENSION => {
            set(parts, 0);
            parts.gap(2).indent = parts.beside(0, 1);
        }
        ASSIGNMENT => parts.allow(2, Break::Never, parts.beside(0, STEP)),
        WHERE => where_clause(parts),
        ABSTRACTION | QUANTIFIED | DISTRIBUTION => binding(parts),
        IF_THEN => conditional(parts),
        BRANCH => branch(parts),
        _ => sections::rule(parts),
    }
}

/// `a, b: S` or `A = S`.
fn declaration(parts: &mut Parts) {
    if let Some(colon) = parts.find(COLON) {
        parts.join(colon, 0);
    }
    let sign = parts.find(COLON).or_else(|| parts.find(EQ));
    parts.list(1..sign.unwrap_or(parts.last()), parts.beside(0, 0));
    if let Some(sign) = sign.filter(|_| parts.node.kind() == DECLARATION) {
        let breaks = match parts.kind(sign + 1) {
            STRUCTURED_SORT => Break::Never,
            _ => parts.overflow(sign + 1),
        };
        parts.allow(sign + 1, breaks, parts.beside(0, STEP));
    }
}

/// Bare constructors fill the lines, and others have one each.
fn structured_sort(parts: &mut Parts) {
    let is_bare = parts.node.children().all(|it| it.children().count() == 1);
    let (whole, indent) = (Break::Unless(parts.whole()), parts.beside(1, 0));
    let is_trailing = has_remark_after_operator(parts, 2);
    for bar in (2..=parts.last()).step_by(2) {
        let breaks = if is_bare { parts.fill(bar + 1) } else { whole };
        parts.gap(bar + 1).indent = indent;
        parts.gap(bar).indent = parts.beside(1, -STEP);
        if !is_trailing {
            parts.allow_beside(bar, bar + 1, breaks, parts.beside(1, -STEP));
        } else if parts.word(bar).comments.is_empty() {
            parts.allow_beside(bar + 1, bar, breaks, indent);
        }
    }
}

/// Whether a comment follows an operator at the end of a line, which holds the operator there.
fn has_remark_after_operator(parts: &Parts, first: usize) -> bool {
    let mut operators = (first..parts.last()).step_by(2);
    operators.any(|it| !parts.word(it + 1).comments.is_empty() && !parts.word(it).starts_line())
}

fn constructor(parts: &mut Parts) {
    parts.join(1, 0);
    if parts.kind(1) == L_PAREN {
        parts.gap(2).indent = parts.beside(1, 1);
        parts.list(parts.later(), parts.beside(1, 1));
    }
    if let Some(mark) = parts.find(QUESTION) {
        parts.join(mark, 0);
        parts.join(mark + 1, 0);
    }
}

/// An element of a list is `l.i`, unless that would hide that `a * l . i` is `(a * l) . i`.
fn infix(parts: &mut Parts) {
    let is_dot = |part| parts.child(part).is_some_and(|it| it.text() == ".");
    if parts.later().step_by(2).all(is_dot) {
        parts.later().for_each(|part| parts.join(part, 0));
    } else if has_remark_after_operator(parts, 1) {
        trailing_operators(parts, false);
    } else {
        leading_operators(parts);
    }
}

fn where_clause(parts: &mut Parts) {
    parts.allow_beside(1, 2, parts.overflow(1), parts.beside(0, 0));
    parts.gap(2).indent = parts.beside(1, STEP);
    let clause = Break::Unless(parts.run(1, parts.last()));
    for part in 3..=parts.last() {
        match parts.kind(part) {
            ASSIGNMENT => parts.allow(part, clause, parts.beside(2, 0)),
            END_KW => parts.allow(part, Break::Never, parts.beside(1, 0)),
            _ => {}
        }
    }
}

/// `sum x: S . body` and its like.
fn binding(parts: &mut Parts) {
    parts.list(parts.later(), parts.beside(1, 0));
    if let Some(bracket) = parts.find(L_BRACKET) {
        parts.join(bracket, 0);
    }
    let Some(dot) = parts.find(DOT) else {
        return;
    };
    if parts.node.kind() == ABSTRACTION {
        let whole = Break::Unless(parts.whole());
        parts.allow_beside(dot + 1, dot, whole, parts.beside(0, STEP));
    } else {
        form_body(parts, dot + 1);
    }
}

/// Each `<>` starts a line, under the first condition.
fn conditional(parts: &mut Parts) {
    let whole = Break::Unless(parts.whole());
    for sign in parts.later().step_by(2) {
        parts.allow_beside(sign, sign + 1, whole, parts.beside(0, 0));
    }
}

fn branch(parts: &mut Parts) {
    let Some(conditional) = parts.node.parent() else {
        return;
    };
    let indent = Indent::From(parts.words.run(conditional.text_range()).first, STEP);
    parts.gap(1).indent = indent;
    parts.body(2, parts.whole(), indent);
    if parts.word(1).comments.is_empty() {
        let breaks = parts.gap(2).breaks;
        parts.allow_beside(2, 1, breaks, indent);
    } else {
        parts.gap(2).breaks = Break::Never;
    }
}
