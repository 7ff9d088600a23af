//! Data expressions. Formulas hold them too, so nothing here knows of processes or sections.

use rowan::TextRange;

use super::priorities::{ABSTRACTION_BODY, Operator, PRODUCT, Reach, data_operator};
use super::sorts::{binders, is_sort_keyword, sort_of_variables};
use crate::SyntaxError;
use crate::SyntaxKind::{self, *};
use crate::grammar::{
    bracketed, empty_parentheses, equals_sign, list, name, name_ref, parenthesised, separated,
};
use crate::parser::{Completed, Parser};

pub(super) fn expression(p: &mut Parser) -> Completed {
    operand(p, Reach::WHOLE)
}

fn operand(p: &mut Parser, reach: Reach) -> Completed {
    p.fold_left(
        |p| primary(p, reach),
        |p| {
            operator(p)
                .filter(|it| takes(p, reach, it))
                .map(|it| it.node)
        },
        |p, kind| p.deeper(|p| extend(p, kind)),
    )
}

/// `whr` binds most loosely, unless an operator follows its `end`. It is then part of that one's
/// operand: `a || b whr x = 1 end && c` is `a || ((b whr x = 1 end) && c)`.
fn takes(p: &Parser, reach: Reach, operator: &Operator) -> bool {
    reach.admits(operator)
        || operator.node == WHERE && after_where(p).is_some_and(|it| reach.admits_after_suffix(&it))
}

fn after_where(p: &Parser) -> Option<Operator> {
    let (mut position, mut open) = (p.position() + 1, 1);
    while open > 0 {
        match p.kind_at(position) {
            WHR_KW => open += 1,
            END_KW => open -= 1,
            SEMICOLON | EOF => return None,
            _ => {}
        }
        position += 1;
    }
    data_operator(p.kind_at(position))
}

fn operator(p: &Parser) -> Option<Operator> {
    data_operator(p.current())
}

/// Parses the rest of a node whose first operand is there.
fn extend(p: &mut Parser, kind: SyntaxKind) {
    match kind {
        CALL => arguments(p),
        UPDATE => update(p),
        WHERE => where_clause(p),
        _ => {
            let priority = operator(p).map(|it| it.priority);
            while let Some(next) = operator(p).filter(|it| Some(it.priority) == priority) {
                p.leaf(NAME_REF);
                operand(p, next.right_operand());
            }
        }
    }
}

/// `[a -> b]`
fn update(p: &mut Parser) {
    let opener = p.position();
    p.bump();
    expression(p);
    if p.at(R_BRACKET) {
        p.error("expected `->`, as in the update `f[a -> b]`; an element of a list is `l . i`");
    }
    p.expect(ARROW);
    expression(p);
    p.close(opener, R_BRACKET, None);
}

fn where_clause(p: &mut Parser) {
    p.bump();
    separated(p, |p| assignment(p, |p| name(p, "a variable")));
    p.expect(END_KW);
}

pub(super) fn assignment(p: &mut Parser, target: fn(&mut Parser)) {
    p.node(ASSIGNMENT, |p| {
        target(p);
        equals_sign(p);
        expression(p);
    });
}

pub(super) fn starts_expression(p: &Parser) -> bool {
    matches!(
        p.current(),
        IDENT | INTEGER | TRUE_KW | FALSE_KW | BANG | HASH | L_BRACE
    )
}

/// `(a, b)`
pub(super) fn arguments(p: &mut Parser) {
    if p.nth(1) == R_PAREN {
        return empty_parentheses(p);
    }
    bracketed(p, R_PAREN, starts_expression, element);
}

/// An expression before a comma or a closing bracket.
fn element(p: &mut Parser) {
    enclosed(p);
}

/// An expression in brackets, where `=` can only be a slip for `==`.
fn enclosed(p: &mut Parser) -> Completed {
    let left = expression(p);
    if p.at(EQ) {
        let error = SyntaxError::new(p.range(), "values are compared with `==`");
        p.report(error.replacing("=="));
    } else if p.at(NOT_EQ) {
        let error = SyntaxError::new(p.range(), "unequal is written `!=`");
        p.report(error.replacing("!="));
    }
    left
}

fn primary(p: &mut Parser, reach: Reach) -> Completed {
    match p.current() {
        _ if p.at_name() => application(p),
        BANG | MINUS | HASH => p.nested(PREFIX, |p| {
            p.leaf(NAME_REF);
            prefix_operand(p, reach);
        }),
        FORALL_KW | EXISTS_KW | LAMBDA_KW => p.nested(ABSTRACTION, |p| {
            p.bump();
            binders(p);
            p.expect(DOT);
            operand(p, reach.body(ABSTRACTION_BODY));
        }),
        L_BRACKET => p.nested(LIST, |p| enumeration(p, R_BRACKET)),
        L_BRACE => braced(p),
        _ => atom(p, "a data expression"),
    }
}

