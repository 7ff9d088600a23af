//! ACS.
//!
//! Whether an argument is a process or a value depends on the head that it is passed to. The parser
//! goes by the argument's own words instead, so that the wrong kind is a type error and not a syntax
//! error. What reads both ways, such as `a + b`, is parsed as a process.

mod descriptor;
mod lexicon;
mod operators;

mod processes;
mod statements;
mod values;

pub(crate) use operators::quoted_operator_name;

pub(crate) use descriptor::DESCRIPTOR;

use crate::grammar::{label, separated};
use crate::parser::Parser;
use crate::{FragmentKind, Parse};
use operators::Operators;

fn fragment(p: &mut Parser, kind: FragmentKind, file: Option<&Parse>) {
    match kind {
        FragmentKind::Term => _ = values::value(p),
        FragmentKind::Terms => separated(p, |p| _ = values::value(p)),
        FragmentKind::Process => {
            let operators = file.map(Operators::of_file).unwrap_or_default();
            processes::process(p, &operators);
        }
        FragmentKind::Label => _ = label(p, processes::action),
    }
}

/// Agents are capitalised; actions, variables and constructors are not. An operator may be either.
fn at_capitalised(p: &Parser) -> bool {
    is_capitalised(p, p.position()) && p.at(crate::SyntaxKind::IDENT)
}

fn is_capitalised(p: &Parser, position: usize) -> bool {
    p.kind_at(position) == crate::SyntaxKind::IDENT
        && p.text_at(position)
            .starts_with(|first: char| first.is_uppercase())
}
