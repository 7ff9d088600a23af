//! Sort expressions, and the variables that are declared with them.

use crate::SyntaxKind::{self, *};
use crate::grammar::{bracketed, declared_names, name, name_ref, parenthesised, separated};
use crate::parser::{Completed, Parser};

/// `A # B -> C`, in which the arrow groups to the right.
pub(super) fn sort(p: &mut Parser) -> Completed {
    let domain = product(p);
    if !p.at(ARROW) {
        return domain;
    }
    let marker = p.precede(domain);
    p.deeper(|p| {
        p.bump();
        sort(p);
    });
    p.complete(marker, FUNCTION_SORT)
}

fn product(p: &mut Parser) -> Completed {
    p.fold_left(
        primary,
        |p| matches!(p.current(), HASH | STAR).then_some(PRODUCT_SORT),
        |p, _| {
            while matches!(p.current(), HASH | STAR) {
                if !p.eat(HASH) {
                    p.mistaken_for(HASH, "argument sorts are separated by `#`");
                }
                primary(p);
            }
        },
    )
}

/// Whether a reserved word can only start a sort.
pub(super) fn is_sort_keyword(kind: SyntaxKind) -> bool {
    is_basic(kind) || is_container(kind) || kind == STRUCT_KW
}

fn is_basic(kind: SyntaxKind) -> bool {
    matches!(kind, BOOL_KW | POS_KW | NAT_KW | INT_KW | REAL_KW)
}

fn is_container(kind: SyntaxKind) -> bool {
    matches!(kind, LIST_KW | SET_KW | BAG_KW | FSET_KW | FBAG_KW)
}

fn primary(p: &mut Parser) -> Completed {
    match p.current() {
        L_PAREN => parenthesised(p, sort),
        STRUCT_KW => p.nested(STRUCTURED_SORT, |p| {
            p.bump();
            constructor(p);
            while p.eat(PIPE) {
                constructor(p);
            }
        }),
        kind if is_basic(kind) => p.node(NAMED_SORT, |p| {
            p.node(NAME_REF, |p| p.bump_as(IDENT));
        }),
        kind if is_container(kind) && (p.nth(1) == L_PAREN || !p.at_name()) => container(p),
        _ if p.at_name() => p.node(NAMED_SORT, |p| name_ref(p, "a sort")),
        _ => p.missing("a sort"),
    }
}

fn container(p: &mut Parser) -> Completed {
    p.nested(CONTAINER_SORT, |p| {
        if p.nth(1) != L_PAREN {
            let word = p.text();
            p.error(format!(
                "`{word}` needs the sort of its elements, as in `{word}(Nat)`"
            ));
            p.bump();
            p.node(MISSING, |_| {});
            return;
        }
        p.bump();
        let opener = p.position();
        p.bump();
        sort(p);
        p.close(opener, R_PAREN, None);
    })
}

/// `c(p: S, T)?is_c`
fn constructor(p: &mut Parser) {
    p.node(CONSTRUCTOR, |p| {
        name(p, "the name of a constructor");
        if p.at(L_PAREN) {
            let starts_projection = |p: &Parser| p.at(IDENT) || is_sort_keyword(p.current());
            bracketed(p, R_PAREN, starts_projection, projection);
        }
        if p.eat(QUESTION) {
            name(p, "the name of a recogniser");
        }
    });
}

fn projection(p: &mut Parser) {
    p.node(PROJECTION, |p| {
        if p.nth(1) == COLON {
            name(p, "the name of a projection");
            p.eat(COLON);
        }
        sort(p);
    });
}

/// `x, y: S`
pub(super) fn binder(p: &mut Parser) {
    p.node(BINDER, |p| {
        declared_names(p, |p| name(p, "a variable"));
        sort_of_variables(p);
    });
}

/// `x, y: S, z: T`
pub(super) fn binders(p: &mut Parser) {
    separated(p, binder);
}

pub(super) fn sort_of_variables(p: &mut Parser) {
    if p.at(IN_KW) {
        p.mistaken_for(COLON, "expected `:`, found `in`");
    } else if matches!(p.current(), R_PAREN | DOT | SEMICOLON) {
        p.expected("`:` and a sort");
    } else {
        p.expect(COLON);
    }
    sort(p);
}
