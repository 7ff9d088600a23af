//! The productions that several languages share.

pub(crate) mod sections;

use crate::SyntaxKind::{self, *};
use crate::parser::{Completed, Parser};

pub(crate) type Production = fn(&mut Parser) -> Completed;

/// A name that is being declared. `what` is as in "expected a sort".
pub(crate) fn name(p: &mut Parser, what: &str) {
    if p.current().is_keyword() {
        p.misuse_keyword();
    }
    identifier(p, NAME, what);
}

pub(crate) fn name_ref(p: &mut Parser, what: &str) {
    identifier(p, NAME_REF, what);
}

fn identifier(p: &mut Parser, kind: SyntaxKind, what: &str) {
    if p.at_name() {
        p.node(kind, |p| p.bump_as(IDENT));
    } else {
        p.expected(what);
    }
}

/// `item, item, ...`
pub(crate) fn separated(p: &mut Parser, mut item: impl FnMut(&mut Parser)) {
    item(p);
    while p.eat(COMMA) {
        item(p);
    }
}

/// The names before the colon of a declaration that must have one.
pub(crate) fn declared_names(p: &mut Parser, mut name: impl FnMut(&mut Parser)) {
    separated(p, &mut name);
    while p.at(IDENT) && !p.at_line_start() && matches!(p.nth(1), COMMA | COLON) {
        p.report(p.expectation("`,`").with_edit(p.gap(), ","));
        separated(p, &mut name);
    }
}

/// Items between the bracket at the cursor and `closer`, with commas between them. If `starts_item`
/// holds where a comma should be, that is reported and the list goes on.
pub(crate) fn bracketed(
    p: &mut Parser,
    closer: SyntaxKind,
    starts_item: impl Fn(&Parser) -> bool,
    item: impl FnMut(&mut Parser),
) {
    let opener = p.position();
    p.bump();
    list(p, opener, starts_item, item);
    p.close(opener, closer, Some("`,`"));
}

/// The items of [`bracketed`], after the bracket at `opener`.
pub(crate) fn list(
    p: &mut Parser,
    opener: usize,
    starts_item: impl Fn(&Parser) -> bool,
    mut item: impl FnMut(&mut Parser),
) {
    loop {
        let start = p.position();
        item(p);
        if p.eat(COMMA) {
            continue;
        }
        let is_inside = start < p.position() && p.position() < p.after_group(opener);
        if !(is_inside && starts_item(p)) {
            return;
        }
        p.expect(COMMA);
    }
}

/// `name` or `name(term, ...)`.
pub(crate) fn application(p: &mut Parser, term: Production, starts_term: fn(&Parser) -> bool) {
    name_ref(p, "a name");
    if p.at(L_PAREN) {
        if p.nth(1) == R_PAREN {
            return empty_parentheses(p);
        }
        p.deeper(|p| bracketed(p, R_PAREN, starts_term, |p| _ = term(p)));
    }
}

pub(crate) fn empty_parentheses(p: &mut Parser) {
    let range = p.range().cover(p.word(p.position() + 1).range);
    let message = "expected an argument; a name without arguments has no parentheses";
    p.report(crate::SyntaxError::new(range, message).replacing(""));
    p.bump();
    p.node(MISSING, |_| {});
    p.bump();
}

/// `( inner )`
pub(crate) fn parenthesised(
    p: &mut Parser,
    inner: impl FnOnce(&mut Parser) -> Completed,
) -> Completed {
    p.nested(PAREN, |p| {
        let opener = p.position();
        p.bump();
        inner(p);
        p.close(opener, R_PAREN, None);
    })
}

/// `keyword(first, process)`, the form of `sum`, `hide` and their like.
pub(crate) fn operator_form(
    p: &mut Parser,
    kind: SyntaxKind,
    first: impl FnOnce(&mut Parser),
    process: Production,
) -> Completed {
    p.nested(kind, |p| {
        if p.at(IDENT) {
            p.leaf(NAME_REF);
        } else {
            p.bump();
        }
        let opener = p.position();
        if !p.expect(L_PAREN) && p.at(EOF) {
            return;
        }
        first(p);
        p.expect(COMMA);
        process(p);
        p.close(opener, R_PAREN, None);
    })
}

/// Operands with operators of one priority between them, grouped to the left. `operator` gives the
/// node for the operator at the cursor. Only [`BINARY`] nodes nest when one operator repeats.
pub(crate) fn chain(
    p: &mut Parser,
    operand: impl Fn(&mut Parser) -> Completed,
    operator: impl Fn(&Parser) -> Option<SyntaxKind>,
) -> Completed {
    p.fold_left(
        &operand,
        |p| operator(p),
        |p, kind| {
            let token = p.current();
            while p.at(token) && operator(p).is_some() {
                if token.is_operator() || token == SEMICOLON {
                    p.bump();
                } else {
                    missing_operator(p);
                }
                operand(p);
                if kind == BINARY {
                    break;
                }
            }
        },
    )
}

/// Whether an operand follows another directly, which suggests that an operator was left out.
pub(crate) fn is_juxtaposed(p: &Parser, starts_operand: impl Fn(&Parser) -> bool) -> bool {
    !p.has_failed() && starts_operand(p) && !p.at_likely_entry()
}

