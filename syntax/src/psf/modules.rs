//! Modules, with their exports, parameters and imports.

use super::entries::SECTIONS;
use super::terms::{at_operator_name, operator_name};
use crate::SyntaxKind::{self, *};
use crate::grammar::sections::{Heading, likeness, loose_sections, next_section, section};
use crate::grammar::{bracketed, is_used_as_name, name, name_pair, name_ref};
use crate::parser::Parser;

/// What is known of a module before its body is parsed.
struct Outline {
    is_data: bool,
    /// The position of its last `end`.
    last_end: Option<usize>,
    /// How many of its blocks have no `end`.
    unclosed: usize,
}

pub(crate) fn source_file(p: &mut Parser) {
    free_names_in_asf(p);
    p.set_outer_fence(is_structure);
    while !p.at(EOF) {
        if is_header(p, p.position()) || p.nth(2) == BEGIN_KW || p.nth(3) == BEGIN_KW {
            p.node(MODULE, module);
        } else {
            p.skip_unexpected("`data module` or `process module`", |p| {
                is_header(p, p.position())
            });
        }
    }
}

/// The declarations of a formula, which stand in no module.
pub(crate) fn sections(p: &mut Parser) {
    p.set_outer_fence(is_structure);
    loose_sections(
        p,
        &SECTIONS,
        "a section such as `sorts`, `functions` or `equations`",
    );
}

/// The words that PSF reserves and ASF does not.
pub(super) fn is_free_in_asf(kind: SyntaxKind) -> bool {
    matches!(
        kind,
        ATOMS_KW
            | COMMUNICATIONS_KW
            | DATA_KW
            | DEFINITIONS_KW
            | ENCAPS_KW
            | FOR_KW
            | HIDE_KW
            | IN_KW
            | MERGE_KW
            | OF_KW
            | PROCESS_KW
            | PROCESSES_KW
            | SETS_KW
            | SKIP_KW
            | SUM_KW
    )
}

/// Makes names of those words in each module that is headed by a plain `module`.
fn free_names_in_asf(p: &mut Parser) {
    let (mut position, mut is_asf) = (0, false);
    while p.kind_at(position) != EOF {
        let kind = p.kind_at(position);
        if is_header(p, position) {
            is_asf = kind == MODULE_KW && p.word(position).starts_line;
            position += usize::from(kind != MODULE_KW);
        } else if is_asf && is_free_in_asf(kind) {
            // Alone on its line it heads a section, and the module lacks its `process`.
            let is_alone = p.word(position).starts_line && p.word(position + 1).starts_line;
            is_asf = !(is_alone && SECTIONS.iter().any(|rule| rule.keyword == kind));
            if is_asf {
                p.reclassify(position, IDENT);
            }
        }
        position += 1;
    }
}

fn is_header(p: &Parser, position: usize) -> bool {
    match p.kind_at(position) {
        // In ASF, `end data` may stand before the next `module`.
        DATA_KW | PROCESS_KW if p.kind_at(position + 2) == BEGIN_KW => {
            p.word(position).starts_line && !p.word(position + 1).starts_line
        }
        DATA_KW | PROCESS_KW => {
            p.kind_at(position + 1) == MODULE_KW
                && !(p.kind_before(position) == END_KW && p.word(position + 1).starts_line)
        }
        MODULE_KW => !is_used_as_name(p, position),
        _ => false,
    }
}

fn is_structure(p: &Parser, position: usize) -> bool {
    match p.kind_at(position) {
        ATOMS_KW => {
            let (previous, next) = (p.kind_before(position), p.kind_at(position + 1));
            let is_set = previous == R_ANGLE
                || previous == SETS_KW && p.kind_at(position + 2) == EQ
                || matches!(next, R_ANGLE | COMMA | BACKSLASH) && !p.word(position).starts_line;
            previous != OF_KW && !is_set && !is_used_as_name(p, position)
        }
        BEGIN_KW | END_KW | EXPORTS_KW | PARAMETERS_KW | IMPORTS_KW | SORTS_KW | FUNCTIONS_KW
        | PROCESSES_KW | SETS_KW | VARIABLES_KW | COMMUNICATIONS_KW | EQUATIONS_KW
        | DEFINITIONS_KW => !is_used_as_name(p, position),
        _ => is_header(p, position),
    }
}

