//! Modal formulas, as mCRL2's `.mcf` files have them.
//!
//! State formulas, loosest first: `mu` and `nu`, `=>`, `||`, `&&`, then `!` and the modalities.
//! Inside a modality: `+`, `.`, postfix `*` and `+`, then the same Boolean operators on actions.

use super::{action, quoted};
use crate::SyntaxKind::{self, *};
use crate::grammar::{chain, parenthesised};
use crate::parser::{Completed, Parser};

/// The words of mCRL2's formulas that speak of data or time, or start a declaration.
const UNSUPPORTED: [&str; 12] = [
    "forall", "exists", "val", "delay", "yaled", "sort", "cons", "map", "var", "eqn", "act", "glob",
];

type Operand = fn(&mut Parser) -> Completed;

/// A formula alone, or as `form F;`.
pub(super) fn whole(p: &mut Parser) {
    if p.at_word("form") {
        p.bump();
    }
    state(p);
    p.eat(SEMICOLON);
}

fn state(p: &mut Parser) -> Completed {
    boolean(p, prefixed_state)
}

fn boolean(p: &mut Parser, operand: Operand) -> Completed {
    let infix = |token: SyntaxKind| move |p: &Parser| p.at(token).then_some(INFIX);
    let conjunction = |p: &mut Parser| chain(p, operand, infix(AMPERSAND2));
    let disjunction = |p: &mut Parser| chain(p, conjunction, infix(PIPE2));
    chain(p, disjunction, infix(DOUBLE_ARROW))
}

/// All negations and modalities before one operand make one node, however many there are.
fn prefixed_state(p: &mut Parser) -> Completed {
    if !matches!(p.current(), BANG | L_ANGLE | L_BRACKET) {
        return primary_state(p);
    }
    p.node(PREFIX, |p| {
        loop {
            match p.current() {
                BANG => p.bump(),
                L_ANGLE => modality(p, R_ANGLE),
                L_BRACKET => modality(p, R_BRACKET),
                _ => break,
            }
        }
        primary_state(p);
    })
}

fn modality(p: &mut Parser, closer: SyntaxKind) {
    p.node(MODALITY, |p| {
        p.bump();
        regular(p);
        if !p.eat(closer) {
            p.expected(&format!("`{}`", closer.spelling()));
        }
    });
}

fn primary_state(p: &mut Parser) -> Completed {
    match p.current() {
        L_PAREN => parenthesised(p, state),
        TRUE_KW | FALSE_KW => p.leaf(CONSTANT),
        IDENT if p.at_word("mu") || p.at_word("nu") => p.nested(FIXPOINT, fixpoint),
        IDENT
            if UNSUPPORTED.contains(&p.text())
                && (p.text() == "delay" || !ends_operand(p.nth(1))) =>
        {
            unsupported(p)
        }
        IDENT => p.node(NAME_REF, action),
        _ => p.missing("a formula"),
    }
}

fn ends_operand(kind: SyntaxKind) -> bool {
    matches!(
        kind,
        EOF | R_PAREN | AMPERSAND2 | PIPE2 | DOUBLE_ARROW | SEMICOLON
    )
}

fn unsupported(p: &mut Parser) -> Completed {
    p.error(format!(
        "`{}` is not supported: formulas have no data and no time",
        p.text()
    ));
    p.leaf(ERROR)
}

/// `mu X . f`
fn fixpoint(p: &mut Parser) {
    p.bump();
    if !p.at(IDENT) {
        return p.expected("the name of a variable");
    }
    p.leaf(NAME);
    if p.at(ARGUMENTS) {
        return p.error("a fixpoint with parameters is not supported: formulas have no data");
    }
    if !p.eat(DOT) {
        return p.expected("`.`");
    }
    state(p);
}

fn regular(p: &mut Parser) -> Completed {
    let sequence = |p: &mut Parser| chain(p, repetition, |p| p.at(DOT).then_some(SEQUENCE));
    chain(p, sequence, |p| p.at(PLUS).then_some(CHOICE))
}

/// A `+` repeats if no operand follows it.
fn repetition(p: &mut Parser) -> Completed {
    let repeats = |p: &mut Parser| {
        let is_last = matches!(p.nth(1), DOT | PLUS | STAR | R_PAREN | R_ANGLE | R_BRACKET);
        (p.at(STAR) || p.at(PLUS) && is_last).then_some(REPETITION)
    };
    p.fold_left(|p| boolean(p, prefixed_action), repeats, |p, _| p.bump())
}

fn prefixed_action(p: &mut Parser) -> Completed {
    if !p.at(BANG) {
        return primary_action(p);
    }
    p.node(PREFIX, |p| {
        while p.eat(BANG) {}
        primary_action(p);
    })
}

fn primary_action(p: &mut Parser) -> Completed {
    match p.current() {
        L_PAREN => parenthesised(p, regular),
        TRUE_KW | FALSE_KW => p.leaf(CONSTANT),
        STRING => quoted(p),
        IDENT if matches!(p.text(), "forall" | "exists") && p.nth(1) == IDENT => unsupported(p),
        IDENT => p.node(LABEL, multi_action),
        _ => p.missing("an action"),
    }
}

/// `a(1)|b`
fn multi_action(p: &mut Parser) {
    action(p);
    while p.eat(PIPE) {
        action(p);
    }
}
