//! Process expressions.

use super::conditionals::{at_condition, conditional, match_arrows};
use super::data::{self, arguments, assignment, expression, unit};
use super::priorities::{Operator, Reach, SUM_BODY, process_operator};
use super::sorts::binders;
use crate::SyntaxError;
use crate::SyntaxKind::{self, *};
use crate::grammar::{
    bracketed, is_juxtaposed, missing_operator, name_ref, operator_form, parenthesised,
};
use crate::parser::{Completed, Parser};

/// A process that no operator stands before.
pub(super) fn process(p: &mut Parser) -> Completed {
    match_arrows(p);
    let whole = operand(p, Reach::WHOLE);
    match p.current() {
        NOT_EQ => p.error("this `<>` has no `condition ->` before it"),
        L_TRIANGLE => p.error("a conditional is written `condition -> p <> q`"),
        _ => {}
    }
    whole
}

pub(super) fn operand(p: &mut Parser, reach: Reach) -> Completed {
    p.fold_left(
        |p| primary(p, reach),
        |p| operator(p).filter(|it| reach.admits(it)).map(|it| it.node),
        |p, _| p.deeper(extend),
    )
}

/// Where one process follows another directly, a `.` was probably left out.
fn operator(p: &Parser) -> Option<Operator> {
    let is_left_out = is_juxtaposed(p, starts_process);
    process_operator(if is_left_out { DOT } else { p.current() })
}

fn starts_process(p: &Parser) -> bool {
    matches!(p.current(), IDENT | L_PAREN | TAU_KW | DELTA_KW | SUM_KW)
}

/// Parses the rest of a node whose first operand is there.
fn extend(p: &mut Parser) {
    if p.eat(AT_SIGN) {
        unit(p, "a time");
        return;
    }
    let priority = operator(p).map(|it| it.priority);
    while let Some(next) = operator(p).filter(|it| Some(it.priority) == priority) {
        let token = p.current();
        if token.is_operator() {
            p.bump();
        } else {
            missing_operator(p);
        }
        // `||_` and `<<` are not associative, so they nest.
        let reach = match token {
            LEFT_MERGE => Reach::from(next.priority),
            _ => next.right_operand(),
        };
        operand(p, reach);
        if next.node == BINARY {
            return;
        }
    }
}

fn primary(p: &mut Parser, reach: Reach) -> Completed {
    let has_set = p.nth(1) == L_PAREN && p.nth(2) == L_BRACE;
    match p.current() {
        _ if at_condition(p) => conditional(p, reach),
        _ if p.at(IDENT) || p.at_name() && !has_set => call(p),
        TAU_KW | DELTA_KW => p.leaf(CONSTANT),
        L_PAREN => parenthesised(p, process),
        SUM_KW => p.nested(QUANTIFIED, |p| binding(p, reach)),
        DIST_KW => p.nested(DISTRIBUTION, |p| binding(p, reach)),
        ALLOW_KW => action_operator(p, ALLOW),
        BLOCK_KW => action_operator(p, ENCAPSULATION),
        HIDE_KW => action_operator(p, HIDING),
        RENAME_KW => action_operator(p, RENAME),
        COMM_KW => action_operator(p, COMM),
        _ => p.missing("a process"),
    }
}

/// `sum x: S. p` or `dist x: S[e]. p`
fn binding(p: &mut Parser, reach: Reach) {
    let has_density = p.at(DIST_KW);
    p.bump();
    if p.at(L_PAREN) && !has_density {
        p.error("a sum is written `sum x: S . p`, without parentheses");
        p.node(MISSING, |_| {});
        return;
    }
    binders(p);
    if has_density {
        let opener = p.position();
        p.expect(L_BRACKET);
        expression(p);
        p.close(opener, R_BRACKET, None);
    }
    if !p.expect(DOT) {
        p.glue(DOT, 0);
    }
    operand(p, reach.body(SUM_BODY));
}

/// `a`, `a(e)`, `P()` or `P(x = e)`.
fn call(p: &mut Parser) -> Completed {
    p.node(APPLICATION, |p| {
        name_ref(p, "a process");
        if !p.at(L_PAREN) {
            return;
        }
        if p.nth(1) == R_PAREN {
            p.bump();
            p.bump();
        } else if p.nth(2) == EQ || p.nth(2) == COLON && p.nth(3) == EQ {
            p.deeper(|p| bracketed(p, R_PAREN, |p| p.at(IDENT), parameter));
        } else {
            p.deeper(arguments);
        }
    })
}

fn parameter(p: &mut Parser) {
    if p.at_name() && matches!(p.nth(1), COMMA | R_PAREN | L_PAREN) {
        p.error("a call gives all its arguments by name, as in `P(x = e)`, or none");
    }
    assignment(p, |p| name_ref(p, "a parameter"));
}

/// `a(1) | b`, as a label.
pub(super) fn multi_action(p: &mut Parser) -> Completed {
    loop {
        let action = match p.at_name() {
            true => data::application(p),
            false => p.missing("an action"),
        };
        if !p.eat(PIPE) {
            return action;
        }
    }
}

fn action_operator(p: &mut Parser, kind: SyntaxKind) -> Completed {
    let word = p.text();
    let set = |p: &mut Parser| _ = p.node(ACTION_SET, |p| action_set(p, kind, word));
    operator_form(p, kind, set, process)
}

fn action_set(p: &mut Parser, kind: SyntaxKind, word: &str) {
    if !p.at(L_BRACE) {
        p.expect(L_BRACE);
    } else if p.nth(1) == R_BRACE {
        if matches!(kind, ENCAPSULATION | HIDING) {
            let range = p.range().cover(p.word(p.position() + 1).range);
            let message = format!("`{word}` needs at least one action");
            p.report(SyntaxError::new(range, message));
        }
        p.bump();
        p.bump();
    } else {
        let rule = |p: &mut Parser| _ = p.node(ACTION_RULE, |p| action_rule(p, kind, word));
        bracketed(p, R_BRACE, |p| p.at(IDENT), rule);
    }
}

fn action_rule(p: &mut Parser, kind: SyntaxKind, word: &str) {
    action_name(p);
    if kind == COMM && !p.at(PIPE) {
        p.expected("`|` and the action to communicate with");
    }
    if p.at(PIPE) && !matches!(kind, ALLOW | COMM) {
        p.error(format!("`{word}` takes single actions, not multi-actions"));
    }
    while p.eat(PIPE) {
        action_name(p);
    }
    if matches!(kind, RENAME | COMM) {
        if p.at(EQ) {
            p.mistaken_for(ARROW, "expected `->`, found `=`");
        } else if !p.expect(ARROW) {
            p.glue(ARROW, 0);
        }
        action_name(p);
    }
}

fn action_name(p: &mut Parser) {
    name_ref(p, "an action");
    if p.at(L_PAREN) {
        p.error("an action is named without arguments here");
    }
}
