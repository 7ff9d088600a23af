//! The sections of an mCRL2 file. Each entry holds the `;` that ends it.

use super::data::expression;
use super::processes::process;
use super::sorts::{binder, sort, sort_of_variables};
use crate::SyntaxError;
use crate::SyntaxKind::{self, *};
use crate::grammar::sections::{SectionRule, next_section, section};
use crate::grammar::{after_application, bracketed, declared_names, equals_sign, name};
use crate::parser::Parser;

/// The sections that may come after the one with the keyword `previous`. Many a faulty entry reads
/// as one of another section, so a keyword is only inferred where it is often forgotten.
fn rules(previous: SyntaxKind) -> [SectionRule; 9] {
    let rule = |keyword, entry: fn(&mut Parser)| SectionRule {
        keyword,
        entry,
        noun: match (previous, keyword) {
            (CONS_KW | MAP_KW | VAR_KW, EQN_KW) => Some("an equation"),
            (ACT_KW, PROC_KW) => Some("a process definition"),
            _ => None,
        },
    };
    [
        rule(SORT_KW, sorts),
        rule(CONS_KW, functions),
        rule(MAP_KW, functions),
        rule(VAR_KW, variables),
        rule(EQN_KW, equation),
        rule(GLOB_KW, variables),
        rule(ACT_KW, actions),
        rule(PROC_KW, definition),
        rule(INIT_KW, initial),
    ]
}

pub(crate) fn source_file(p: &mut Parser) {
    p.set_outer_fence(is_heading);
    let mut previous = EOF;
    // The `var` whose `eqn` is due.
    let mut unserved = None;
    loop {
        let rules = rules(previous);
        let next = next_section(p, &rules);
        let keyword = next.map_or(EOF, |(rule, _)| rule.keyword);
        if let Some(range) = unserved.take().filter(|_| keyword != EQN_KW) {
            let message = "variables serve the equations after them, so `eqn` must follow `var`";
            p.report(SyntaxError::new(range, message));
        }
        let Some((rule, heading)) = next else {
            if p.at(EOF) {
                return;
            }
            let what = "a section such as `sort`, `map`, `act`, `proc` or `init`";
            p.skip_unexpected(what, |p| p.at_outer_fence());
            continue;
        };
        if p.at(keyword) && (p.nth(1) == EOF || is_heading(p, p.position() + 1)) {
            p.error(format!(
                "expected {} after `{}`",
                content(keyword),
                p.text()
            ));
        }
        let (range, failures) = (p.range(), p.failures());
        section(p, &self::rules(keyword), rule, heading);
        unserved = (keyword == VAR_KW && p.failures() == failures).then_some(range);
        previous = keyword;
    }
}

fn content(keyword: SyntaxKind) -> &'static str {
    match keyword {
        EQN_KW => "an equation",
        PROC_KW => "a process definition",
        INIT_KW => "a process",
        _ => "a declaration",
    }
}

pub(super) fn is_heading(p: &Parser, position: usize) -> bool {
    let kind = p.kind_at(position);
    if !matches!(
        kind,
        SORT_KW | CONS_KW | MAP_KW | VAR_KW | EQN_KW | GLOB_KW | ACT_KW | PROC_KW | INIT_KW
    ) {
        return false;
    }
    let (word, next) = (p.word(position), p.word(position + 1));
    let is_apart = word.starts_line && next.kind == COMMA && !p.is_joint(position);
    let is_followed = !next.starts_line
        && !is_apart
        && matches!(
            next.kind,
            COLON | COMMA | SEMICOLON | R_PAREN | R_BRACE | EQ | DOT | PIPE
        );
    let is_operand = p.is_open_before(position) && (!word.starts_line || p.is_misused(kind));
    !is_followed && !is_operand
}

/// Whether a `;` stands before the position. One within brackets is more likely a slip for `,`.
fn follows_semicolon(p: &Parser, position: usize) -> bool {
    const NEAR: usize = 32;
    let is_enclosed = || {
        let positions = std::iter::successors(Some(position), |&it| Some(p.after_group(it)));
        let line = positions
            .take(NEAR)
            .take_while(|&it| !p.word(it).starts_line);
        let mut kinds = line.map(|it| p.kind_at(it)).take_while(|&it| it != EQ);
        kinds.any(|it| matches!(it, R_PAREN | R_BRACE | R_BRACKET))
    };
    p.kind_before(position) == SEMICOLON && !is_enclosed()
}

/// Whether a line starts with `name =` or `name(...) =`.
fn starts_with_head(p: &Parser, position: usize) -> bool {
    p.word(position).starts_line
        && after_application(p, position).is_some_and(|after| p.kind_at(after) == EQ)
}

fn declaration_fence(p: &Parser, position: usize) -> bool {
    follows_semicolon(p, position)
        || p.word(position).starts_line
            && p.kind_at(position) == IDENT
            && matches!(p.kind_at(position + 1), COLON | EQ)
            && !matches!(p.kind_before(position), L_PAREN | COMMA)
}

fn equation_fence(p: &Parser, position: usize) -> bool {
    follows_semicolon(p, position)
        || starts_with_head(p, position)
            && matches!(p.kind_before(position), EQ | IDENT | INTEGER | R_PAREN)
}

