//! μCRL, in the dialect of the papers and in that of the toolset.

mod descriptor;
mod expressions;
mod lexicon;
mod sections;

pub(crate) use descriptor::DESCRIPTOR;

use crate::FragmentKind;
use crate::grammar::{label, separated};
use crate::parser::Parser;

fn fragment(p: &mut Parser, kind: FragmentKind) {
    match kind {
        FragmentKind::Term => _ = expressions::term(p),
        FragmentKind::Terms => separated(p, |p| _ = expressions::term(p)),
        FragmentKind::Process => _ = expressions::process(p),
        FragmentKind::Label => _ = label(p, expressions::action),
    }
}
