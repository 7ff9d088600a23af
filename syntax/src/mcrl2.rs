//! mCRL2, with the grammar of its release 202607.0.

mod conditionals;
mod data;
mod descriptor;
mod lexicon;
mod priorities;
mod processes;
mod sections;
mod sorts;

pub(crate) use descriptor::DESCRIPTOR;

use crate::grammar::{self, label, separated};
use crate::parser::Parser;
use crate::{FragmentKind, Language, Parse, SyntaxKind};

/// Parses a sort expression of mCRL2 that a user typed.
pub fn parse_sort(text: &str) -> Parse {
    crate::too_long(Language::Mcrl2, text).unwrap_or_else(|| {
        let mut parser = Parser::new(Language::Mcrl2, text);
        grammar::fragment(&mut parser, |p| _ = sorts::sort(p));
        parser.finish(SyntaxKind::SOURCE_FILE)
    })
}

fn fragment(p: &mut Parser, kind: FragmentKind) {
    match kind {
        FragmentKind::Term => _ = data::expression(p),
        FragmentKind::Terms => separated(p, |p| _ = data::expression(p)),
        FragmentKind::Process => _ = processes::process(p),
        FragmentKind::Label => _ = label(p, processes::multi_action),
    }
}
