//! The rules for modules, sections and their entries.

use super::expressions;
use super::gap::{Break, Gap, Indent, STEP};
use super::parts::{Parts, ends_in_comma};
use super::words::Run;
use crate::SyntaxKind::*;
use crate::descriptor::Declarations;

/// Where the entries of a section of μCRL start: one space after the longest keyword.
const MCRL_COLUMN: usize = 5;

pub(super) fn rule(parts: &mut Parts) {
    match parts.node.kind() {
        SOURCE_FILE => file(parts),
        MODULE => module(parts),
        EXPORTS | PARAMETER_BLOCK => block(parts),
        PARAMETERS => headed_list(parts, true),
        IMPORTS => {
            let has_modifiers = parts.node.children().any(|it| it.children().count() > 1);
            headed_list(parts, has_modifiers);
        }
        IMPORT => import(parts),
        RENAMING | BINDING => modifier(parts),
        SECTION if parts.language.layout().has_hanging_sections => hanging_section(parts),
        SECTION => entries(parts, 1, parts.beside(0, STEP)),
        SET_GROUP => entries(parts, 2, parts.beside(0, STEP)),
        DECLARATION => declaration(parts),
        DOMAIN if parts.language.layout().declarations == Declarations::Bracketed => {
            parts.list(parts.later(), parts.beside(1, 0))
        }
        DOMAIN => expressions::trailing_operators(parts, false),
        BODY => braces(parts),
        ORIGIN => (2..=parts.last()).for_each(|part| parts.join(part, 0)),
        EQUATION => equation(parts),
        TAG => tag(parts),
        COMMUNICATION => communication(parts),
        SET_DEFINITION if parts.kind(1) == EQ => {
            parts.allow(2, Break::Never, parts.beside(0, STEP))
        }
        DEFINITION => definition(parts),
        OPERATOR_DECLARATION => parts.join(parts.last(), 0),
        COMMAND => {
            parts.join(1, 0);
            parts.list(parts.later(), parts.beside(2, 0));
            parts.join(parts.last(), 0);
        }
        _ => expressions::rule(parts),
    }
}

fn file(parts: &mut Parts) {
    for part in parts.later() {
        parts.line(part, Indent::Margin);
        if parts.kind(part) == MODULE {
            parts.gap(part).breaks = Break::Paragraph;
        }
    }
}

fn module(parts: &mut Parts) {
    for part in parts.later() {
        match parts.kind(part) {
            MODULE_KW | NAME | NAME_REF => {}
            BEGIN_KW | END_KW => parts.line(part, Indent::Margin),
            _ => parts.line(part, parts.beside(0, STEP)),
        }
    }
}

/// A heading, and sections between `begin` and `end`.
fn block(parts: &mut Parts) {
    for part in parts.later() {
        match parts.kind(part) {
            NAME_REF => {}
            BEGIN_KW | END_KW => parts.line(part, parts.beside(0, STEP)),
            _ => parts.line(part, parts.beside(0, 2 * STEP)),
        }
    }
}

/// A keyword, and items with commas between them on the lines below.
fn headed_list(parts: &mut Parts, is_one_a_line: bool) {
    let indent = parts.beside(0, STEP);
    parts.list(parts.later(), indent);
    for part in parts.later() {
        if part == 1 || is_one_a_line && parts.kind(part) != COMMA {
            parts.line(part, indent);
        }
    }
}

fn import(parts: &mut Parts) {
    braces_from(parts, 1, parts.beside(0, 0));
    if parts.node.children().count() > 2 {
        parts.line(2, parts.beside(0, STEP));
    }
}

fn modifier(parts: &mut Parts) {
    let indent = parts.beside(0, STEP);
    if let Some(opener) = parts.find(L_BRACKET) {
        parts.allow(opener, Break::Never, indent);
        parts.list(parts.later(), parts.beside(opener, 1));
    }
    if let Some(to) = parts.find(TO_KW) {
        parts.allow(to, parts.overflow(to), indent);
    }
}

fn hanging_section(parts: &mut Parts) {
    let indent = parts.beside(0, MCRL_COLUMN as isize);
    entries(parts, 1, indent);
    let spaces = MCRL_COLUMN.saturating_sub(parts.word(0).piece.width).max(1);
    let first = parts.gap(1);
    (first.spaces, first.breaks) = (spaces, Break::Never);
}