fn at_module_boundary(p: &Parser) -> bool {
    p.at(EOF) || is_header(p, p.position())
}

fn module(p: &mut Parser) {
    let is_data = matches!(p.current(), DATA_KW | MODULE_KW);
    let failures = p.failures();
    header(p);
    let title = p.at_name().then(|| p.text());
    if p.failures() == failures || p.at_name() {
        block_name(p, "the name of the module");
    }
    if p.failures() == failures || p.at(BEGIN_KW) {
        begin(p);
    }
    let mut outline = outline(p, is_data);
    body(p, &mut outline);
    end(p, title);
}

fn header(p: &mut Parser) {
    if p.at(DATA_KW) || p.at(PROCESS_KW) {
        p.bump();
    } else if p.nth(1) == MODULE_KW {
        let meant = if likeness(p.text(), DATA_KW).is_some() {
            DATA_KW
        } else {
            PROCESS_KW
        };
        let found = p.describe(p.position());
        p.mistaken_for(
            meant,
            format!("expected `data` or `process`, found {found}"),
        );
    }
    if !p.at(MODULE_KW) && p.nth(2) == BEGIN_KW {
        let found = p.describe(p.position());
        p.mistaken_for(MODULE_KW, format!("expected `module`, found {found}"));
    } else {
        p.expect(MODULE_KW);
    }
}

fn block_name(p: &mut Parser, what: &str) {
    if p.at_outer_fence() {
        p.expected(what);
    } else {
        name(p, what);
    }
}

fn begin(p: &mut Parser) {
    if p.at_outer_fence() {
        p.expect(BEGIN_KW);
    } else if p.at(IDENT) && likeness(p.text(), BEGIN_KW).is_some() {
        p.mistaken_for(BEGIN_KW, format!("expected `begin`, found `{}`", p.text()));
    } else {
        p.skip_unexpected("`begin`", |p| p.at_outer_fence());
        p.eat(BEGIN_KW);
    }
}

/// `end Name`
fn end(p: &mut Parser, title: Option<&str>) {
    let title = title.unwrap_or_default();
    if !p.eat(END_KW) {
        let error = p.expectation(&format!("`{}`", format!("end {title}").trim_end()));
        return p.report(error.with_edit(p.gap(), &format!("\nend {title}")));
    }
    if p.at_name() || p.text() == title && !title.is_empty() {
        p.node(NAME_REF, |p| p.bump_as(IDENT));
    } else if !title.is_empty() {
        let error = p.expectation(&format!("the name `{title}`"));
        p.report(error.with_edit(p.gap(), &format!(" {title}")));
        if !p.at_outer_fence() && !p.at_line_start() {
            p.leaf(ERROR);
        }
    }
}

fn outline(p: &Parser, is_data: bool) -> Outline {
    let (mut position, mut open, mut last_end) = (p.position(), 1_usize, None);
    while p.kind_at(position) != EOF && !is_header(p, position) {
        match p.kind_at(position) {
            BEGIN_KW => open += 1,
            END_KW => (open, last_end) = (open.saturating_sub(1), Some(position)),
            _ => {}
        }
        position += 1;
    }
    Outline {
        is_data,
        last_end,
        unclosed: open,
    }
}

fn body(p: &mut Parser, outline: &mut Outline) {
    while !at_module_boundary(p) {
        let is_like = |keyword| p.at(IDENT) && likeness(p.text(), keyword).is_some();
        match p.current() {
            END_KW if Some(p.position()) >= outline.last_end => return,
            END_KW => p.skip_unexpected("a section", |p| p.at_outer_fence()),
            EXPORTS_KW | BEGIN_KW => exports(p, outline),
            PARAMETERS_KW => parameters(p, outline),
            IMPORTS_KW => imports(p),
            IDENT if p.nth(1) == BEGIN_KW && is_like(EXPORTS_KW) => exports(p, outline),
            IDENT if p.nth(1) == BEGIN_KW || p.nth(2) == BEGIN_KW => parameters(p, outline),
            _ if is_like(IMPORTS_KW) => imports(p),
            _ => any_section(p, outline, None),
        }
    }
}

