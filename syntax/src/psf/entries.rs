//! The entries of PSF's sections.

use super::processes::process;
use super::sets::{self, binder};
use super::terms::{at_operator_name, atom, operator_name, term};
use crate::SyntaxKind::*;
use crate::grammar::sections::SectionRule;
use crate::grammar::{
    communication_fence, declaration_fence, declared_names, definition_fence, domain, equality,
    equals_sign, name, name_ref, separated,
};
use crate::parser::Parser;

/// In the order in which an entry without a heading is tried.
pub(super) static SECTIONS: [SectionRule; 9] = [
    SectionRule {
        keyword: FUNCTIONS_KW,
        entry: function,
        noun: Some("a function"),
    },
    SectionRule {
        keyword: COMMUNICATIONS_KW,
        entry: communication,
        noun: Some("a communication"),
    },
    SectionRule {
        keyword: SETS_KW,
        entry: sets::group,
        noun: Some("a group of sets"),
    },
    SectionRule {
        keyword: DEFINITIONS_KW,
        entry: definition,
        noun: Some("a process definition"),
    },
    SectionRule {
        keyword: EQUATIONS_KW,
        entry: equation,
        noun: Some("an equation"),
    },
    SectionRule {
        keyword: SORTS_KW,
        entry: sorts,
        noun: None,
    },
    SectionRule {
        keyword: ATOMS_KW,
        entry: |p| signature(p, "the name of an atom"),
        noun: None,
    },
    SectionRule {
        keyword: PROCESSES_KW,
        entry: |p| signature(p, "the name of a process"),
        noun: None,
    },
    SectionRule {
        keyword: VARIABLES_KW,
        entry: variables,
        noun: None,
    },
];

/// Whether the next word is one that no complete declaration is followed by.
fn is_unfinished(p: &Parser) -> bool {
    !p.at(EOF) && !p.at(IDENT) && !p.current().is_keyword()
}

fn sorts(p: &mut Parser) {
    p.entry(
        DECLARATION,
        |_, _| false,
        |p| {
            separated(p, |p| name(p, "the name of a sort"));
            if is_unfinished(p) {
                p.expected("`,` or the next section");
            }
        },
    );
}

fn function_fence(p: &Parser, position: usize) -> bool {
    let is_operator_name = p.kind_at(position) == UNDERSCORE
        || p.kind_at(position) != IDENT && p.kind_at(position + 1) == UNDERSCORE;
    declaration_fence(p, position)
        || is_operator_name && p.word(position).starts_line && p.kind_before(position) != COMMA
}

/// `f, g : A # B -> C`
fn function(p: &mut Parser) {
    p.entry(DECLARATION, function_fence, |p| {
        p.set_fence(None);
        declared_names(p, |p| {
            if at_operator_name(p) {
                p.node(NAME, operator_name);
            } else {
                name(p, "the name of a function");
            }
        });
        p.set_fence(Some(function_fence));
        if !p.expect(COLON) && p.at_likely_entry() {
            return;
        }
        if !p.at(ARROW) {
            let start = p.gap();
            let first = p.position();
            domain(p);
            if p.position() == first + 1 && (p.at(EOF) || p.at_likely_entry()) {
                let sort = p.text_at(first);
                let message = format!(
                    "expected `->` after `{sort}`; a constant is declared as `c : -> {sort}`"
                );
                let error = crate::SyntaxError::new(p.word(first).range, message);
                return p.report(error.with_edit(start, " ->"));
            }
        }
        p.expect(ARROW);
        name_ref(p, "the sort of the result");
        if p.at(HASH) {
            p.error("a function has one result sort; declare a sort for the tuple");
        }
    });
}

/// `a, b : A # B`, or the names alone.
fn signature(p: &mut Parser, what: &str) {
    p.entry(DECLARATION, declaration_fence, |p| {
        separated(p, |p| name(p, what));
        if p.eat(COLON) {
            domain(p);
        }
        match p.current() {
            L_PAREN => p.error("argument sorts are declared as in `name : A # B`"),
            ARROW => p.error("only a function has a result sort"),
            _ if is_unfinished(p) => p.expected("the next declaration"),
            _ => {}
        }
    });
}

/// `x, y : -> S`
fn variables(p: &mut Parser) {
    p.entry(DECLARATION, declaration_fence, |p| {
        let fence = p.set_fence(None);
        declared_names(p, |p| name(p, "the name of a variable"));
        p.set_fence(fence);
        if !p.expect(COLON) && p.at_likely_entry() {
            return;
        }
        p.expect(ARROW);
        name_ref(p, "a sort");
    });
}

/// `a(x) | b(x) = c(x) for x in S`
fn communication(p: &mut Parser) {
    p.entry(COMMUNICATION, communication_fence, |p| {
        atom(p);
        if p.at(PIPE2) {
            p.mistaken_for(PIPE, "the partners of a communication are joined by `|`");
        } else {
            p.expect(PIPE);
        }
        atom(p);
        equals_sign(p);
        atom(p);
        if p.eat(FOR_KW) {
            separated(p, binder);
        }
    });
}

/// `[tag] E when C, C` or `[tag] C, C ==> E`
fn equation(p: &mut Parser) {
    let fence = |p: &Parser, position| {
        p.kind_at(position) == L_BRACKET
            && (p.word(position).starts_line || p.kind_at(position + 2) == R_BRACKET)
    };
    p.entry(EQUATION, fence, |p| {
        if p.at(L_BRACKET) {
            p.node(TAG, tag);
        }
        equality(p, term);
        if p.eat(WHEN_KW) {
            separated(p, |p| _ = equality(p, term));
        } else if p.at(COMMA) || p.at(IMPLIES) {
            while p.eat(COMMA) {
                equality(p, term);
            }
            p.expect(IMPLIES);
            equality(p, term);
        }
        let is_untagged_next = p.at_line_start() || definition_fence(p, p.position());
        if !p.at(EOF) && !p.at(L_BRACKET) && !is_untagged_next {
            p.expected("an operator, `when` or the next equation");
        }
    });
}

/// A tag is only ever shown, so it may hold anything.
fn tag(p: &mut Parser) {
    let opener = p.position();
    p.bump();
    let end = p.after_group(opener) - 1;
    while p.position() < end && !p.at(EOF) && !p.at(EQ) {
        p.bump();
    }
    if end == opener {
        p.eat(IDENT);
    }
    p.expect(R_BRACKET);
}

/// `P(x) = process`
fn definition(p: &mut Parser) {
    p.entry(DEFINITION, definition_fence, |p| {
        if !p.at_name() {
            return p.expected("a process definition");
        }
        atom(p);
        equals_sign(p);
        process(p);
        match p.current() {
            EOF | IDENT => {}

            OPERATOR if p.text() == ";" => p.report(p.expectation("`.`").replacing(".")),
            R_PAREN => p.error("this `)` closes nothing"),
            _ => p.expected("an operator or the next definition"),
        }
    });
}
