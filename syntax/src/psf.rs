//! PSF, and the modules of its ancestor ASF.

mod descriptor;
mod entries;
mod lexicon;
mod modules;
mod processes;
mod sets;
mod terms;

pub(crate) use descriptor::DESCRIPTOR;
pub(crate) use modules::sections;

use crate::FragmentKind;
use crate::SyntaxKind::*;
use crate::grammar::{label, separated};
use crate::parser::Parser;

fn fragment(p: &mut Parser, kind: FragmentKind) {
    if kind != FragmentKind::Process {
        // An ASF module may declare what PSF reserves, and no keyword has a place in a term.
        let mut position = 0;
        while p.kind_at(position) != EOF {
            let is_silent = kind == FragmentKind::Label && position == 0;
            let is_wildcard = kind == FragmentKind::Label && p.kind_at(position) == UNDERSCORE;
            if is_wildcard || modules::is_free_in_asf(p.kind_at(position)) && !is_silent {
                p.reclassify(position, IDENT);
            }
            position += 1;
        }
    }
    match kind {
        FragmentKind::Term => _ = terms::term(p),
        FragmentKind::Terms => separated(p, |p| _ = terms::term(p)),
        FragmentKind::Process => _ = processes::process(p),
        FragmentKind::Label => _ = label(p, terms::atom),
    }
}