/// One entry a line, from the part `first` on. Bare names may share a line, and so may entries
/// with a comma between them.
fn entries(parts: &mut Parts, first: usize, indent: Indent) {
    let is_bare = |parts: &Parts, part| {
        let run = parts.run(part, part);
        parts.kind(part) == DECLARATION && run.first == run.last
    };
    for part in first..=parts.last() {
        let is_listed = parts.child(part - 1).is_some_and(ends_in_comma);
        if is_listed || is_bare(parts, part - 1) && is_bare(parts, part) {
            let Run { first, last } = parts.run(part, part);
            let previous = first - 1;
            parts.allow(part, Break::Fill { previous, last }, indent);
        } else {
            parts.line(part, indent);
        }
    }
}

fn declaration(parts: &mut Parts) {
    parts.list(parts.later(), parts.beside(0, 0));
    let indent = parts.beside(0, STEP);
    for part in parts.later() {
        match (parts.language.layout().declarations, parts.kind(part)) {
            (Declarations::Bracketed, DOMAIN | COLON) | (Declarations::Tight, COLON) => {
                parts.join(part, 0)
            }
            (Declarations::Bracketed, _) => {}
            (_, DOMAIN) => parts.allow(part, Break::Never, indent),
            (_, ARROW) if parts.kind(part - 1) == DOMAIN => {
                parts.allow(part, parts.overflow(part), indent);
            }
            _ => {}
        }
    }
}

/// The braces after a declaration.
fn braces(parts: &mut Parts) {
    // Until now the gap of this node is that of a part of the declaration.
    let Indent::From(declaration, _) = parts.gap(0).indent else {
        return;
    };
    braces_from(parts, 0, Indent::From(declaration, 0));
    if parts.kind(1) == ORIGIN {
        parts.join(1, 1);
        parts.join(2, 1);
    }
}

/// The items between the brace at the part `opener` and the last part: all on the line of the
/// brace, or one a line and a step from `margin`.
pub(super) fn braces_from(parts: &mut Parts, opener: usize, margin: Indent) {
    let (Indent::From(anchor, _), closer) = (margin, parts.last()) else {
        return;
    };
    if closer == opener + 1 {
        *parts.gap(closer) = Gap::new(0, Break::Never, margin);
        return;
    }
    let whole = Break::Unless(parts.whole());
    let mut variables = opener;
    for part in opener + 1..closer {
        match parts.kind(part) {
            COMMA | SEMICOLON => {}
            BINDER if parts.kind(part - 1) == FOR_KW => variables = part,
            BINDER => parts.allow(part, parts.fill(part), parts.beside(variables, 0)),
            _ => parts.allow(part, whole, Indent::From(anchor, STEP)),
        }
    }
    parts.allow(closer, whole, margin);
}

fn equation(parts: &mut Parts) {
    let first = usize::from(parts.kind(0) == TAG);
    if first == 1 {
        parts.allow(1, Break::Never, parts.beside(0, STEP));
    }
    let whole = Break::Unless(parts.whole());
    let (start, end) = if let Some(when) = parts.find(WHEN_KW) {
        parts.allow_beside(when, when + 1, whole, parts.beside(first, STEP));
        (when + 1, parts.last())
    } else if let Some(arrow) = parts.find(IMPLIES) {
        parts.allow(arrow, whole, parts.beside(first, 0));
        parts.allow(arrow + 1, Break::Never, parts.beside(first, 0));
        (first, arrow.saturating_sub(1))
    } else {
        return;
    };
    let conditions = Break::Unless(parts.run(start, end));
    for part in start + 1..=end {
        if parts.kind(part) == EQUALITY {
            parts.allow(part, conditions, parts.beside(start, 0));
        }
    }
}

/// A tag is free text.
fn tag(parts: &mut Parts) {
    for part in 2..parts.last() {
        let is_spaced = parts.words.is_spaced(parts.run(part, part).first);
        parts.join(part, usize::from(is_spaced));
    }
}

fn communication(parts: &mut Parts) {
    let indent = parts.beside(0, STEP);
    if let Some(sign) = parts.find(EQ) {
        parts.allow_beside(sign + 1, sign, parts.fill(sign + 1), indent);
    }
    if let Some(keyword) = parts.find(FOR_KW) {
        parts.allow_beside(keyword, keyword + 1, parts.overflow(keyword), indent);
        parts.list(parts.later(), parts.beside(keyword + 1, 0));
    }
}

fn definition(parts: &mut Parts) {
    if parts.kind(1) == L_PAREN {
        parts.join(1, 0);
        parts.list(parts.later(), parts.beside(2, 0));
    }
    if let Some(sign) = parts.find(EQ).or_else(|| parts.find(COLON_EQ)) {
        parts.body(sign + 1, parts.whole(), parts.beside(0, STEP));
    }
    if parts.kind(parts.last()) == DOT {
        parts.join(parts.last(), 0);
    }
}
