//! Definitions, operator declarations and commands.

use super::operators::{LOOSEST, Operator, Operators};
use crate::questions::paths::path;

use super::processes::{head, process, undeclared_operator};
use super::{at_capitalised, is_capitalised};
use crate::SyntaxKind::{self, *};
use crate::ast::Fixity;
use crate::grammar::name;
use crate::parser::Parser;

const FIXITIES: [SyntaxKind; 3] = [INFIX_KW, PREFIX_KW, POSTFIX_KW];
const GROUPINGS: [SyntaxKind; 4] = [LEFT_KW, RIGHT_KW, NON_KW, ASSOC_KW];
const COMMANDS: [SyntaxKind; 3] = [STRACE_KW, SSIM_KW, WSIM_KW];

pub(crate) fn source_file(p: &mut Parser) {
    let mut operators = Operators::default();
    while !p.at(EOF) {
        let position = p.position();
        if let Some(keyword) = soft_keyword(p, position, &FIXITIES) {
            p.entry(OPERATOR_DECLARATION, fence, |p| {
                declaration(p, keyword, &mut operators)
            });
        } else if let Some(keyword) = soft_keyword(p, position, &COMMANDS) {
            p.entry(COMMAND, fence, |p| command(p, keyword, &operators));
        } else {
            p.entry(DEFINITION, fence, |p| definition(p, &operators));
        }
    }
}

/// The one of `keywords` that the name at `position` spells. None of them is reserved.
fn soft_keyword(p: &Parser, position: usize, keywords: &[SyntaxKind]) -> Option<SyntaxKind> {
    let word = p.text_at(position);
    keywords
        .iter()
        .copied()
        .find(|keyword| keyword.spelling() == word)
}

fn fence(p: &Parser, position: usize) -> bool {
    let word = p.word(position);
    // An action may have the name of a command.
    let is_outdented =
        word.column == 0 && !p.is_open_before(position) && !is_capitalised(p, position - 1);
    is_after_full_stop(p, position)
        || word.starts_line && (is_head(p, position) || is_outdented && is_start(p, position))
}

fn is_after_full_stop(p: &Parser, position: usize) -> bool {
    p.kind_before(position) == DOT && (p.word(position).starts_line || is_start(p, position))
}

/// Whether a statement seems to start at `position`.
pub(super) fn is_start(p: &Parser, position: usize) -> bool {
    is_head(p, position)
        || soft_keyword(p, position, &FIXITIES).is_some() && p.kind_at(position + 1) == IDENT
        || soft_keyword(p, position, &COMMANDS).is_some() && p.kind_at(position + 1) == L_PAREN
}

/// Whether a few names and operands lead from `start` to a `:=`, on one line unless a full stop
/// precedes them.
fn is_head(p: &Parser, start: usize) -> bool {
    const MOST_PARTS: usize = 6;
    let may_break = start == 0 || p.kind_before(start) == DOT;
    let mut position = start;
    for _ in 0..MOST_PARTS {
        match p.kind_at(position) {
            COLON_EQ => return position > start,
            _ if position > start && p.word(position).starts_line && !may_break => return false,
            IDENT | AGENT_VARIABLE | INTEGER | STRING | TRUE_KW | FALSE_KW | UNDERSCORE | MINUS
            | L_PAREN | L_BRACKET | STOP_KW | EMPTY_KW | TAU_KW => {
                position = p.after_group(position)
            }
            QUOTE if position == start || matches!(p.kind_before(position), IDENT | STRING) => {
                position += 1
            }
            _ => return false,
        }
    }
    false
}

fn full_stop(p: &mut Parser) {
    match p.current() {
        COMMA => p.mistaken_for(SEMICOLON, "expected `;` or `.`, found `,`"),
        R_PAREN => p.error("this `)` closes nothing"),
        DOT | EOF => _ = p.expect(DOT),
        _ if p.at_likely_entry() => _ = p.expect(DOT),
        _ => p.expected("an operator or `.`"),
    }
}

/// `infix left 850 THEN.`
fn declaration(p: &mut Parser, keyword: SyntaxKind, operators: &mut Operators) {
    p.bump_as(keyword);
    let grouping = soft_keyword(p, p.position(), &GROUPINGS);
    match grouping {
        Some(grouping) => p.bump_as(grouping),
        None => {
            p.expected("`left`, `right`, `non` or `assoc`");
            if p.at(IDENT) && !at_capitalised(p) {
                p.leaf(ERROR);
            }
        }
    }
    let priority = p.text().parse().ok().filter(|&priority| priority < LOOSEST);
    if priority.is_none() {
        p.expected(&format!("a priority below {LOOSEST}"));
    }
    p.eat(INTEGER);
    let fixity = match keyword {
        PREFIX_KW => Fixity::Prefix,
        POSTFIX_KW => Fixity::Postfix,
        _ => Fixity::Infix,
    };
    if p.at(IDENT) || p.at(STRING) {
        operators.declare(p.text(), Operator::new(fixity, grouping, priority));
    }
    match p.current() {
        STRING => _ = p.leaf(NAME),
        _ => name(p, "the name of the operator"),
    }
    full_stop(p);
}

/// `strace(P).` or `wsim(P, path).`
fn command(p: &mut Parser, keyword: SyntaxKind, operators: &Operators) {
    p.bump_as(keyword);
    let opener = p.position();
    p.expect(L_PAREN);
    process(p, operators);
    if keyword != STRACE_KW {
        p.expect(COMMA);
        p.node(PATH, |p| {
            _ = path(p, |p| crate::grammar::label(p, super::processes::action))
        });
    }
    p.close(opener, R_PAREN, None);
    full_stop(p);
}

/// `Head := process.`
fn definition(p: &mut Parser, operators: &Operators) {
    if !check_head(p, operators) {
        return;
    }
    if is_head(p, p.position()) {
        p.set_fence(Some(is_after_full_stop));
    }
    head(p, operators);
    p.set_fence(Some(fence));
    if p.at(EQ) {
        p.mistaken_for(COLON_EQ, "a definition is written with `:=`");
    } else if !p.expect(COLON_EQ) && p.at_likely_entry() {
        return;
    }
    process(p, operators);
    full_stop(p);
}

/// Reports a head that is neither an agent with its patterns nor one operator with its operands.
/// Returns whether there is anything like a head.
fn check_head(p: &mut Parser, operators: &Operators) -> bool {
    let start = p.position();
    let name = start + usize::from(p.at(QUOTE));
    let after_operand = match p.kind_at(name) {
        IDENT if p.kind_at(name + 1) == L_PAREN => p.after_group(name + 1),
        IDENT => name + 1,
        MINUS => p.after_group(start + 1),
        _ => p.after_group(start),
    };
    let has_operator = |position| operators.at(p, position).is_some();
    if at_capitalised(p) || has_operator(start) || has_operator(after_operand) {
        return true;
    }
    let is_operator = is_capitalised(p, after_operand)
        || p.at(AGENT_VARIABLE) && p.kind_at(after_operand) == IDENT;
    if is_operator && is_head(p, start) {
        p.node(ERROR, |p| {
            while p.position() < after_operand && !p.at(EOF) {
                p.bump();
            }
        });
        undeclared_operator(p);
    } else if p.at(IDENT) && is_head(p, start) {
        let name = p.text();
        p.error(format!(
            "`{name}` names an action; an agent starts with a capital"
        ));
    } else {
        p.expected("a definition, an operator declaration or a command");
    }
    false
}
