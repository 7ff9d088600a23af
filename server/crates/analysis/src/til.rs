//! The front end for TIL, the flat language that tools exchange.
//!
//! TIL is written by programs and read once, so it has no syntax tree and no index. Reading stops
//! at the first error.

mod definitions;
mod expressions;
mod signature;
mod tokens;

use std::sync::Arc;

use procalg_spec::{Dialect, Notation, Source, Specification};
use procalg_syntax::Language;

use crate::database::Db;
use crate::front_end::FrontEnd;
use crate::{Diagnostic, File, FileIndex, Flat, Refusal};

type Read<T> = Result<T, Box<Diagnostic>>;

pub(crate) struct Til;

impl FrontEnd for Til {
    fn diagnostics(&self, db: &Db, file: File) -> Vec<Diagnostic> {
        Vec::from_iter(read(db, file).err().map(|error| *error))
    }

    fn index(&self, _db: &Db, _file: File) -> FileIndex {
        FileIndex::default()
    }

    fn flatten(&self, db: &Db, file: File, _module: Option<&str>) -> Result<Flat, Refusal> {
        let spec = read(db, file).map_err(|error| Refusal::because_of(db, file, &error))?;
        let language = language_of_typed_text(&spec);
        Ok(Flat::new(spec, language))
    }
}

fn read(db: &Db, file: File) -> Read<Specification> {
    let source = Source {
        path: Some(Arc::clone(file.path(db))),
        text: Arc::clone(file.text(db)),
    };
    let entries = tokens::entries(file.text(db))?;
    let mut tables = signature::Tables::declare(source, &entries)?;
    tables.define(&entries)?;
    Ok(tables.spec)
}

/// PSF, unless the specification has names that only μCRL can spell.
fn language_of_typed_text(spec: &Specification) -> Language {
    let functions = spec.functions.iter().map(|it| &it.declaration);
    let mut declarations = functions
        .chain(spec.actions.iter().map(|it| &it.declaration))
        .chain(spec.processes.iter().map(|it| &it.declaration));
    let has_operators = spec
        .functions
        .iter()
        .any(|it| it.notation != Notation::Call);
    let needs_mcrl =
        declarations.any(|it| !Language::Psf.is_name(&it.name) && Language::Mcrl.is_name(&it.name));
    match spec.semantics.dialect {
        Dialect::Mcrl => Language::Mcrl,
        _ if needs_mcrl && !has_operators => Language::Mcrl,
        _ => Language::Psf,
    }
}
