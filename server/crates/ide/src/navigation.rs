//! From a name to where it is declared, named and defined.

use indexmap::IndexSet;
use procalg_analysis::{Analysis, File, Occurrence, Place, Role, SymbolKind};
use procalg_syntax::SyntaxKind::DEFINITION;
use procalg_syntax::TextSize;

use crate::search::{self, symbols_at};
use crate::tree::node_at;

/// The original declarations, through all imports, renamings and bindings.
pub fn definition(db: &Analysis, file: File, offset: TextSize) -> Vec<Place> {
    distinct(
        symbols_at(db, file, offset)
            .iter()
            .map(|symbol| symbol.declaration),
    )
}

/// Where the name got this spelling: the last renaming on the way, or else the declaration.
pub fn declaration(db: &Analysis, file: File, offset: TextSize) -> Vec<Place> {
    distinct(
        symbols_at(db, file, offset)
            .iter()
            .map(|symbol| symbol.naming()),
    )
}

/// The equations of a function, the definitions of a process, and the actuals of a formal.
pub fn implementation(db: &Analysis, file: File, offset: TextSize) -> Vec<Place> {
    let symbols = &symbols_at(db, file, offset);
    let mut places = Vec::new();
    for (place, occurrence) in search::occurrences(db, symbols) {
        if is_head(db, place.file, occurrence) {
            places.push(place);
        } else if occurrence.role == Role::Formal {
            places.extend(actuals_after(db, place));
        }
    }
    for (_, binding) in search::bindings(db, symbols) {
        let bound = binding
            .implicit
            .iter()
            .filter(|[formal, _]| search::is_among(formal, symbols));
        places.extend(bound.map(|[_, actual]| actual.declaration));
    }
    distinct(places)
}

/// Whether this is the name that an equation or a process definition defines.
pub(crate) fn is_head(db: &Analysis, file: File, occurrence: &Occurrence) -> bool {
    let is_process = occurrence
        .symbols
        .iter()
        .any(|it| it.kind == SymbolKind::Process);
    match occurrence.role {
        Role::DefinitionHead => true,
        Role::Declaration if is_process => {
            let name = node_at(&db.parse(file).syntax(), occurrence.range);
            name.ancestors().any(|node| node.kind() == DEFINITION)
        }
        _ => false,
    }
}

fn actuals_after(db: &Analysis, formal: Place) -> impl Iterator<Item = Place> {
    let all = &db.index(formal.file).occurrences;
    let next = all.get(all.partition_point(|it| it.range.start() < formal.range.end()));
    let actuals = next.filter(|it| it.role == Role::Actual).into_iter();
    actuals
        .flat_map(|it| &it.symbols)
        .map(|symbol| symbol.declaration)
}

fn distinct(places: impl IntoIterator<Item = Place>) -> Vec<Place> {
    IndexSet::<Place>::from_iter(places).into_iter().collect()
}
