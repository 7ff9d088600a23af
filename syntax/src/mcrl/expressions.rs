//! Data terms and process expressions.

use crate::SyntaxKind::*;
use crate::grammar::{
    application, bracketed, chain, is_juxtaposed, name, name_pair, name_ref, operator_form,
    parenthesised,
};
use crate::parser::{Completed, Parser};

pub(super) fn term(p: &mut Parser) -> Completed {
    named(p, "a term")
}

pub(super) fn action(p: &mut Parser) -> Completed {
    named(p, "an action")
}

fn named(p: &mut Parser, what: &str) -> Completed {
    if !p.at_name() {
        return p.missing(what);
    }
    p.node(APPLICATION, |p| application(p, term, at_identifier))
}

/// An action without arguments, standing for all its overloads.
pub(super) fn action_name(p: &mut Parser) {
    if p.at_name() {
        p.node(APPLICATION, |p| name_ref(p, "an action"));
    } else {
        p.missing("an action");
    }
    if p.at(L_PAREN) {
        p.error("an action is named without arguments here");
    }
}

pub(super) fn at_identifier(p: &Parser) -> bool {
    p.at(IDENT)
}

/// `x:S`
pub(super) fn binder(p: &mut Parser) {
    p.node(BINDER, |p| {
        name(p, "a variable");
        if p.at_word("in") && p.nth(1) == IDENT {
            p.mistaken_for(COLON, "expected `:`, found `in`");
        } else {
            p.expect(COLON);
        }
        name_ref(p, "a sort");
    });
}

pub(super) fn process(p: &mut Parser) -> Completed {
    chain(p, merge, |p| p.at(PLUS).then_some(CHOICE))
}

fn merge(p: &mut Parser) -> Completed {
    chain(p, conditional, |p| match p.current() {
        PIPE2 => Some(MERGE),
        LEFT_MERGE | PIPE => Some(BINARY),
        _ => None,
    })
}

/// `x <| b |> y`, which groups to the right.
fn conditional(p: &mut Parser) -> Completed {
    let then = before(p);
    if !p.at(L_TRIANGLE) {
        return then;
    }
    let marker = p.precede(then);
    p.deeper(|p| {
        p.bump();
        term(p);
        if p.at(EQ) {
            p.error("a condition is one term of sort `Bool`, such as `eq(x,y)`");
        }
        p.expect(R_TRIANGLE);
        conditional(p);
    });
    p.complete(marker, CONDITIONAL)
}

fn before(p: &mut Parser) -> Completed {
    chain(p, sequence, |p| p.at(L_ANGLE2).then_some(BINARY))
}

fn sequence(p: &mut Parser) -> Completed {
    chain(p, timed, |p| {
        (p.at(DOT) || is_juxtaposed(p, starts_process)).then_some(SEQUENCE)
    })
}

fn starts_process(p: &Parser) -> bool {
    matches!(
        p.current(),
        IDENT | L_PAREN | TAU_KW | DELTA_KW | SUM_KW | ENCAP_KW | HIDE_KW | RENAME_KW
    )
}

fn timed(p: &mut Parser) -> Completed {
    p.fold_left(
        primary,
        |p| p.at(AT_SIGN).then_some(AT),
        |p, _| {
            p.bump();
            term(p);
        },
    )
}

fn primary(p: &mut Parser) -> Completed {
    // The toolset does not reserve the spelling of the papers.
    if p.at_word("encaps") && p.nth(1) == L_PAREN && p.nth(2) == L_BRACE {
        p.reclassify(p.position(), ENCAPS_KW);
    }
    match p.current() {
        TAU_KW | DELTA_KW => p.leaf(CONSTANT),
        L_PAREN => parenthesised(p, process),
        SUM_KW => operator_form(p, QUANTIFIED, binder, process),
        ENCAP_KW | ENCAPS_KW => operator_form(p, ENCAPSULATION, action_set, process),
        HIDE_KW => operator_form(p, HIDING, action_set, process),
        RENAME_KW => operator_form(p, RENAME, renamings, process),
        _ => named(p, "a process"),
    }
}

fn action_set(p: &mut Parser) {
    p.node(SET_ENUMERATION, |p| braced(p, action_name));
}

fn renamings(p: &mut Parser) {
    braced(p, |p| name_pair(p, |p| name_ref(p, "an action")));
}

fn braced(p: &mut Parser, item: fn(&mut Parser)) {
    if !p.at(L_BRACE) {
        p.expect(L_BRACE);
    } else if p.nth(1) == R_BRACE {
        p.bump();
        p.bump();
    } else {
        bracketed(p, R_BRACE, at_identifier, item);
    }
}
