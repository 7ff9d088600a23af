//! `c -> p` and `c -> p <> q`.
//!
//! A condition looks like an action until its arrow comes, and what follows the arrow reaches
//! further if a `<>` belongs to it. Both are decided by looking ahead.

use super::data::{expression, unit};
use super::priorities::{BRANCH_BODY, Reach, data_operator, process_operator};
use super::processes::operand;
use super::sections::is_heading;
use crate::SyntaxError;
use crate::SyntaxKind::*;
use crate::parser::{Completed, Parser};

/// Marks each arrow that has a `<>`, in the process that starts at the cursor and outside its
/// brackets. A `<>` belongs to the nearest arrow before it that has none yet.
pub(super) fn match_arrows(p: &mut Parser) {
    let (mut position, mut open, mut is_in_binder) = (p.position(), Vec::new(), false);
    loop {
        match p.kind_at(position) {
            EOF | SEMICOLON | EQ | R_PAREN | R_BRACKET | R_BRACE => return,
            L_PAREN | L_BRACKET | L_BRACE if p.word(position).closer.is_none() => return,
            SUM_KW | DIST_KW => is_in_binder = true,
            DOT => is_in_binder = false,
            ARROW | ARROW_WITH_ELSE if !is_in_binder => open.push(position),
            NOT_EQ => {
                if let Some(arrow) = open.pop() {
                    p.reclassify(arrow, ARROW_WITH_ELSE);
                }
            }
            _ if is_heading(p, position) => return,
            _ => {}
        }
        position = p.after_group(position);
    }
}

pub(super) fn at_condition(p: &Parser) -> bool {
    if matches!(
        p.current(),
        BANG | MINUS | HASH | INTEGER | TRUE_KW | FALSE_KW | FORALL_KW | EXISTS_KW
    ) {
        return true;
    }
    (p.at_name() || p.at(L_PAREN))
        && (matches!(p.kind_at(after_unit(p)), ARROW | ARROW_WITH_ELSE)
            || bare_condition_end(p).is_some()
            || at_comparison(p))
}

/// Whether the cursor is at `(a == b)` or its like, which is a condition before its arrow is typed.
fn at_comparison(p: &Parser) -> bool {
    if !p.at(L_PAREN) {
        return false;
    }
    let mut compares = false;
    for position in outside_groups(p, p.position() + 1) {
        match p.kind_at(position) {
            EOF | SEMICOLON | R_PAREN => return compares,
            ARROW | ARROW_WITH_ELSE | SUM_KW => return false,
            EQ2 | BANG_EQ | L_ANGLE | AT_MOST | GREATER_EQ | R_ANGLE | AMPERSAND2 | IN_KW => {
                compares = true
            }
            _ if p.word(position).starts_line && compares => return true,
            _ => {}
        }
    }
    false
}

/// The next positions from `start` on, without those in brackets. Only recovery needs them.
fn outside_groups<'p>(p: &'p Parser, start: usize) -> impl Iterator<Item = usize> + 'p {
    const MOST: usize = 100;
    std::iter::successors(Some(start), |&it| Some(p.after_group(it))).take(MOST)
}

/// The position after the unit at the cursor, or that of its `(` if nothing closes it.
fn after_unit(p: &Parser) -> usize {
    let mut position = p.position();
    while matches!(p.kind_at(position), BANG | MINUS | HASH) {
        position += 1;
    }
    if p.kind_at(position) == L_PAREN && p.word(position).closer.is_none() {
        return position;
    }
    position = p.after_group(position);
    while p.kind_at(position) == L_PAREN && p.word(position).closer.is_some() {
        position = p.after_group(position);
    }
    position
}

/// The position of the arrow after a condition such as `n < 3`, which lacks its parentheses.
fn bare_condition_end(p: &Parser) -> Option<usize> {
    let next = p.kind_at(after_unit(p));
    let is_data = data_operator(next).is_some_and(|it| it.node == INFIX);
    let is_quantified = matches!(p.current(), FORALL_KW | EXISTS_KW);
    if !(is_quantified || is_data && process_operator(next).is_none()) {
        return None;
    }

    let is_arrow = |&it: &usize| matches!(p.kind_at(it), ARROW | ARROW_WITH_ELSE);
    outside_groups(p, p.position())
        .take_while(|&it| !matches!(p.kind_at(it), EOF | SEMICOLON | EQ | R_PAREN | SUM_KW))
        .find(is_arrow)
}

/// A chain of alternatives is one node, with a branch for each condition.
pub(super) fn conditional(p: &mut Parser, reach: Reach) -> Completed {
    let reach = reach.body(BRANCH_BODY);
    p.nested(IF_THEN, |p| {
        while branch(p, reach) && p.expect(NOT_EQ) {
            if !at_condition(p) {
                operand(p, reach);
                return;
            }
        }
    })
}

/// Says whether a `<>` is to follow.
fn branch(p: &mut Parser, reach: Reach) -> bool {
    let marker = p.start();
    condition(p);
    let has_else = p.at(ARROW_WITH_ELSE);
    if has_else {
        p.bump_as(ARROW);
        operand(p, Reach::WHOLE);
    } else if p.expect(ARROW) {
        operand(p, reach);
    } else {
        p.glue(ARROW, 0);
        operand(p, reach);
    }
    p.complete(marker, BRANCH);
    has_else
}

fn condition(p: &mut Parser) {
    let Some(arrow) = bare_condition_end(p) else {
        unit(p, "a condition");
        return;
    };
    let range = p.range().cover(p.word(arrow - 1).range);
    let message = "a condition with an operator in it needs parentheses";
    let mut error = SyntaxError::new(range, message).replacing(&format!("({})", p.slice(range)));
    if let Some(fix) = &mut error.fix {
        fix.title = "Put it in parentheses".to_owned();
    }
    p.report(error);
    expression(p);
}
