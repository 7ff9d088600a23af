//! Process expressions.

use super::sets::{binder, set};
use super::terms::{atom, term};
use crate::SyntaxKind::{self, *};
use crate::grammar::{
    chain, definition_fence, equality, is_juxtaposed, operator_form, parenthesised,
};
use crate::parser::{Completed, Parser};

pub(super) fn process(p: &mut Parser) -> Completed {
    chain(p, merge, |p| p.at(PLUS).then_some(CHOICE))
}

fn merge(p: &mut Parser) -> Completed {
    let operand = |p: &mut Parser| {
        let operand = sequence(p);
        if p.at(PIPE) && p.qualifies.is_none() {
            let message =
                "parallel composition is written `||`; `|` stands only in `communications`";
            p.report(crate::SyntaxError::new(p.range(), message).replacing("||"));
            p.reclassify(p.position(), PIPE2);
        }
        operand
    };
    chain(p, operand, |p| match p.current() {
        PIPE2 => Some(MERGE),
        // Proofs pass through these operators, though no module may hold them.
        LEFT_MERGE | PIPE if p.qualifies.is_some() => Some(BINARY),
        _ => None,
    })
}

fn sequence(p: &mut Parser) -> Completed {
    chain(p, primary, |p| match p.current() {
        DOT => Some(SEQUENCE),
        STAR | HASH => Some(BINARY),
        _ => is_juxtaposed(p, starts_process).then_some(SEQUENCE),
    })
}

fn starts_process(p: &Parser) -> bool {
    matches!(
        p.current(),
        IDENT | L_PAREN | SKIP_KW | SUM_KW | MERGE_KW | ENCAPS_KW | HIDE_KW
    )
}

fn primary(p: &mut Parser) -> Completed {
    match p.current() {
        SKIP_KW | DELTA_KW => p.leaf(CONSTANT),
        L_PAREN => parenthesised(p, process),
        L_BRACKET => p.nested(GUARDED, guarded),
        SUM_KW | MERGE_KW => operator_form(p, QUANTIFIED, binders, process),
        ENCAPS_KW => operator_form(p, ENCAPSULATION, |p| _ = set(p), process),
        HIDE_KW => operator_form(p, HIDING, |p| _ = set(p), process),
        _ if p.at_name() => match later_operator(p) {
            Some(PRIORITY) => operator_form(p, PRIORITY, priorities, process),
            Some(kind) => operator_form(p, kind, |p| _ = process(p), process),
            None => atom(p),
        },
        _ => p.missing("a process"),
    }
}

/// `[s = t] -> x`
fn guarded(p: &mut Parser) {
    let opener = p.position();
    // The equality looks like the start of the next definition.
    let is_closed = p.word(opener).closer.is_some();
    let on_new_line = |p: &Parser, at| p.word(at).starts_line && definition_fence(p, at);
    let fence = p.set_fence(if is_closed { None } else { Some(on_new_line) });
    p.bump();
    equality(p, term);
    p.set_fence(fence);
    p.close(opener, R_BRACKET, None);
    p.expect(ARROW);
    primary(p);
}

fn binders(p: &mut Parser) {
    binder(p);
    while p.at(COMMA) && p.nth(2) == IN_KW {
        p.bump();
        binder(p);
    }
}

/// `S > T > atoms`
fn priorities(p: &mut Parser) {
    set(p);
    while p.eat(R_ANGLE) {
        set(p);
    }
}

/// The node for `interrupt(x, y)`, `disrupt(x, y)` or `prio(S, x)`. These words are not reserved,
/// so with another number of arguments, or with a data operator among them, they are plain names.
fn later_operator(p: &Parser) -> Option<SyntaxKind> {
    let kind = match p.text() {
        "interrupt" | "disrupt" => BINARY,
        "prio" => PRIORITY,
        _ => return None,
    };
    if p.nth(1) != L_PAREN {
        return None;
    }
    let Some(closer) = p.word(p.position() + 1).closer else {
        return Some(kind);
    };
    let (mut position, mut commas) = (p.position() + 2, 0);
    while position < closer as usize {
        match p.kind_at(position) {
            COMMA => commas += 1,
            OPERATOR => return None,
            _ => {}
        }
        position = p.after_group(position);
    }
    (commas == 1).then_some(kind)
}