/// Parses a section, or skips to the next. `block` names the block that it stands in.
fn any_section(p: &mut Parser, outline: &mut Outline, block: Option<&str>) {
    let Some((rule, heading)) = next_section(p, &SECTIONS) else {
        let what = "a section such as `sorts`, `functions` or `atoms`";
        return p.skip_unexpected(what, |p| p.at_outer_fence());
    };
    let keyword = rule.keyword.spelling();
    if let Heading::Written = heading {
        if let Some(block) = block.filter(|_| !fits_in_block(rule.keyword)) {
            p.error(format!(
                "`{keyword}` cannot stand in {block}; move it after the `end`"
            ));
        } else if outline.is_data && !fits_in_data_module(rule.keyword) {
            p.error(format!(
                "`{keyword}` belongs in a `process module`, and this is a data module"
            ));
            outline.is_data = false;
        }
    }
    section(p, &SECTIONS, rule, heading);
}

fn fits_in_block(keyword: SyntaxKind) -> bool {
    matches!(
        keyword,
        SORTS_KW | FUNCTIONS_KW | ATOMS_KW | PROCESSES_KW | SETS_KW
    )
}

fn fits_in_data_module(keyword: SyntaxKind) -> bool {
    matches!(
        keyword,
        SORTS_KW | FUNCTIONS_KW | VARIABLES_KW | EQUATIONS_KW
    )
}

/// Takes a keyword that may be misspelt or absent.
fn heading(p: &mut Parser, keyword: SyntaxKind) {
    if p.at(IDENT) && likeness(p.text(), keyword).is_some() {
        let message = format!(
            "`{}` is not a keyword; write `{}`",
            p.text(),
            keyword.spelling()
        );
        p.mistaken_for(keyword, message);
    } else {
        p.expect(keyword);
    }
}

/// The sections between `begin` and `end`. Returns whether the `end` is there.
fn block(p: &mut Parser, outline: &mut Outline, what: &str) -> bool {
    begin(p);
    loop {
        let is_module_end = Some(p.position()) == outline.last_end && p.nth(1) == IDENT;
        let is_over = match p.current() {
            END_KW if is_module_end && outline.unclosed > 0 => true,
            END_KW => return true,
            EXPORTS_KW | PARAMETERS_KW | IMPORTS_KW | BEGIN_KW => outline.unclosed > 0,
            kind if p.at_outer_fence() && !fits_in_block(kind) => outline.unclosed > 0,
            _ => false,
        };
        if is_over || at_module_boundary(p) {
            outline.unclosed = outline.unclosed.saturating_sub(1);
            return false;
        }
        if p.at(IMPORTS_KW) {
            p.error(format!(
                "`imports` cannot stand in {what}; move it after the `end`"
            ));
            imports(p);
        } else {
            any_section(p, outline, Some(what));
        }
    }
}

fn missing_end(p: &mut Parser, of: &str, insertion: &str) {
    let error = p.expectation(&format!("the `end` of {of}"));
    p.report(error.with_edit(p.gap(), insertion));
}

fn exports(p: &mut Parser, outline: &mut Outline) {
    p.node(EXPORTS, |p| {
        heading(p, EXPORTS_KW);
        if block(p, outline, "`exports`") {
            p.bump();
        } else {
            missing_end(p, "`exports`", " end");
        }
    });
}