fn definition_fence(p: &Parser, position: usize) -> bool {
    let may_be_assignment = || {
        p.kind_at(position + 1) == EQ && matches!(p.kind_before(position), L_PAREN | COMMA | WHR_KW)
    };
    follows_semicolon(p, position) || starts_with_head(p, position) && !may_be_assignment()
}

/// Takes the `;`. `alternative` is what else could have stood here.
fn end_entry(p: &mut Parser, alternative: Option<&str>) {
    match (p.current(), alternative) {
        (SEMICOLON, _) => p.bump(),
        (R_PAREN, _) => p.error("this `)` closes nothing"),
        (COMMA | DOT, _) if p.word(p.position() + 1).starts_line => {
            let message = format!("expected `;`, found `{}`", p.text());
            p.mistaken_for(SEMICOLON, message);
        }
        (kind, _) if kind == EOF || kind == IDENT && p.at_line_start() => {
            let previous = p.position() - 1;
            let message = format!("expected `;` after {}", p.describe(previous));
            p.report(SyntaxError::new(p.word(previous).range, message).with_edit(p.gap(), ";"));
        }
        (_, Some(other)) => p.expected(&format!("{other} or `;`")),
        _ => _ = p.expect(SEMICOLON),
    }
}

/// `A, B;` or `A = S;`
fn sorts(p: &mut Parser) {
    p.entry(DECLARATION, declaration_fence, |p| {
        let is_alias = p.nth(1) == EQ;
        declared_names(p, |p| name(p, "the name of a sort"));
        if p.at(EQ) && !is_alias {
            p.error("only one sort can be defined at a time");
        }
        if !p.eat(EQ) {
            return end_entry(p, Some("`,`, `=`"));
        }
        if p.at(IDENT) && matches!(p.nth(1), PIPE | L_PAREN | QUESTION) {
            let error = SyntaxError::new(p.range(), "a list of constructors starts with `struct`");
            p.report(error.with_edit(p.gap(), " struct"));
        }
        sort(p);
        end_entry(p, None);
    });
}

/// `f, g: A # B -> C;`
fn functions(p: &mut Parser) {
    p.entry(DECLARATION, declaration_fence, |p| {
        declared_names(p, |p| name(p, "the name of a function"));
        if p.at(L_PAREN) {
            return p.error("a function is declared as in `name: A # B -> C;`");
        }
        p.expect(COLON);
        if p.at(ARROW) {
            let error = SyntaxError::new(p.range(), "a constant is declared without `->`");
            p.report(error.replacing(""));
            p.leaf(ERROR);
        }
        sort(p);
        end_entry(p, None);
    });
}

/// `x, y: S;`, or the same with a comma at its end if another group follows.
fn variables(p: &mut Parser) {
    p.entry(DECLARATION, declaration_fence, |p| {
        declared_names(p, |p| name(p, "the name of a variable"));
        sort_of_variables(p);
        let is_continued = p.at(COMMA) && p.nth(1) != EOF && !is_heading(p, p.position() + 1);
        if is_continued {
            p.bump();
        } else {
            end_entry(p, None);
        }
    });
}

/// `a, b: A # B;`, or the names alone.
fn actions(p: &mut Parser) {
    p.entry(DECLARATION, declaration_fence, |p| {
        declared_names(p, |p| name(p, "the name of an action"));
        if p.at(L_PAREN) {
            return p.error("argument sorts are declared as in `name: A # B;`");
        }
        if !p.eat(COLON) {
            return end_entry(p, Some("`,`, `:`"));
        }
        sort(p);
        end_entry(p, None);
    });
}

/// `condition -> left = right;`
fn equation(p: &mut Parser) {
    p.entry(EQUATION, equation_fence, |p| {
        let mut left = expression(p);
        if p.eat(ARROW) {
            left = expression(p);
        }
        let marker = p.precede(left);
        equals_sign(p);
        expression(p);
        p.complete(marker, EQUALITY);
        end_entry(p, Some("an operator"));
    });
}

/// `P(x, y: S, z: T) = process;`
fn definition(p: &mut Parser) {
    p.entry(DEFINITION, definition_fence, |p| {
        name(p, "the name of a process");
        if p.at(L_PAREN) && p.nth(1) == R_PAREN {
            let range = p.range().cover(p.word(p.position() + 1).range);
            let message = "a process without parameters is defined without parentheses";
            p.report(SyntaxError::new(range, message).replacing(""));
            p.bump();
            p.bump();
        } else if p.at(L_PAREN) {
            bracketed(p, R_PAREN, |p| p.at(IDENT), binder);
        }
        equals_sign(p);
        process(p);
        end_entry(p, Some("an operator"));
    });
}

/// The body of `init`, which is a definition without a head.
fn initial(p: &mut Parser) {
    p.entry(BODY, follows_semicolon, |p| {
        if p.kind_before(p.position()) == SEMICOLON {
            return p.expected("a section, such as `proc`");
        }
        process(p);
        end_entry(p, Some("an operator"));
    });
}
