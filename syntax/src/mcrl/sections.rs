//! The sections of a μCRL file.

use super::expressions::{action_name, at_identifier, binder, process, term};
use crate::SyntaxError;
use crate::SyntaxKind::*;
use crate::grammar::sections::{SectionRule, next_section, section};
use crate::grammar::{
    bracketed, communication_fence, declaration_fence, declared_names, definition_fence, domain,
    equality, equals_sign, is_used_as_name, name, name_ref, separated,
};
use crate::parser::Parser;

/// In the order in which an entry without a heading is tried.
static SECTIONS: [SectionRule; 9] = [
    SectionRule {
        keyword: FUNC_KW,
        entry: function,
        noun: Some("a function"),
    },
    SectionRule {
        keyword: COMM_KW,
        entry: communication,
        noun: Some("a communication"),
    },
    SectionRule {
        keyword: REW_KW,
        entry: equation,
        noun: Some("an equation"),
    },
    SectionRule {
        keyword: PROC_KW,
        entry: definition,
        noun: Some("a process definition"),
    },
    SectionRule {
        keyword: MAP_KW,
        entry: function,
        noun: None,
    },
    SectionRule {
        keyword: SORT_KW,
        entry: sort,
        noun: None,
    },
    SectionRule {
        keyword: VAR_KW,
        entry: variables,
        noun: None,
    },
    SectionRule {
        keyword: ACT_KW,
        entry: actions,
        noun: None,
    },
    SectionRule {
        keyword: INIT_KW,
        entry: initial,
        noun: None,
    },
];

pub(crate) fn source_file(p: &mut Parser) {
    if let Some(semicolon) = mcrl2_evidence(p) {
        let message = "this looks like mCRL2, which ends each declaration with `;`. \
                       A `.mcrl` file holds μCRL, its predecessor, so rename this one to end in `.mcrl2`";
        p.report(SyntaxError::new(p.word(semicolon).range, message));
        p.node(ERROR, |p| {
            while !p.at(EOF) {
                p.bump();
            }
        });
        return;
    }
    p.set_outer_fence(is_heading);
    while !p.at(EOF) {
        match next_section(p, &SECTIONS) {
            Some((rule, heading)) => {
                if p.at(INIT_KW) && (p.nth(1) == EOF || is_heading(p, p.position() + 1)) {
                    p.error("expected a process after `init`");
                }
                section(p, &SECTIONS, rule, heading);
            }
            None => {
                let what = "a section such as `sort`, `func`, `act` or `proc`";
                p.skip_unexpected(what, |p| p.at_outer_fence());
            }
        }
    }
}

/// The position of the first semicolon, if most sections end in one.
fn mcrl2_evidence(p: &Parser) -> Option<usize> {
    let (mut sections, mut closed, mut first) = (0, 0, None);
    let mut position = 1;
    while p.kind_before(position) != EOF {
        if p.kind_before(position) == SEMICOLON {
            first.get_or_insert(position - 1);
        }
        if p.kind_at(position) == EOF || is_heading(p, position) {
            sections += 1;
            closed += usize::from(p.kind_before(position) == SEMICOLON);
        }
        position += 1;
    }
    first.filter(|_| closed >= 2 && closed * 2 > sections)
}

fn is_heading(p: &Parser, position: usize) -> bool {
    let kind = p.kind_at(position);
    matches!(
        kind,
        SORT_KW | FUNC_KW | MAP_KW | VAR_KW | REW_KW | ACT_KW | COMM_KW | PROC_KW | INIT_KW
    ) && !is_used_as_name(p, position)
}

/// Reports a word that can follow no entry.
fn end_entry(p: &mut Parser, expected: &str) {
    match p.current() {
        EOF | IDENT => {}
        SEMICOLON => {
            let error = SyntaxError::new(p.range(), "μCRL has no `;`; a sequence is written `a.b`");
            let is_last = p.word(p.position() + 1).starts_line;
            p.report(error.replacing(if is_last { "" } else { "." }));
        }
        R_PAREN => p.error("this `)` closes nothing"),
        kind if kind.is_keyword() && p.at_line_start() => {}
        _ => p.expected(expected),
    }
}

fn sort(p: &mut Parser) {
    p.entry(
        DECLARATION,
        |_, _| false,
        |p| {
            name(p, "the name of a sort");
            while p.at(COMMA) {
                let error =
                    SyntaxError::new(p.range(), "sorts are listed without commas: `sort A B`");
                p.report(error.replacing(" "));
                p.bump();
                name(p, "the name of a sort");
            }
            end_entry(p, "the next sort or section");
        },
    );
}

/// `f, g : A # B -> C`
fn function(p: &mut Parser) {
    p.entry(DECLARATION, declaration_fence, |p| {
        let fence = p.set_fence(None);
        declared_names(p, |p| name(p, "the name of a function"));
        p.set_fence(fence);
        if !p.expect(COLON) && p.at_likely_entry() {
            return;
        }
        if !p.at(ARROW) {
            domain(p);
        }
        p.expect(ARROW);
        name_ref(p, "the sort of the result");
        end_entry(p, "the next declaration");
    });
}

/// `x, y : S`
fn variables(p: &mut Parser) {
    p.entry(DECLARATION, declaration_fence, |p| {
        let fence = p.set_fence(None);
        declared_names(p, |p| name(p, "the name of a variable"));
        p.set_fence(fence);
        if !p.expect(COLON) && p.at_likely_entry() {
            return;
        }
        name_ref(p, "a sort");
        end_entry(p, "the next declaration");
    });
}

/// `a, b : A # B`, or the names alone.
fn actions(p: &mut Parser) {
    p.entry(DECLARATION, declaration_fence, |p| {
        separated(p, |p| name(p, "the name of an action"));
        if p.eat(COLON) {
            domain(p);
        }
        if p.at(L_PAREN) {
            p.error("argument sorts are declared as in `name : A # B`");
        }
        end_entry(p, "the next declaration");
    });
}

fn equation(p: &mut Parser) {
    p.entry(EQUATION, definition_fence, |p| {
        equality(p, term);
        end_entry(p, "the next equation");
    });
}

/// `a | b = c`
fn communication(p: &mut Parser) {
    p.entry(COMMUNICATION, communication_fence, |p| {
        action_name(p);
        p.expect(PIPE);
        action_name(p);
        equals_sign(p);
        action_name(p);
        end_entry(p, "the next communication");
    });
}

/// `P(x:S, y:T) = process`
fn definition(p: &mut Parser) {
    p.entry(DEFINITION, definition_fence, |p| {
        name(p, "the name of a process");
        if p.at(L_PAREN) {
            bracketed(p, R_PAREN, at_identifier, binder);
        }
        equals_sign(p);
        process(p);
        end_entry(p, "an operator or the next definition");
    });
}

/// The body of `init`, which is a definition without a head.
fn initial(p: &mut Parser) {
    p.entry(
        BODY,
        |_, _| false,
        |p| {
            process(p);
            end_entry(p, "an operator or the next section");
            if !p.at(EOF) {
                p.expected("an operator or the next section");
            }
        },
    );
}
