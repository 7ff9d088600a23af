//! Modal formulas, as mCRL2's `.mcf` files have them.
//!
//! State formulas, loosest first: `mu`, `nu` and the quantifiers, `=>`, `||`, `&&`, then `!` and the
//! modalities. Inside a modality: `+`, `.`, postfix `*` and `+`, then the quantifiers and the same
//! Boolean operators on actions.

use super::reach::Reach;
use super::{action, adjoining_actions, quoted};
use crate::SyntaxKind::{self, *};
use crate::grammar::{chain, parenthesised, separated};
use crate::parser::{Completed, Parser};
use crate::{ErrorKind, Language, SyntaxError};

/// What to tell someone who writes a formula as the μCRL toolset does.
pub const TOOLSET_SPELLING: &str = "for `T`, `F` and `|` of the μCRL toolset write `true`, `false` and `+`, \
                                    and for `not`, `and`, `or` and `implies` write `!`, `&&`, `||` and `=>`";

/// It is given the reach of the body that it starts, if it starts one.
type Operand = fn(&mut Parser, Reach) -> Completed;

/// A formula alone, or as `form F;` with declarations before and after it.
pub(super) fn whole(p: &mut Parser, data: Option<Language>) {
    let mut positions = (0..).take_while(|&it| p.kind_at(it) != EOF);
    let has_variables = positions.any(|it| p.kind_at(it) == EQ || is_quantifier(p, it));
    p.has_long_fixpoints = !has_variables && data != Some(Language::Mcrl2);
    let has_declarations = declarations(p);
    let is_form = p.at_word("form");
    if is_form {
        p.bump();
    } else if has_declarations {
        return p.report(SyntaxError::new(
            p.gap(),
            "a formula with declarations is written `form f;`",
        ));
    }
    state(p);
    if p.eat(SEMICOLON) && p.at(DATA) {
        if !is_form {
            p.error("a formula with declarations is written `form f;`");
        }
        declarations(p);
    }
}

/// `A ~> B`
pub(super) fn leads_to(p: &mut Parser) {
    let side = |p: &mut Parser| {
        actions(p);
        if matches!(p.current(), DOT | PLUS | STAR) {
            p.error("each side of `~>` is about one step, so it has no `.`, `+` or `*`");
        }
    };
    side(p);
    if p.eat(LEADS_TO) {
        side(p);
    } else {
        p.expected("`~>`");
    }
}

fn declarations(p: &mut Parser) -> bool {
    p.at(DATA).then(|| p.leaf(DECLARATIONS)).is_some()
}

fn state(p: &mut Parser) -> Completed {
    boolean(p, prefixed_state, Reach::WHOLE)
}

fn boolean(p: &mut Parser, operand: Operand, reach: Reach) -> Completed {
    let start = p.position();
    let operand = |p: &mut Parser| {
        operand(
            p,
            if p.position() == start {
                reach
            } else {
                Reach::WHOLE
            },
        )
    };
    let infix =
        |token: SyntaxKind| move |p: &Parser| (p.at(token) && reach.admits(token)).then_some(INFIX);
    let conjunction = |p: &mut Parser| chain(p, operand, infix(AMPERSAND2));
    let disjunction = |p: &mut Parser| chain(p, conjunction, infix(PIPE2));
    let whole = chain(p, disjunction, infix(DOUBLE_ARROW));
    if p.at(PIPE) || ["and", "or", "implies"].iter().any(|it| p.at_word(it)) {
        toolset_spelling(p);
    }
    whole
}

fn toolset_spelling(p: &mut Parser) {
    p.error(format!(
        "`{}` has no meaning here; {TOOLSET_SPELLING}",
        p.text()
    ));
}

fn at_toolset_negation(p: &Parser) -> bool {
    p.at_word("not")
        && matches!(
            p.nth(1),
            IDENT | STRING | TRUE_KW | FALSE_KW | L_ANGLE | L_BRACKET
        )
}