fn parameters(p: &mut Parser, outline: &mut Outline) {
    p.node(PARAMETERS, |p| {
        heading(p, PARAMETERS_KW);
        loop {
            p.node(PARAMETER_BLOCK, |p| {
                let title = p.at_name().then(|| p.text());
                block_name(p, "the name of a parameter block");
                if title.is_none() && !p.at(BEGIN_KW) {
                    return;
                }
                if block(p, outline, "a parameter block") {
                    end(p, title);
                } else {
                    let insertion = format!(" end {}", title.unwrap_or_default());
                    missing_end(p, "the parameter block", &insertion);
                }
            });
            let is_next_named = p.at(IDENT) && likeness(p.text(), EXPORTS_KW).is_none();
            if !(p.eat(COMMA) || is_next_named && p.nth(1) == BEGIN_KW) {
                return;
            }
        }
    });
}

fn imports(p: &mut Parser) {
    p.node(IMPORTS, |p| {
        heading(p, IMPORTS_KW);
        if p.at_outer_fence() {
            return p.expected("the name of a module");
        }
        loop {
            let failures = p.failures();
            p.entry(IMPORT, import_fence, import);
            let has_comma = p.eat(COMMA);
            if p.at_outer_fence() || !has_comma && next_section(p, &SECTIONS).is_some() {
                if has_comma {
                    p.expected("the name of a module");
                }
                return;
            }
            if !has_comma && p.failures() == failures {
                if !p.at(IDENT) {
                    return;
                }
                p.expect(COMMA);
            }
        }
    });
}

/// A fence at the comma before `Module {`.
fn import_fence(p: &Parser, position: usize) -> bool {
    p.kind_at(position) == COMMA && p.kind_at(position + 2) == L_BRACE
}

/// `Module { renamed by [...] Block bound by [...] to Module }`
fn import(p: &mut Parser) {
    name_ref(p, "the name of a module");
    let opener = p.position();
    let is_braced = p.eat(L_BRACE);
    if !is_braced {
        if !(at_renaming(p) || p.text_at(opener + 1) == "bound") {
            return;
        }
        p.expect(L_BRACE);
    }
    while p.at_name() && (is_braced || !p.at_likely_entry()) {
        if at_renaming(p) {
            p.node(RENAMING, |p| {
                p.bump_as(RENAMED_KW);
                pairs(p);
            });
        } else {
            p.node(BINDING, binding);
        }
        if p.at(COMMA) && p.position() < p.after_group(opener) {
            p.bump();
        }
    }
    p.close(opener, R_BRACE, Some("`renamed by`, a binding"));
    // Skip here, as the lines of an import look like imports themselves.
    if p.has_failed() && p.kind_before(p.position()) != R_BRACE {
        p.node(ERROR, |p| {
            while !p.at(EOF) && !p.eat(R_BRACE) {
                p.bump();
            }
        });
    }
}

fn at_renaming(p: &Parser) -> bool {
    p.at_word("renamed") && p.text_at(p.position() + 1) != "bound"
}

fn binding(p: &mut Parser) {
    name_ref(p, "the name of a parameter block");
    soft_keyword(p, BOUND_KW);
    pairs(p);
    p.expect(TO_KW);
    name_ref(p, "the name of a module");
}

/// Takes a keyword that is not reserved.
fn soft_keyword(p: &mut Parser, keyword: SyntaxKind) {
    if p.at_word(keyword.spelling()) {
        p.bump_as(keyword);
    } else {
        p.expected(&format!("`{}`", keyword.spelling()));
    }
}

/// `by [old -> new, ...]`
fn pairs(p: &mut Parser) {
    soft_keyword(p, BY_KW);
    if !p.at(L_BRACKET) {
        return p.expected("`[`");
    }
    if p.nth(1) == R_BRACKET {
        p.bump();
        return p.bump();
    }
    let starts_pair = |p: &Parser| p.at(IDENT) || at_operator_name(p);
    bracketed(p, R_BRACKET, starts_pair, |p| name_pair(p, object_name));
}

fn object_name(p: &mut Parser) {
    if at_operator_name(p) {
        p.node(NAME_REF, operator_name);
    } else {
        name_ref(p, "a name");
    }
}
