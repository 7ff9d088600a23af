//! The rules for terms, sets, processes and paths.

use super::gap::{Break, Gap, Indent, STEP};
use super::parts::{Parts, leads_with_operators};
use super::sections::braces_from;
use super::words::Run;
use crate::SyntaxKind::{self, *};
use crate::ast::Term;
use crate::ast::mcrl2::{Expression, Sort};
use crate::{AstNode, Language, SyntaxNode};

pub(super) fn rule(parts: &mut Parts) {
    match parts.node.kind() {
        NAME | NAME_REF | LABEL_PAIR | PATH_REPEAT => {
            parts.later().for_each(|it| parts.join(it, 0))
        }
        APPLICATION | LABEL => application(parts),
        PREFIX => prefix(parts),
        INFIX | WHERE => leading_operators(parts),
        LIST | LABEL_MAP => parts.list(parts.later(), parts.beside(0, 1)),
        SET_ENUMERATION | LABEL_SET => set(parts, 0),
        PATH_EXCEPT => {
            parts.join(1, 0);
            set(parts, 1);
        }
        BINDER if parts.kind(1) == COLON => {
            parts.join(1, 0);
            parts.join(2, usize::from(parts.language.layout().pads_binders));
        }
        EQUALITY => parts.allow_beside(2, 1, parts.fill(2), parts.beside(0, STEP)),
        PAREN => parentheses(parts),
        CHOICE | SEQUENCE | MERGE if parts.language.layout().has_braced_operators => {
            braces_from(parts, 1, parts.beside(0, 0));
        }
        CHOICE => choice(parts),
        MERGE | SET_CHAIN => trailing_operators(parts, true),
        BINARY if parts.kind(0) == NAME_REF => application(parts),
        SEQUENCE | BINARY => trailing_operators(parts, false),
        GUARDED => {
            let body = parts.last();
            parts.allow_beside(body, body - 1, parts.fill(body), parts.beside(0, STEP));
        }
        CONDITIONAL => conditional(parts),
        kind if is_operator_form(kind) => operator_form(parts),
        OPERATOR_CALL if parts.last() == 2 => leading_operators(parts),
        RECURSION => parts.body(2, parts.whole(), parts.beside(0, STEP)),
        RESTRICTION | RELABELLING => {
            parts.join(1, 0);
            parts.join(2, 0);
            parts.allow(1, Break::Never, parts.beside(0, 0));
        }
        _ => {}
    }
}

/// Arguments that do not fit go on under the first. In a list written as `add(a, add(b, ...))`,
/// all elements count as arguments of the outermost function.
pub(super) fn application(parts: &mut Parts) {
    parts.join(1, 0);
    let is_continued = parts
        .node
        .parent()
        .is_some_and(|parent| continues(&parent, &parts.node));
    let indent = if is_continued {
        parts.gap(0).indent
    } else {
        parts.beside(1, 1)
    };
    parts.gap(2).indent = parts.beside(1, 1);
    parts.gap(parts.last()).indent = parts.beside(1, 0);
    parts.list(parts.later(), indent);

    let rest = parts.last() - 1;
    if let Some(inner) = parts
        .child(rest)
        .filter(|inner| continues(&parts.node, inner))
        && let Some(element) = inner.children().nth(1)
    {
        let previous = parts.run(rest - 2, rest).first;
        let last = parts.words.run(element.text_range()).last;
        parts.allow(rest, Break::Fill { previous, last }, indent);
    }
}

/// Whether `inner` is the last of several arguments of `outer`, and applies the same function.
fn continues(outer: &SyntaxNode, inner: &SyntaxNode) -> bool {
    let name = |node: &SyntaxNode| node.first_child().map(|name| name.text());
    outer.kind() == APPLICATION
        && inner.kind() == APPLICATION
        && inner.next_sibling().is_none()
        && inner
            .prev_sibling()
            .is_some_and(|before| before.kind() != NAME_REF)
        && inner.children().nth(2).is_some()
        && name(outer) == name(inner)
}

/// Two operators in a row would read as one, and a word such as `not` needs its space too.
fn prefix(parts: &mut Parts) {
    let operator = parts
        .child(0)
        .map(SyntaxNode::to_string)
        .unwrap_or_default();
    let operand = parts.child(1).and_then(SyntaxNode::first_token);
    let is_apart = operator.contains(char::is_alphanumeric)
        || operand.is_some_and(|token| token.kind().is_operator() || token.kind() == NOT_KW);
    parts.join(1, usize::from(is_apart));
}

/// The items after the brace at the part `opener`.
pub(super) fn set(parts: &mut Parts, opener: usize) {
    let closer = parts.last();
    let spaces = usize::from(parts.language.layout().pads_sets && closer > opener + 1);
    let indent = parts.beside(opener, 1 + spaces as isize);
    *parts.gap(opener + 1) = Gap::new(spaces, Break::Never, indent);
    *parts.gap(closer) = Gap::new(spaces, Break::Never, parts.beside(opener, 0));
    parts.list(parts.later(), indent);
    if let Some(bar) = parts.find(PIPE) {
        parts.allow_beside(
            bar,
            bar + 1,
            Break::Unless(parts.whole()),
            parts.beside(opener, 0),
        );
    }
}

