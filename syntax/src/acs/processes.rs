//! Process expressions, parsed by priority as Prolog's operators are.

use super::operators::{LOOSEST, Operator, Operators};
use super::values::{self, is_value, starts_value, value};
use super::{at_capitalised, is_capitalised};
use crate::SyntaxKind::{self, *};
use crate::ast::Fixity;
use crate::grammar::{
    application, bracketed, empty_parentheses, is_juxtaposed, missing_operator, name, name_ref,
    parenthesised,
};
use crate::parser::{Completed, Parser};

const RECURSION_PRIORITY: u32 = 1000;

pub(super) fn process(p: &mut Parser, operators: &Operators) -> Completed {
    up_to(p, operators, LOOSEST, None)
}

/// The left-hand side of a definition. Only that of a declared operator is more than a call.
pub(super) fn head(p: &mut Parser, operators: &Operators) {
    let is_call = at_capitalised(p) && operators.current(p).is_none();
    up_to(p, operators, if is_call { 0 } else { LOOSEST }, None);
}

/// The node for the operator at the cursor, and its priority.
fn next_operator(p: &Parser, operators: &Operators) -> Option<(SyntaxKind, u32)> {
    if let Some(operator) = operators
        .current(p)
        .filter(|it| it.fixity != Fixity::Prefix)
    {
        return Some((OPERATOR_CALL, operator.priority));
    }
    match p.current() {
        BACKSLASH => Some((RESTRICTION, 200)),
        HASH => Some((RELABELLING, 200)),
        SEMICOLON => Some((SEQUENCE, 700)),
        PIPE => Some((MERGE, 800)),
        PLUS => Some((CHOICE, 900)),
        IF_KW => Some((CONDITIONAL, 1100)),
        WHERE_KW => Some((WHERE, 1150)),
        DOT if is_sequence_dot(p) => Some((SEQUENCE, 700)),
        _ => is_juxtaposed(p, starts_process).then_some((SEQUENCE, 700)),
    }
}

/// Whether the full stop at the cursor is meant as in `a.b`.
fn is_sequence_dot(p: &Parser) -> bool {
    let next = p.position() + 1;
    !p.word(next).starts_line && starts(p.nth(1)) && !super::statements::is_start(p, next)
}

fn starts(kind: SyntaxKind) -> bool {
    matches!(
        kind,
        IDENT | QUOTE | AGENT_VARIABLE | L_PAREN | TAU_KW | EMPTY_KW | STOP_KW
    )
}

fn starts_process(p: &Parser) -> bool {
    starts(p.current())
}

/// A process whose operators have at most the priority `loosest`. It is an operand of the flat
/// `chain`, if there is one, and so stops at that chain's operator.
fn up_to(
    p: &mut Parser,
    operators: &Operators,
    loosest: u32,
    chain: Option<SyntaxKind>,
) -> Completed {
    let mut previous = None;
    p.fold_left(
        |p| primary(p, operators),
        |p| {
            let (kind, priority) = next_operator(p, operators)?;
            if priority > loosest || Some(kind) == chain {
                return None;
            }
            let is_lone = operators.current(p).is_some_and(|it| it.grouping == NON_KW);
            if is_lone && previous == Some(priority) {
                p.error(does_not_repeat(p));
            }
            previous = Some(priority);
            Some(kind)
        },
        |p, kind| match kind {
            OPERATOR_CALL => declared_operator(p, operators),
            RESTRICTION | RELABELLING => {
                p.bump();
                labels(p, Some(kind));
            }
            CONDITIONAL => {
                p.bump();
                value(p);
            }
            WHERE => where_bindings(p),
            _ => operands(p, operators, kind),
        },
    )
}

fn does_not_repeat(p: &Parser) -> String {
    format!(
        "`{}` is declared `non`, so it does not repeat; add parentheses",
        p.text()
    )
}

/// The rest of a sequence, a choice or a merge.
fn operands(p: &mut Parser, operators: &Operators, chain: SyntaxKind) {
    while let Some((_, priority)) = next_operator(p, operators).filter(|next| next.0 == chain) {
        match p.current() {
            DOT => p.mistaken_for(
                SEMICOLON,
                "a sequence is written `a; b`, as `.` ends a statement",
            ),
            PIPE if p.nth(1) == PIPE && p.is_joint(p.position()) => {
                let range = p.range().cover(p.word(p.position() + 1).range);
                let message = "parallel composition is written `|` in ACS";
                p.report(crate::SyntaxError::new(range, message).replacing("|"));
                p.glue(PIPE, 2);
            }
            SEMICOLON | PIPE | PLUS => p.bump(),
            _ if at_capitalised(p) && starts(p.nth(1)) && p.nth(1) != L_PAREN => {
                undeclared_operator(p)
            }
            _ => missing_operator(p),
        }
        up_to(p, operators, priority, Some(chain));
    }
}

pub(super) fn undeclared_operator(p: &mut Parser) {
    let name = p.text();
    p.error_once(format!(
        "`{name}` is not an operator here; declare it before its first use, \
         as in `infix left 850 {name}.`"
    ));
}

/// The operator at the cursor, and its operand on the right.
fn declared_operator(p: &mut Parser, operators: &Operators) {
    let Some(operator) = operators.current(p) else {
        return;
    };
    p.leaf(NAME_REF);
    if operator.fixity == Fixity::Postfix {
        return;
    }
    let is_like =
        |next: Operator| next.fixity == Fixity::Prefix && next.priority == operator.priority;
    if operator.grouping == NON_KW && operators.current(p).is_some_and(is_like) {
        p.error(does_not_repeat(p));
    }
    p.deeper(|p| _ = up_to(p, operators, operator.right_priority(), None));
}

