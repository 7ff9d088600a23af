//! Data terms and process expressions. The brackets after a name say what it names: `f(...)` is a
//! function, `a<...>` an atom and `P[...]` a process.

use crate::SyntaxKind::{self, *};
use crate::grammar::{bracketed, equality, name, name_ref, separated};
use crate::parser::{Completed, Parser};

pub(super) fn closer(opener: SyntaxKind) -> SyntaxKind {
    match opener {
        L_ANGLE => R_ANGLE,
        L_BRACKET => R_BRACKET,
        _ => R_PAREN,
    }
}

/// A list that may be empty, from the bracket at the cursor.
pub(super) fn bracketed_list(p: &mut Parser, item: impl FnMut(&mut Parser)) {
    let closer = closer(p.current());
    if p.nth(1) == closer {
        p.bump();
        p.bump();
    } else {
        p.deeper(|p| bracketed(p, closer, |p| p.at(IDENT), item));
    }
}

/// A name, with arguments if one of `openers` follows. If `required` is not empty, one must.
fn application(p: &mut Parser, what: &str, openers: &[SyntaxKind], required: &str) -> Completed {
    if !p.at_name() {
        return p.missing(what);
    }
    p.node(APPLICATION, |p| {
        name_ref(p, what);
        if openers.contains(&p.current()) {
            bracketed_list(p, |p| _ = term(p));
        } else if !required.is_empty() {
            p.expected(required);
        }
    })
}

pub(super) fn term(p: &mut Parser) -> Completed {
    application(p, "a term", &[L_PAREN], "")
}

pub(super) fn atom(p: &mut Parser) -> Completed {
    application(p, "an atom", &[L_ANGLE], "`<`")
}

pub(super) fn head(p: &mut Parser) -> Completed {
    application(p, "the name of the process", &[L_BRACKET], "`[`")
}

/// Labels are printed as in the other languages, so both `a<d>` and `a(d)` are read.
pub(super) fn label_atom(p: &mut Parser) -> Completed {
    application(p, "an atom", &[L_ANGLE, L_PAREN], "")
}

/// `for x : S; y : T;`
pub(super) fn variables(p: &mut Parser) {
    if !p.at(FOR_KW) {
        if !(p.at(IDENT) && p.nth(1) == COLON) {
            return;
        }
        p.expect(FOR_KW);
    }
    while p.eat(FOR_KW) || p.at(IDENT) && matches!(p.nth(1), COLON | COMMA) {
        p.node(BINDER, |p| {
            name(p, "a variable");
            if p.at(COMMA) {
                p.error("each variable has its own sort, as in `for x : S; y : S;`");
                p.node(ERROR, |p| {
                    p.bump();
                    separated(p, |p| _ = p.eat(IDENT));
                });
            }
            p.expect(COLON);
            name_ref(p, "a sort");
        });
        p.expect(SEMICOLON);
    }
}

/// A process that a user typed, where the last `;` and empty brackets may be left out.
pub(super) fn typed_process(p: &mut Parser) {
    if p.at(IDENT) || p.at(SKIP_KW) {
        step(p, "");
        p.eat(SEMICOLON);
    } else {
        process(p);
    }
}

fn step(p: &mut Parser, required: &str) {
    if p.at(SKIP_KW) {
        p.leaf(CONSTANT);
    } else {
        application(p, "a process", &[L_ANGLE, L_BRACKET], required);
    }
}

pub(super) fn process(p: &mut Parser) {
    match p.current() {
        L_BRACKET => _ = p.nested(GUARDED, guarded),
        ALT_KW => _ = p.nested(CHOICE, block),
        SEQ_KW => _ = p.nested(SEQUENCE, block),
        PAR_KW => _ = p.nested(MERGE, block),
        _ => {
            step(p, "`<` for an atom or `[` for a process");
            p.expect(SEMICOLON);
        }
    }
}

/// `[s = t] -> x`
fn guarded(p: &mut Parser) {
    let opener = p.position();
    p.bump();
    equality(p, term);
    p.close(opener, R_BRACKET, None);
    p.expect(ARROW);
    process(p);
}

fn block(p: &mut Parser) {
    let is_sequence = p.at(SEQ_KW);
    p.bump();
    let opener = p.position();
    p.expect(L_BRACE);
    if is_sequence && p.at(FOR_KW) {
        p.error("only `alt` and `par` take variables");
    }
    variables(p);
    process(p);
    while matches!(
        p.current(),
        IDENT | SKIP_KW | L_BRACKET | ALT_KW | SEQ_KW | PAR_KW
    ) {
        process(p);
    }
    p.close(opener, R_BRACE, Some("a process"));
}
