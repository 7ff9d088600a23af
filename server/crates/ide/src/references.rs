//! The places that mention a symbol.

use std::sync::Arc;

use procalg_analysis::{Analysis, Binding, File, Occurrence, Place, Role, Symbol};
use procalg_syntax::TextSize;

use crate::search::{self, symbols_at};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reference {
    pub place: Place,
    pub is_declaration: bool,
}

/// In all files, under every name that the symbol has. A binding that leaves it implicit counts,
/// at the name of the parameter block.
pub fn references(db: &Analysis, file: File, offset: TextSize) -> Vec<Reference> {
    let symbols = &symbols_at(db, file, offset);
    let written = search::occurrences(db, symbols).into_iter();
    let written = written.map(|(place, occurrence)| reference(place.file, occurrence));
    let bindings = search::bindings(db, symbols).into_iter();
    let implied = bindings.filter_map(|(file, binding)| implicit(db, file, binding, symbols));
    in_order(db, written.chain(implied).collect())
}

/// The references in the same file.
pub fn highlights(db: &Analysis, file: File, offset: TextSize) -> Vec<Reference> {
    let symbols = &symbols_at(db, file, offset);
    let index = db.index_about(file, symbols);
    let written = index
        .occurrences
        .iter()
        .filter(|it| search::mentions(it, symbols));
    let bindings = index.imports.iter().flat_map(|import| &import.bindings);
    let implied = bindings.filter_map(|it| implicit(db, file, it, symbols));
    in_order(
        db,
        written
            .map(|it| reference(file, it))
            .chain(implied)
            .collect(),
    )
}

fn reference(file: File, occurrence: &Occurrence) -> Reference {
    Reference {
        place: Place {
            file,
            range: occurrence.range,
        },
        is_declaration: occurrence.role == Role::Declaration,
    }
}

fn implicit(
    db: &Analysis,
    file: File,
    binding: &Binding,
    symbols: &[Arc<Symbol>],
) -> Option<Reference> {
    binding
        .implicit
        .iter()
        .flatten()
        .find(|symbol| search::is_among(symbol, symbols))?;
    Some(reference(
        file,
        db.index(file).occurrence_at(binding.range.start())?,
    ))
}

fn in_order(db: &Analysis, mut found: Vec<Reference>) -> Vec<Reference> {
    found.sort_by_key(|it| (db.path(it.place.file), it.place.range.start()));
    found.dedup();
    found
}
