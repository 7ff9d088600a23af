//! The path expressions of `ssim` and `wsim`.

use super::processes::action;
use crate::SyntaxKind::*;
use crate::grammar::{bracketed, chain, label, parenthesised};
use crate::parser::{Completed, Parser};

pub(super) fn path(p: &mut Parser) -> Completed {
    chain(p, interleaving, |p| p.at(PLUS).then_some(CHOICE))
}

fn interleaving(p: &mut Parser) -> Completed {
    chain(p, sequence, |p| p.at(PIPE).then_some(MERGE))
}

fn sequence(p: &mut Parser) -> Completed {
    chain(p, repetition, |p| p.at(SEMICOLON).then_some(SEQUENCE))
}

/// `S*n` or `S^n`.
fn repetition(p: &mut Parser) -> Completed {
    p.fold_left(
        primary,
        |p| matches!(p.current(), STAR | CARET).then_some(PATH_REPEAT),
        |p, _| {
            p.bump();
            if !p.eat(INTEGER) {
                p.expected("the number of repetitions");
            }
        },
    )
}

fn primary(p: &mut Parser) -> Completed {
    match p.current() {
        UNDERSCORE | AGENT_VARIABLE => p.leaf(WILDCARD),
        EMPTY_KW | STOP_KW => p.leaf(CONSTANT),
        L_PAREN => parenthesised(p, path),
        BANG => p.node(PATH_EXCEPT, except),
        IDENT | QUOTE | TAU_KW => label(p, action),
        _ => p.missing("a path"),
    }
}

/// `!{a, 'b(1)}`
fn except(p: &mut Parser) {
    p.bump();
    if !p.at(L_BRACE) {
        p.expect(L_BRACE);
    } else if p.nth(1) == R_BRACE {
        p.bump();
        p.bump();
    } else {
        let starts_label = |p: &Parser| matches!(p.current(), IDENT | QUOTE | TAU_KW);
        bracketed(p, R_BRACE, starts_label, |p| _ = label(p, action));
    }
}
