//! Modules, and the objects that they introduce.

use super::expressions::{atom, bracketed_list, head, process, term, variables};
use crate::SyntaxKind::{self, *};
use crate::grammar::sections::{SectionRule, loose_sections, next_section, section};
use crate::grammar::{equality, equals_sign, is_used_as_name, name, name_ref, separated};
use crate::parser::Parser;

static SECTIONS: [SectionRule; 4] = [
    SectionRule {
        keyword: FUNC_KW,
        entry: function,
        noun: Some("a function"),
    },
    SectionRule {
        keyword: ATOM_KW,
        entry: atom_declaration,
        noun: Some("an atom"),
    },
    SectionRule {
        keyword: PROC_KW,
        entry: process_declaration,
        noun: Some("a process"),
    },
    SectionRule {
        keyword: SORT_KW,
        entry: sort,
        noun: Some("a sort"),
    },
];

pub(crate) fn source_file(p: &mut Parser) {
    p.set_outer_fence(is_structure);
    while !p.at(EOF) {
        if p.at(MODULE_KW) || lacks_keyword(p) {
            p.node(MODULE, module);
        } else {
            p.skip_unexpected("`module`", |p| p.at(MODULE_KW));
        }
    }
}

/// The declarations of a formula, which stand in no module.
pub(crate) fn sections(p: &mut Parser) {
    p.set_outer_fence(is_structure);
    loose_sections(p, &SECTIONS, "`sort`, `func` or `atom`");
}

/// Whether a module seems to start here, with its keyword left out or misspelt.
fn lacks_keyword(p: &Parser) -> bool {
    p.at(IDENT) && (is_section(p.nth(1)) || p.nth(1) == IDENT && is_section(p.nth(2)))
}

fn is_section(kind: SyntaxKind) -> bool {
    SECTIONS.iter().any(|rule| rule.keyword == kind)
}

fn is_structure(p: &Parser, position: usize) -> bool {
    let (kind, previous) = (p.kind_at(position), p.kind_before(position));
    let follows_whole = p.word(position).starts_line
        || matches!(previous, SEMICOLON | END_KW)
        || is_section(previous)
        || p.kind_before(position - 1) == MODULE_KW;
    (is_section(kind) || matches!(kind, MODULE_KW | END_KW))
        && follows_whole
        && !is_used_as_name(p, position)
}

fn module(p: &mut Parser) {
    if p.at(IDENT) && p.nth(1) == IDENT {
        p.mistaken_for(
            MODULE_KW,
            format!("expected `module`, found `{}`", p.text()),
        );
    } else {
        p.expect(MODULE_KW);
    }
    if p.at_outer_fence() {
        p.expected("the name of the module");
    } else {
        name(p, "the name of the module");
    }
    while !p.at(EOF) && !p.at(MODULE_KW) && !p.at(END_KW) {
        match next_section(p, &SECTIONS) {
            Some((rule, heading)) => section(p, &SECTIONS, rule, heading),
            None => p.skip_unexpected("`sort`, `func`, `atom` or `proc`", |p| p.at_outer_fence()),
        }
    }
    p.expect(END_KW);
}

/// Parses one object: its `signature`, a body that may hold `attributes`, and its visibility.
fn object(
    p: &mut Parser,
    signature: impl FnOnce(&mut Parser),
    attributes: Option<fn(&mut Parser)>,
) {
    p.entry(
        DECLARATION,
        |_, _| false,
        |p| {
            signature(p);
            if p.at(L_BRACE) {
                p.node(BODY, |p| body(p, attributes));
            }
            if p.at(ARROW) || p.at(STOP_ARROW) {
                p.bump();
            }
            p.expect(SEMICOLON);
        },
    );
}

fn body(p: &mut Parser, attributes: Option<fn(&mut Parser)>) {
    let opener = p.position();
    p.bump();
    if p.at(BACK_ARROW) {
        p.node(ORIGIN, |p| {
            p.bump();
            name_ref(p, "the name of a module");
            if p.eat(DOT) {
                name_ref(p, "the name of the object in that module");
            }
        });
    } else if let Some(attributes) = attributes.filter(|_| !p.at(R_BRACE)) {
        variables(p);
        attributes(p);
    }
    p.close(opener, R_BRACE, None);
}

/// The name of an object, and its argument sorts in the brackets of its class.
fn signature(p: &mut Parser, what: &str, opener: SyntaxKind) {
    name(p, what);
    if !p.at(opener) {
        p.expected(&format!("`{}`", opener.spelling()));
    }
    if matches!(p.current(), L_PAREN | L_ANGLE | L_BRACKET) {
        p.node(DOMAIN, |p| bracketed_list(p, |p| name_ref(p, "a sort")));
    }
}

fn sort(p: &mut Parser) {
    object(p, |p| name(p, "the name of a sort"), None);
}

fn function(p: &mut Parser) {
    let signature = |p: &mut Parser| {
        signature(p, "the name of a function", L_PAREN);
        p.expect(COLON);
        name_ref(p, "the sort of the result");
    };
    object(p, signature, Some(|p| repeated(p, EQUATION, equation)));
}

fn atom_declaration(p: &mut Parser) {
    let signature = |p: &mut Parser| signature(p, "the name of an atom", L_ANGLE);
    object(
        p,
        signature,
        Some(|p| repeated(p, COMMUNICATION, communication)),
    );
}

fn process_declaration(p: &mut Parser) {
    let signature = |p: &mut Parser| signature(p, "the name of a process", L_BRACKET);
    object(p, signature, Some(|p| repeated(p, DEFINITION, definition)));
}

fn repeated(p: &mut Parser, kind: SyntaxKind, content: fn(&mut Parser)) {
    p.node(kind, content);
    while p.at(IDENT) && !p.at_likely_entry() || p.at(IDENT) && is_inside_body(p) {
        p.node(kind, content);
    }
}

/// Whether the name at the cursor is followed by arguments and `=`, as no declaration is.
fn is_inside_body(p: &Parser) -> bool {
    let mut position = p.position();
    while !matches!(
        p.kind_at(position),
        EOF | EQ | SEMICOLON | L_BRACE | R_BRACE
    ) {
        position += 1;
    }
    p.kind_at(position) == EQ
}

/// `f(x) = t when s = t, ...;`
fn equation(p: &mut Parser) {
    equality(p, term);
    if p.eat(WHEN_KW) {
        separated(p, |p| _ = equality(p, term));
    }
    p.expect(SEMICOLON);
}

/// `c<x> = a<x> | b<x>;`
fn communication(p: &mut Parser) {
    atom(p);
    equals_sign(p);
    atom(p);
    p.expect(PIPE);
    atom(p);
    p.expect(SEMICOLON);
}

/// `P[x] = process`
fn definition(p: &mut Parser) {
    head(p);
    equals_sign(p);
    process(p);
}