/// Around a process of several lines they are padded, so that a `+` stands under the opening one.
fn parentheses(parts: &mut Parts) {
    let inner = parts.kind(1);
    let is_process = !(Term::can_cast(inner)
        || parts.language == Language::Mcrl2
            && (Expression::can_cast(inner) || Sort::can_cast(inner)));
    let breaks = if is_process {
        Break::Padding(parts.whole())
    } else {
        Break::Never
    };
    *parts.gap(1) = Gap::new(0, breaks, parts.beside(0, STEP));
    *parts.gap(2) = Gap::new(0, breaks, parts.beside(0, 0));
}

fn choice(parts: &mut Parts) {
    if !leads_with_operators(&parts.node, parts.words) {
        return trailing_operators(parts, true);
    }
    let whole = Break::Unless(parts.whole());
    for plus in parts.later().step_by(2) {
        parts.allow_beside(plus, plus + 1, whole, parts.beside(0, -STEP));
        parts.gap(plus + 1).indent = parts.beside(0, 0);
    }
}

/// Operands under each other, with the operators at the ends of the lines: each on its own line
/// if `is_one_a_line`, and otherwise as many as fit.
pub(super) fn trailing_operators(parts: &mut Parts, is_one_a_line: bool) {
    let whole = Break::Unless(parts.whole());
    let indent = parts.beside(0, 0);
    for operator in parts.later().step_by(2) {
        let operand = operator + 1;
        let is_held_back = !parts.word(operator).comments.is_empty();
        let breaks = match (is_held_back, is_one_a_line) {
            (true, _) => Break::Never,
            (false, true) => whole,
            (false, false) => parts.fill(operand),
        };
        parts.allow_beside(operand, operator, breaks, indent);
        parts.gap(operator).indent = indent;
    }
}

/// As many operands as fit, with an operator at the start of each later line.
pub(super) fn leading_operators(parts: &mut Parts) {
    let indent = parts.beside(0, 0);
    for operator in parts.later().step_by(2) {
        let operand = operator + 1;
        let previous = parts.run(operator - 1, operand);
        let breaks = Break::Fill {
            previous: previous.first,
            last: previous.last,
        };
        parts.allow_beside(operator, operand, breaks, indent);
    }
}

/// `x <| b |> y`, or `x if b`.
fn conditional(parts: &mut Parts) {
    let whole = Break::Unless(parts.whole());
    parts.allow_beside(1, 2, whole, parts.beside(0, STEP));
    if parts.kind(4) == CONSTANT {
        parts.gap(4).indent = parts.beside(0, 0);
    } else if parts.kind(4) != EOF {
        parts.allow(4, whole, parts.beside(0, 0));
    }
}

fn is_operator_form(kind: SyntaxKind) -> bool {
    matches!(
        kind,
        QUANTIFIED | DISTRIBUTION | ENCAPSULATION | HIDING | RENAME | PRIORITY | ALLOW | COMM
    )
}

/// `sum(x in S, body)` and its like.
fn operator_form(parts: &mut Parts) {
    let body = parts.last() - 1;
    parts.join(1, 0);
    parts.list(1..body, parts.beside(1, 1));
    for part in 2..body {
        match parts.kind(part) {
            L_BRACE => parts.join(part + 1, 0),
            R_BRACE => parts.join(part, 0),
            NAME_PAIR => parts.gap(part).indent = parts.beside(2, 1),
            R_ANGLE => (part..=part + 1).for_each(|part| parts.join(part, 1)),
            _ => {}
        }
    }
    parts.gap(body + 1).indent = Indent::From(outermost_form(parts), 0);
    form_body(parts, body);
}

/// The first word of the outermost of the operator forms that stand directly in each other.
fn outermost_form(parts: &mut Parts) -> usize {
    let parent = parts.node.parent();
    let is_inner = parent.is_some_and(|parent| is_operator_form(parent.kind()));
    match parts.gap(0).indent {
        Indent::Within { outermost, .. } if is_inner => outermost,
        _ => parts.whole().first,
    }
}

/// Forms that stand directly in each other share a first line and one step of indentation.
pub(super) fn form_body(parts: &mut Parts, body: usize) {
    let outermost = outermost_form(parts);
    let indent = Indent::Within {
        outermost,
        inner: parts.whole().first,
    };
    let inner = parts
        .child(body)
        .filter(|body| is_operator_form(body.kind()));
    match inner.and_then(SyntaxNode::last_child) {
        Some(inner_body) => {
            let previous = parts.whole().first;
            let last = parts.words.run(inner_body.text_range()).first - 1;
            parts.allow(body, Break::Fill { previous, last }, indent);
        }
        None => parts.body(
            body,
            Run {
                first: outermost,
                ..parts.whole()
            },
            indent,
        ),
    }
}
