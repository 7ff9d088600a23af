//! Value expressions and patterns.

use super::operators::Operators;
use super::{at_capitalised, is_capitalised};
use crate::SyntaxKind::{self, *};
use crate::ast::Fixity;
use crate::grammar::{application, list, parenthesised};
use crate::parser::{Completed, Parser};

/// The infix operators, from the loosest to the tightest.
const LEVELS: [&[SyntaxKind]; 7] = [
    &[OR_KW],
    &[AND_KW],
    &[EQ, NOT_EQ, L_ANGLE, R_ANGLE, LESS_EQ, GREATER_EQ, ISIN_KW],
    &[PLUS2, MINUS2],
    &[MOD_KW],
    &[PLUS, MINUS],
    &[STAR],
];
const COMPARISONS: usize = 2;

fn level(kind: SyntaxKind) -> Option<usize> {
    LEVELS
        .iter()
        .position(|operators| operators.contains(&kind))
}

pub(super) fn value(p: &mut Parser) -> Completed {
    from_level(p, 0)
}

/// A value whose operators are of the level `loosest` or tighter. Each level is one flat node.
fn from_level(p: &mut Parser, loosest: usize) -> Completed {
    let mut left = atom(p);
    while let Some(current) = level(p.current()).filter(|&level| level >= loosest) {
        let marker = p.precede(left);
        let mut is_first = true;
        while level(p.current()) == Some(current) {
            if current == COMPARISONS && !is_first {
                p.error("comparisons do not chain; join them with `and`");
            }
            p.leaf(NAME_REF);
            from_level(p, current + 1);
            is_first = false;
        }
        left = p.complete(marker, INFIX);
    }
    left
}

/// A value without infix operators, but for those under `not`.
pub(super) fn atom(p: &mut Parser) -> Completed {
    match p.current() {
        INTEGER | STRING | TRUE_KW | FALSE_KW => p.leaf(LITERAL),
        UNDERSCORE => p.leaf(WILDCARD),
        L_PAREN => parenthesised(p, value),
        L_BRACKET => p.nested(LIST, elements),
        MINUS => p.nested(PREFIX, |p| {
            p.leaf(NAME_REF);
            atom(p);
        }),
        NOT_KW => p.nested(PREFIX, |p| {
            p.leaf(NAME_REF);
            from_level(p, COMPARISONS);
        }),
        IDENT => {
            if at_capitalised(p) {
                let name = p.text();
                p.error(format!(
                    "expected a value, found the agent `{name}`; a variable starts with a \
                     lower-case letter, and a constant is written `\"{name}\"`"
                ));
            }
            p.node(APPLICATION, |p| application(p, value, starts_value))
        }
        UNKNOWN if p.text() == "\"" => {
            p.error("this constant has no closing `\"` on its line");
            p.leaf(MISSING)
        }
        _ => p.missing("a value"),
    }
}

pub(super) fn starts_value(p: &Parser) -> bool {
    matches!(
        p.current(),
        IDENT | INTEGER | STRING | TRUE_KW | FALSE_KW | UNDERSCORE | L_BRACKET
    )
}

/// `[a, b | t]`
fn elements(p: &mut Parser) {
    let opener = p.position();
    p.bump();
    if !p.at(R_BRACKET) {
        list(p, opener, starts_value, |p| _ = value(p));
        if p.eat(PIPE) {
            value(p);
        }
    }
    p.close(opener, R_BRACKET, Some("`,`"));
}

/// Whether the words from `start` to the next comma, or to `end`, can only be a value.
pub(super) fn is_value(p: &Parser, operators: &Operators, start: usize, end: usize) -> bool {
    let (mut position, mut is_value) = (start, false);
    while position < end {
        match p.kind_at(position) {
            COMMA | DOT | COLON_EQ | EOF => break,
            SEMICOLON | QUOTE | AGENT_VARIABLE | BACKSLASH | HASH | PIPE | EMPTY_KW | STOP_KW
            | TAU_KW | IF_KW | WHERE_KW => return false,
            IDENT | STRING if is_capitalised(p, position) || is_applied(p, operators, position) => {
                return false;
            }
            IDENT if p.kind_at(position + 1) == L_PAREN => {
                position = p.after_group(position + 1) - 1
            }
            IDENT | PLUS | L_PAREN | R_PAREN => {}
            _ => (is_value, position) = (true, p.after_group(position) - 1),
        }
        position += 1;
    }
    is_value || position == start
}

/// Whether a declared operator stands beside an operand, and so is no variable of that name.
fn is_applied(p: &Parser, operators: &Operators, position: usize) -> bool {
    let is_atom = |kind| {
        matches!(
            kind,
            IDENT | INTEGER | STRING | TRUE_KW | FALSE_KW | UNDERSCORE
        )
    };
    let (before, after) = (p.kind_before(position), p.kind_at(position + 1));
    operators
        .at(p, position)
        .is_some_and(|operator| match operator.fixity {
            _ if after == L_PAREN => true,
            Fixity::Prefix => is_atom(after) || after == L_BRACKET,
            Fixity::Infix | Fixity::Postfix => {
                is_atom(before) || matches!(before, R_PAREN | R_BRACKET)
            }
        })
}
