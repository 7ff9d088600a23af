//! Sets: their section, and the expressions that give their elements.

use super::terms::{starts_term, term};
use crate::SyntaxKind::*;
use crate::grammar::{chain, definition_fence, list, name, name_ref, parenthesised};
use crate::parser::{Completed, Parser};

/// `of S` and the sets under it.
pub(super) fn group(p: &mut Parser) {
    p.node(SET_GROUP, |p| {
        let is_headed = p.at(OF_KW);
        if is_headed {
            p.bump();
        } else {
            p.expected("`of` and a sort or `atoms`");
        }
        let is_defined = definition_fence(p, p.position());
        if p.at(ATOMS_KW) && !(is_headed && p.at_outer_fence()) {
            p.bump();
        } else if p.at_name() && !is_defined {
            p.leaf(NAME_REF);
        } else if is_headed {
            p.expected("a sort or `atoms`");
        }
        while !p.at(OF_KW) && !p.at_outer_fence() {
            definition(p);
        }
    });
}

/// `H = { ... }`, or a bare name as in a parameter block.
fn definition(p: &mut Parser) {
    p.entry(SET_DEFINITION, fence, |p| {
        name(p, "the name of a set");
        if p.eat(EQ) {
            set(p);
        } else if !p.at(EOF) && !p.at(IDENT) && !p.at(COMMA) {
            p.expect(EQ);
            set(p);
        }
        p.eat(COMMA);
    });
}

fn fence(p: &Parser, position: usize) -> bool {
    p.kind_at(position) == OF_KW || definition_fence(p, position)
}

pub(super) fn set(p: &mut Parser) -> Completed {
    chain(p, operand, |p| {
        matches!(p.current(), PLUS | DOT | BACKSLASH).then_some(SET_CHAIN)
    })
}

fn operand(p: &mut Parser) -> Completed {
    match p.current() {
        L_BRACE => p.node(SET_ENUMERATION, enumeration),
        L_PAREN => parenthesised(p, set),
        ATOMS_KW => p.leaf(ALL_ATOMS),
        _ if p.at_name() => p.node(APPLICATION, |p| name_ref(p, "a set")),
        _ => p.missing("a set"),
    }
}

fn enumeration(p: &mut Parser) {
    let opener = p.position();
    p.bump();
    if !p.at(R_BRACE) {
        list(p, opener, starts_term, |p| _ = term(p));
        if p.eat(PIPE) {
            list(p, opener, starts_term, binder);
        }
    }
    p.close(opener, R_BRACE, Some("`,`"));
}

/// `x in S`
pub(super) fn binder(p: &mut Parser) {
    p.node(BINDER, |p| {
        if p.at(IN_KW) && p.nth(1) != IN_KW {
            p.expected("a variable");
        } else {
            name(p, "a variable");
        }
        if p.at(COLON) {
            let error = p.expectation("`in`").replacing(" in ");
            p.report(error);
            p.bump_as(IN_KW);
        } else {
            p.expect(IN_KW);
        }
        name_ref(p, "a sort or a set");
    });
}