fn primary(p: &mut Parser, operators: &Operators) -> Completed {
    if at_value_operand(p, operators) {
        return values::atom(p);
    }
    match p.current() {
        TAU_KW | EMPTY_KW | STOP_KW => p.leaf(CONSTANT),
        L_PAREN => parenthesised(p, |p| process(p, operators)),
        AGENT_VARIABLE if p.nth(1) == COLON => p.nested(RECURSION, |p| {
            p.leaf(NAME);
            p.bump();
            up_to(p, operators, RECURSION_PRIORITY, None);
        }),
        AGENT_VARIABLE => p.leaf(AGENT_REF),
        IDENT | STRING if at_prefix_operator(p, operators) => {
            p.node(OPERATOR_CALL, |p| declared_operator(p, operators))
        }
        IDENT if at_capitalised(p) => p.node(APPLICATION, |p| call(p, operators)),
        IDENT | STRING if operators.current(p).is_some() && p.nth(1) == L_PAREN => {
            p.node(APPLICATION, |p| call(p, operators))
        }
        IDENT | QUOTE => action(p),
        UNDERSCORE => p.leaf(WILDCARD),
        _ => p.missing("a process"),
    }
}

/// Whether a value that stands next to a declared operator starts here.
fn at_value_operand(p: &Parser, operators: &Operators) -> bool {
    let position = p.position();
    let end = match p.current() {
        MINUS => p.after_group(position + 1),
        STRING if operators.current(p).is_some() => return false,
        INTEGER | STRING | TRUE_KW | FALSE_KW | UNDERSCORE | L_PAREN | L_BRACKET => {
            p.after_group(position)
        }
        _ => return false,
    };
    let has = |position, unlike| {
        operators
            .at(p, position)
            .is_some_and(|it| it.fixity != unlike)
    };
    let is_operand = has(position.wrapping_sub(1), Fixity::Postfix) || has(end, Fixity::Prefix);
    is_operand && is_value(p, operators, position, end)
}

/// A prefix operator may share its name with an agent that has more arguments.
fn at_prefix_operator(p: &Parser, operators: &Operators) -> bool {
    if operators
        .current(p)
        .is_none_or(|operator| operator.fixity != Fixity::Prefix)
    {
        return false;
    }
    let opener = p.position() + 1;
    let end = if p.nth(1) == L_PAREN {
        p.after_group(opener)
    } else {
        opener
    };
    let mut position = opener + 1;
    while position < end && p.kind_at(position) != COMMA {
        position = p.after_group(position);
    }
    position >= end
}

/// `Agent(argument, ...)`
fn call(p: &mut Parser, operators: &Operators) {
    p.leaf(NAME_REF);
    if !p.at(L_PAREN) {
        return;
    }
    if p.nth(1) == R_PAREN {
        return empty_parentheses(p);
    }
    let end = p
        .word(p.position())
        .closer
        .map_or(usize::MAX, |closer| closer as usize);
    let argument = |p: &mut Parser| {
        if is_value(p, operators, p.position(), end) {
            value(p);
        } else {
            process(p, operators);
        }
    };
    p.deeper(|p| bracketed(p, R_PAREN, starts_value, argument));
}

/// `a(x)` or `'a(1)`.
pub(super) fn action(p: &mut Parser) -> Completed {
    polarised(p, |p| application(p, value, starts_value))
}

fn polarised(p: &mut Parser, content: fn(&mut Parser)) -> Completed {
    let plain = |p: &mut Parser| {
        if !p.at(IDENT) {
            return p.missing("an action");
        }
        if is_capitalised(p, p.position()) {
            let name = p.text();
            p.error(format!(
                "`{name}` names an agent; an action starts with a lower-case letter"
            ));
        }
        p.node(APPLICATION, content)
    };
    if !p.at(QUOTE) {
        return plain(p);
    }
    p.node(OUTPUT, |p| {
        p.bump();
        plain(p);
    })
}

/// An action without its arguments.
fn label(p: &mut Parser) {
    p.node(LABEL, |p| _ = polarised(p, |p| name_ref(p, "an action")));
    if p.at(L_PAREN) {
        p.error("an action is named without arguments here");
    }
}

/// A set, a relabelling or the name of either. `operator` is the node that it is for.
fn labels(p: &mut Parser, operator: Option<SyntaxKind>) {
    let list = |p: &mut Parser, kind, closer, item: fn(&mut Parser)| {
        p.node(kind, |p| {
            if p.nth(1) == closer {
                p.bump();
                return p.bump();
            }
            bracketed(p, closer, |p| p.at(IDENT) || p.at(QUOTE), item);
        });
    };
    match (p.current(), operator) {
        (L_BRACE, None | Some(RESTRICTION)) => list(p, LABEL_SET, R_BRACE, label),
        (L_BRACKET, None | Some(RELABELLING)) => list(p, LABEL_MAP, R_BRACKET, label_pair),
        (IDENT, Some(_)) => name_ref(p, "a name"),
        (_, Some(RESTRICTION)) => p.expected("a set such as `{a, b}`"),
        (_, Some(_)) => p.expected("a relabelling such as `[new/old]`"),
        (_, None) => p.expected("a set such as `{a, b}` or a relabelling such as `[new/old]`"),
    }
}

fn label_pair(p: &mut Parser) {
    p.node(LABEL_PAIR, |p| {
        label(p);
        p.expect(SLASH);
        label(p);
    });
}

/// `where f = [b/a] and L = {b}`
fn where_bindings(p: &mut Parser) {
    loop {
        p.bump();
        p.node(WHERE_BINDING, |p| {
            name(p, "a name for a set or a relabelling");
            p.expect(EQ);
            labels(p, None);
        });
        if !p.at(AND_KW) {
            return;
        }
    }
}
