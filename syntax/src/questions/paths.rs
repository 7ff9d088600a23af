//! Path expressions, on their own and in ACS's `ssim` and `wsim`. Tightest first: `*` and `^`, `;`,
//! `|`, `+`.

use crate::SyntaxKind::*;
use crate::grammar::{bracketed, chain, parenthesised};
use crate::parser::{Completed, Parser};

/// Parses a label that is not quoted.
type Label = fn(&mut Parser) -> Completed;

pub(crate) fn path(p: &mut Parser, label: Label) -> Completed {
    let repetition = |p: &mut Parser| repetition(p, label);
    let sequence = |p: &mut Parser| chain(p, repetition, |p| p.at(SEMICOLON).then_some(SEQUENCE));
    let interleaving = |p: &mut Parser| chain(p, sequence, |p| p.at(PIPE).then_some(MERGE));
    chain(p, interleaving, |p| p.at(PLUS).then_some(CHOICE))
}

/// `S*`, `S*n` or `S^n`.
fn repetition(p: &mut Parser, label: Label) -> Completed {
    p.fold_left(
        |p| primary(p, label),
        |p| matches!(p.current(), STAR | CARET).then_some(PATH_REPEAT),
        |p, _| {
            let is_exact = p.at(CARET);
            p.bump();
            if !p.eat(INTEGER) && is_exact {
                p.expected("the number of repetitions");
            }
        },
    )
}

fn primary(p: &mut Parser, label: Label) -> Completed {
    match p.current() {
        EMPTY_KW | STOP_KW => p.leaf(CONSTANT),
        L_PAREN => parenthesised(p, |p| path(p, label)),
        BANG => p.node(PATH_EXCEPT, |p| except(p, label)),
        _ if starts_step(p) => step(p, label),
        _ => p.missing("a path"),
    }
}

fn starts_step(p: &Parser) -> bool {
    matches!(
        p.current(),
        UNDERSCORE | AGENT_VARIABLE | STRING | IDENT | QUOTE | TAU_KW
    )
}

fn step(p: &mut Parser, label: Label) -> Completed {
    match p.current() {
        UNDERSCORE | AGENT_VARIABLE => p.leaf(WILDCARD),
        STRING => super::quoted(p),
        _ => label(p),
    }
}

/// `!{a, 'b(1), $X}`
fn except(p: &mut Parser, label: Label) {
    p.bump();
    if !p.at(L_BRACE) {
        p.expect(L_BRACE);
    } else if p.nth(1) == R_BRACE {
        p.bump();
        p.bump();
    } else {
        bracketed(p, R_BRACE, starts_step, |p| _ = step(p, label));
    }
}
