//! XP.

mod descriptor;
mod expressions;
mod lexicon;
mod modules;

pub(crate) use descriptor::DESCRIPTOR;
pub(crate) use modules::sections;

use crate::FragmentKind;
use crate::grammar::{label, separated};
use crate::parser::Parser;

fn fragment(p: &mut Parser, kind: FragmentKind) {
    match kind {
        FragmentKind::Term => _ = expressions::term(p),
        FragmentKind::Terms => separated(p, |p| _ = expressions::term(p)),
        FragmentKind::Process => expressions::typed_process(p),
        FragmentKind::Label => _ = label(p, expressions::label_atom),
    }
}