pub(crate) fn missing_operator(p: &mut Parser) {
    let position = p.position();
    let (left, right) = (p.describe(position - 1), p.describe(position));
    let sequence = p.language.spelling(crate::pasted::Sign::Sequence);
    let sequence = sequence.unwrap_or_default();
    p.error(format!(
        "expected an operator such as `{sequence}` or `+` between {left} and {right}"
    ));
}

/// `left = right`
pub(crate) fn equality(p: &mut Parser, term: Production) -> Completed {
    p.node(EQUALITY, |p| {
        term(p);
        equals_sign(p);
        term(p);
    })
}

/// Takes `=`, also where another language would write something else.
pub(crate) fn equals_sign(p: &mut Parser) {
    match p.current() {
        COLON if p.nth(1) == EQ && p.is_joint(p.position()) => {
            let range = p.range().cover(p.word(p.position() + 1).range);
            p.report(crate::SyntaxError::new(range, "expected `=`, found `:=`").replacing("="));
            p.glue(EQ, 2);
        }
        ARROW => p.mistaken_for(EQ, "expected `=`, found `->`"),
        _ => _ = p.expect(EQ),
    }
}

/// `A # B # C`
pub(crate) fn domain(p: &mut Parser) {
    p.node(DOMAIN, |p| {
        loop {
            name_ref(p, "a sort");
            let is_listed = p.nth(1) == IDENT && !matches!(p.nth(2), COLON | COMMA);
            match p.current() {
                HASH => p.bump(),
                COMMA | STAR if is_listed => {
                    p.mistaken_for(HASH, "argument sorts are separated by `#`");
                }
                _ => return,
            }
        }
    });
}

/// `old -> new`
pub(crate) fn name_pair(p: &mut Parser, name: fn(&mut Parser)) {
    p.node(NAME_PAIR, |p| {
        name(p);
        p.expect(ARROW);
        name(p);
    });
}

/// Whether the word at `position` starts a line or follows something complete, as the first word of
/// an entry does.
pub(crate) fn may_start_entry(p: &Parser, position: usize) -> bool {
    let previous = p.kind_before(position);
    p.word(position).starts_line
        || matches!(
            previous,
            IDENT | R_PAREN | R_BRACE | SKIP_KW | TAU_KW | DELTA_KW
        )
}

/// The position after the `name` or `name(...)` at `position`.
pub(crate) fn after_application(p: &Parser, position: usize) -> Option<usize> {
    if p.kind_at(position) != IDENT {
        return None;
    }
    Some(match p.kind_at(position + 1) {
        L_PAREN => p.after_group(position + 1),
        _ => position + 1,
    })
}

/// A fence at `name =` and `name(...) =`.
pub(crate) fn definition_fence(p: &Parser, position: usize) -> bool {
    after_application(p, position).is_some_and(|after| p.kind_at(after) == EQ)
        && may_start_entry(p, position)
}

/// A fence at `name |` and `name(...) |`.
pub(crate) fn communication_fence(p: &Parser, position: usize) -> bool {
    after_application(p, position).is_some_and(|after| p.kind_at(after) == PIPE)
        && may_start_entry(p, position)
}

/// A fence at `name :` and `name,`, for use after the names of a declaration.
pub(crate) fn declaration_fence(p: &Parser, position: usize) -> bool {
    let is_declared = match p.kind_at(position + 1) {
        COLON => true,
        COMMA => p.word(position).starts_line,
        _ => false,
    };
    p.kind_at(position) == IDENT
        && is_declared
        && p.kind_before(position) != COMMA
        && may_start_entry(p, position)
}

/// Whether the keyword at `position` stands where only a name can.
pub(crate) fn is_used_as_name(p: &Parser, position: usize) -> bool {
    let (word, next) = (p.word(position), p.word(position + 1));
    let is_declared = !next.starts_line && next.kind == COLON;
    if word.starts_line {
        let is_applied = next.kind == L_PAREN && p.is_joint(position) || next.kind == EQ;
        return is_declared || is_applied && p.is_misused(word.kind);
    }
    let is_followed = matches!(
        next.kind,
        COMMA | R_PAREN | R_BRACE | EQ | DOT | ARROW | HASH
    );
    is_declared || is_followed || p.is_open_before(position)
}

/// Parses text that a user typed, which must hold `content` and nothing else.
pub(crate) fn fragment(p: &mut Parser, content: impl FnOnce(&mut Parser)) {
    p.end_of_text = "the end of the text";
    p.entry(
        FRAGMENT,
        |_, _| false,
        |p| {
            content(p);
            if !p.at(EOF) {
                p.expected("the end of the text");
            }
        },
    );
}

/// `tau`, `tau(label)` or an action.
pub(crate) fn label(p: &mut Parser, action: Production) -> Completed {
    p.nested(LABEL, |p| {
        if !(p.at(TAU_KW) || p.at(SKIP_KW) || p.at_word("tau") && !p.declares_tau) {
            action(p);
            return;
        }
        p.bump_as(TAU_KW);
        let opener = p.position();
        if p.eat(L_PAREN) {
            label(p, action);
            p.close(opener, R_PAREN, None);
        }
    })
}