/// All negations and modalities before one operand make one node, however many there are.
fn prefixed_state(p: &mut Parser, reach: Reach) -> Completed {
    if !matches!(p.current(), BANG | L_ANGLE | L_BRACKET) {
        return primary_state(p, reach);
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
        primary_state(p, reach);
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

fn primary_state(p: &mut Parser, reach: Reach) -> Completed {
    let reach = reach.max(Reach::after(p.kind_before(p.position())));
    let has_arguments = p.nth(1) == ARGUMENTS;
    let primary = match (p.current(), p.text()) {
        (L_PAREN, _) => parenthesised(p, state),
        (TRUE_KW | FALSE_KW, _) => p.leaf(CONSTANT),
        (IDENT, "mu" | "nu") => p.nested(FIXPOINT, |p| fixpoint(p, reach)),
        (IDENT, "val") if has_arguments => p.node(VALUE, action),
        (IDENT, "at") if has_arguments => p.node(AT, action),
        (IDENT, "delay") => refuse(p, TIME),
        (IDENT, "yaled") if p.nth(1) == AT_SIGN => refuse(p, TIME),
        (IDENT, "inf" | "sup" | "sum") if p.nth(1) == IDENT => refuse(p, QUANTITIES),
        (IDENT, name) if name.starts_with('-') => refuse(p, QUANTITIES),
        (IDENT, _) if is_quantifier(p, p.position()) => {
            p.nested(QUANTIFIED, |p| quantified(p, prefixed_state, reach))
        }
        (IDENT, _) => {
            if at_toolset_negation(p) {
                toolset_spelling(p);
            }
            p.node(FIXPOINT_CALL, |p| {
                p.leaf(NAME_REF);
                p.eat(ARGUMENTS);
            })
        }
        _ => p.missing("a formula"),
    };
    if matches!(p.current(), PLUS | STAR) {
        refusal(p, QUANTITIES);
    }
    primary
}

const TIME: &str = "formulas have no time";
const QUANTITIES: &str = "a formula is true or false, and has no quantitative operators";

fn refusal(p: &mut Parser, why: &str) {
    let word = if p.text().starts_with('-') {
        "-"
    } else {
        p.text()
    };
    p.report(SyntaxError {
        kind: ErrorKind::Unsupported,
        ..SyntaxError::new(p.range(), format!("`{word}` is not supported: {why}"))
    });
}

fn refuse(p: &mut Parser, why: &str) -> Completed {
    refusal(p, why);
    p.leaf(ERROR)
}

/// Elsewhere the two words may be names.
fn is_quantifier(p: &Parser, position: usize) -> bool {
    matches!(p.text_at(position), "forall" | "exists")
        && matches!(p.kind_at(position + 1), IDENT | COLON)
}

/// `forall x, y: S, z: T . f`
fn quantified(p: &mut Parser, operand: Operand, reach: Reach) {
    p.bump();
    separated(p, |p| {
        p.node(BINDER, |p| {
            separated(p, variable);
            sort(p);
        });
    });
    body(p, operand, reach);
}

/// `mu X(n: Nat = 0) . f`
fn fixpoint(p: &mut Parser, reach: Reach) {
    p.bump();
    variable(p);
    let opener = p.position();
    if p.eat(L_PAREN) {
        separated(p, |p| _ = p.node(BINDER, parameter));
        p.close(opener, R_PAREN, Some("`,`"));
    }
    body(
        p,
        prefixed_state,
        if p.has_long_fixpoints {
            Reach::WHOLE
        } else {
            reach
        },
    );
}

fn parameter(p: &mut Parser) {
    variable(p);
    sort(p);
    if p.eat(EQ) {
        data(p, INITIAL, "an initial value");
    } else {
        p.expected("`=` and an initial value");
    }
}

fn variable(p: &mut Parser) {
    if p.at(IDENT) {
        p.leaf(NAME);
    } else {
        p.expected("the name of a variable");
    }
}

/// Whether a sort must be there depends on the language.
fn sort(p: &mut Parser) {
    if p.eat(COLON) {
        data(p, SORT, "a sort");
    }
}

fn data(p: &mut Parser, kind: SyntaxKind, what: &str) {
    if p.at(DATA) {
        p.leaf(kind);
    } else {
        p.expected(what);
    }
}

fn body(p: &mut Parser, operand: Operand, reach: Reach) {
    if !p.eat(DOT) {
        p.expected("`.`");
    }
    boolean(p, operand, reach);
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
    let whole = p.fold_left(actions, repeats, |p, _| p.bump());
    if p.at(PIPE) {
        toolset_spelling(p);
    }
    whole
}

fn actions(p: &mut Parser) -> Completed {
    boolean(p, prefixed_action, Reach::WHOLE)
}

fn prefixed_action(p: &mut Parser, reach: Reach) -> Completed {
    if !p.at(BANG) {
        return primary_action(p, reach);
    }
    p.node(PREFIX, |p| {
        while p.eat(BANG) {}
        primary_action(p, reach);
    })
}

fn primary_action(p: &mut Parser, reach: Reach) -> Completed {
    let reach = reach.max(Reach::after(p.kind_before(p.position())));
    if at_toolset_negation(p) {
        toolset_spelling(p);
    }
    let is_value = p.at_word("val") && p.nth(1) == ARGUMENTS && p.nth(2) != PIPE;
    let primary = match p.current() {
        L_PAREN => parenthesised(p, regular),
        TRUE_KW | FALSE_KW => p.leaf(CONSTANT),
        STRING => quoted(p),
        IDENT if is_value => p.node(VALUE, action),
        IDENT if is_quantifier(p, p.position()) => {
            p.nested(QUANTIFIED, |p| quantified(p, prefixed_action, reach))
        }
        IDENT => p.node(LABEL, adjoining_actions),
        _ => p.missing("an action"),
    };
    if p.at(AT_SIGN) {
        refusal(p, TIME);
    }
    primary
}
