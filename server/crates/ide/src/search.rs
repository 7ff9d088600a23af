//! Finds all occurrences of some symbols, under whatever names imports have given them.

use std::sync::Arc;

use indexmap::IndexSet;
use procalg_analysis::{Analysis, Binding, File, FileIndex, Occurrence, Place, Symbol};
use procalg_syntax::{TextRange, TextSize};

use crate::kind::{is_variable, spelling};

/// The symbols that the name at `offset` stands for.
pub fn symbols_at(db: &Analysis, file: File, offset: TextSize) -> Vec<Arc<Symbol>> {
    let index = db.index_around(file, TextRange::empty(offset));
    index
        .occurrence_at(offset)
        .map(|it| it.symbols.to_vec())
        .unwrap_or_default()
}

/// Whether the two were declared as one, whatever happened to them on the way.
pub fn is_same(left: &Symbol, right: &Symbol) -> bool {
    left.declaration == right.declaration
}

pub fn is_among(symbol: &Symbol, symbols: &[Arc<Symbol>]) -> bool {
    symbols.iter().any(|other| is_same(symbol, other))
}

pub fn mentions(occurrence: &Occurrence, symbols: &[Arc<Symbol>]) -> bool {
    occurrence
        .symbols
        .iter()
        .any(|symbol| is_among(symbol, symbols))
}

/// The files in which the symbols can be visible, those that declare them first.
pub fn reach(db: &Analysis, symbols: &[Arc<Symbol>]) -> IndexSet<File> {
    let mut files: IndexSet<File> = symbols.iter().map(|it| it.declaration.file).collect();
    if !symbols.iter().all(|symbol| is_variable(symbol)) {
        let dependents = files.iter().flat_map(|&file| db.dependents(file));
        files.extend(Vec::from_iter(dependents));
    }
    files
}

/// By file, and in a file in the order of the text.
pub fn occurrences<'db>(
    db: &'db Analysis,
    symbols: &[Arc<Symbol>],
) -> Vec<(Place, &'db Occurrence)> {
    let declared = symbols.iter().map(|symbol| symbol.declaration);
    let mut names: IndexSet<&str> = declared.map(|it| &db.text(it.file)[it.range]).collect();
    let mut unread = Vec::from_iter(reach(db, symbols));
    let (mut found, mut tried) = (Vec::new(), 0);
    // Only a file that spells a name is indexed. A renaming in it adds a name to look for.
    while let Some(&name) = names.get_index(tried) {
        tried += 1;
        for file in unread.extract_if(.., |file| db.text(*file).contains(name)) {
            for occurrence in &db.index(file).occurrences {
                if mentions(occurrence, symbols) {
                    names.insert(spelling(&occurrence.symbols[0].name));
                    found.push((
                        Place {
                            file,
                            range: occurrence.range,
                        },
                        occurrence,
                    ));
                }
            }
        }
    }
    found
}

/// The bindings in the files that the symbols reach.
pub fn bindings<'db>(db: &'db Analysis, symbols: &[Arc<Symbol>]) -> Vec<(File, &'db Binding)> {
    let files = reach(db, symbols).into_iter();
    let binding_files = files.filter(|&file| db.text(file).contains("bound"));
    binding_files
        .flat_map(|file| bindings_in(db, file).map(move |it| (file, it)))
        .collect()
}

pub fn bindings_in(db: &Analysis, file: File) -> impl Iterator<Item = &Binding> {
    db.index(file)
        .imports
        .iter()
        .flat_map(|import| &import.bindings)
}

/// The occurrences in a part of a file.
pub fn occurrences_in(index: &FileIndex, range: TextRange) -> &[Occurrence] {
    let all = &index.occurrences;
    let start = all.partition_point(|it| it.range.end() <= range.start());
    let end = all.partition_point(|it| it.range.start() < range.end());
    &all[start..end.max(start)]
}
