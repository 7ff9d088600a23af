//! TIL, which programs write. It has no syntax tree: the analysis reads its text. Terms and
//! processes that a user types are read as PSF.

use crate::descriptor::*;
use crate::psf::DESCRIPTOR as PSF;

pub(crate) const DESCRIPTOR: Descriptor = Descriptor {
    name: "TIL",
    id: "til",
    endings: &["til"],
    abilities: Abilities {
        has_modules: false,
        has_sorts: true,
        has_chain_binders: false,
    },
    phrases: Phrases {
        file: &[],
        module: &[],
        block: &[],
        body: &[],
        process: &[],
        term: &[],
    },
    grammar: Grammar {
        source_file: None,
        ..PSF.grammar
    },
    ..PSF
};