/// Prefix operators bind tighter than `*` and `.`. No list comes of one, so `!l . 0` is always a
/// slip for `!(l . 0)`, and is read as that.
fn prefix_operand(p: &mut Parser, reach: Reach) {
    let start = p.range().start();
    let tight = Reach::from(PRODUCT + 1);
    let takes_elements = reach.lowest <= PRODUCT;
    p.fold_left(
        |p| operand(p, tight),
        |p| (takes_elements && p.at(DOT)).then_some(INFIX),
        |p, _| {
            while p.at(DOT) {
                p.leaf(NAME_REF);
                operand(p, tight);
            }
            let range = TextRange::new(start, p.word(p.position() - 1).range.end());
            let message = "`!`, `-` and `#` bind tighter than `.`, so this needs parentheses";
            let mended = format!("({})", p.slice(range));
            p.report(SyntaxError::new(range, message).replacing(&mended));
        },
    );
}

/// What can stand before `->` and after `@` in a process.
pub(super) fn unit(p: &mut Parser, what: &str) -> Completed {
    if matches!(p.current(), BANG | MINUS | HASH) {
        return p.nested(PREFIX, |p| {
            p.leaf(NAME_REF);
            unit(p, what);
        });
    }
    p.fold_left(
        |p| atom(p, what),
        |p| p.at(L_PAREN).then_some(CALL),
        |p, _| p.deeper(arguments),
    )
}

fn atom(p: &mut Parser, what: &str) -> Completed {
    match p.current() {
        _ if p.at_name() => application(p),
        INTEGER => number(p),
        TRUE_KW | FALSE_KW => p.leaf(LITERAL),
        L_PAREN => parenthesised(p, enclosed),
        _ => p.missing(what),
    }
}

fn number(p: &mut Parser) -> Completed {
    let digits = p.text();
    if digits.len() > 1 && digits.starts_with('0') {
        let zeros = digits.len() - digits.trim_start_matches('0').len();
        let error = SyntaxError::new(p.range(), "a number cannot start with 0");
        p.report(error.replacing(&digits[zeros.min(digits.len() - 1)..]));
    }
    p.leaf(LITERAL)
}

pub(super) fn application(p: &mut Parser) -> Completed {
    p.node(APPLICATION, |p| {
        name_ref(p, "a name");
        if p.at(L_PAREN) {
            p.deeper(arguments);
        }
    })
}

fn enumeration(p: &mut Parser, closer: SyntaxKind) {
    if p.nth(1) == closer {
        p.bump();
        p.bump();
    } else {
        bracketed(p, closer, starts_expression, element);
    }
}

/// A set, a bag or a comprehension.
fn braced(p: &mut Parser) -> Completed {
    if is_comprehension(p) {
        return p.nested(COMPREHENSION, comprehension);
    }
    let (marker, mut kind) = (p.start(), SET_ENUMERATION);
    p.deeper(|p| {
        let opener = p.position();
        p.bump();
        if p.eat(COLON) {
            kind = BAG_ENUMERATION;
        } else if !p.at(R_BRACE) {
            list(p, opener, starts_expression, |p| {
                let is_first = p.position() == opener + 1;
                let value = enclosed(p);
                if is_first && p.at(COLON) {
                    kind = BAG_ENUMERATION;
                }
                if kind == BAG_ENUMERATION {
                    multiplicity(p, value);
                }
            });
        }
        p.close(opener, R_BRACE, Some("`,`"));
    });
    p.complete(marker, kind)
}

fn multiplicity(p: &mut Parser, value: Completed) {
    let marker = p.precede(value);
    if !p.eat(COLON) {
        p.expected("`:` and how often the bag holds this element");
    }
    expression(p);
    p.complete(marker, BAG_ELEMENT);
}

/// `{x: S | e}` and the bag `{x: n}` start alike, so this looks for the bar after the sort.
fn is_comprehension(p: &Parser) -> bool {
    if p.nth(2) != COLON {
        return false;
    }
    let mut position = p.position() + 3;
    loop {
        match p.kind_at(position) {
            IDENT | ARROW | HASH | L_PAREN => position = p.after_group(position),
            kind => return kind == PIPE || is_sort_keyword(kind),
        }
    }
}

fn comprehension(p: &mut Parser) {
    let opener = p.position();
    p.bump();
    p.node(BINDER, |p| {
        name(p, "a variable");
        sort_of_variables(p);
    });
    p.expect(PIPE);
    enclosed(p);
    p.close(opener, R_BRACE, None);
}
