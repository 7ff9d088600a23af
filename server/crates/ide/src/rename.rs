//! Gives a symbol another name in all files and proofs, or says why that would change the meaning.
//!
//! A name reaches from where it is given, a declaration or the right side of a renaming, up to the
//! next renaming. Overloads keep their name, unless one word has to stand for them all. The edits
//! are tried on a copy of the database before they are offered.

mod in_proofs;
mod kept;
mod labels;
mod names;
mod shifts;
mod skipped;
mod tokens;
mod trial;

use std::sync::Arc;

use indexmap::IndexSet;
use procalg_analysis::{Analysis, Binding, File, Occurrence, Place, Symbol, SymbolKind};
use procalg_syntax::SyntaxKind::*;
use procalg_syntax::{AstNode, TextRange, TextSize, ast};
use rustc_hash::FxHashMap;

pub use self::in_proofs::ProofEdit;
use self::tokens::Reading;
use self::trial::Trial;
use crate::kind::spelling;
use crate::tree::{added_pairs, node_at, token_near};
use crate::{Edit, SavedProof, built_ins, search};

/// The reason, as a sentence.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Refusal(pub String);

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Renaming {
    pub edits: Vec<Edit>,
    pub in_proofs: Vec<ProofEdit>,
}

/// The symbols that get the new name together.
struct Group(Vec<Arc<Symbol>>);

/// The name that a rename at `offset` would change.
pub fn renamed_range(db: &Analysis, file: File, offset: TextSize) -> Result<TextRange, Refusal> {
    Ok(renamed(db, file, offset)?.range)
}

pub fn rename(
    db: &Analysis,
    file: File,
    offset: TextSize,
    typed: &str,
    proofs: &[SavedProof],
) -> Result<Renaming, Refusal> {
    let symbols = &renamed(db, file, offset)?.symbols;
    let new = names::checked(db, &symbols[0], typed, db.language(file))?;
    if new == spelling(&symbols[0].name) {
        return Ok(Renaming::default());
    }
    let mut group = Group(symbols.to_vec());
    while group.grow(db) {}
    for symbol in &group.0 {
        names::check_is_free(db, symbol)?;
    }
    let mut files = search::reach(db, &group.0);
    if symbols[0].kind == SymbolKind::Module {
        // An import of the new name may find this module in place of another.
        let all = db.files().into_iter();
        files.extend(all.filter(|&file| db.text(file).contains(&new)));
    }
    files.retain(|&file| !db.is_built_in(file));
    let mut edits = group.edits(db, &new);
    for &file in &files {
        edits.extend(skipped::edits(db, &group, file, &new)?);
    }
    keep_apart(db, &mut edits);
    let trial = Trial::new(db, &edits, &new);
    trial.check(&group, &files)?;
    kept::check(&trial, symbols[0].declaration.file)?;
    labels::check(db, &group, &files, &new)?;
    let mut in_proofs = Vec::new();
    for proof in proofs {
        if files.contains(&proof.specification) {
            in_proofs.extend(in_proofs::edits(&trial, &group, proof)?);
        }
    }
    Ok(Renaming { edits, in_proofs })
}

fn keep_apart(db: &Analysis, edits: &mut [Edit]) {
    let mut readings = FxHashMap::default();
    for Edit { place, text } in edits {
        let read = || Reading::of_specification(db, place.file);
        let reading = readings.entry(place.file).or_insert_with(read);
        *text = reading.kept_apart(place.range, text);
    }
}

fn renamed(db: &Analysis, file: File, offset: TextSize) -> Result<&Occurrence, Refusal> {
    let occurrence = db.index(file).occurrence_at(offset);
    let token = token_near(&db.parse(file).syntax(), offset);
    if occurrence.is_none_or(|it| it.symbols.is_empty())
        && let Some(built_in) = token.and_then(|it| built_ins::named_by(&it, db.language(file)))
    {
        let name = built_in.name;
        return Err(Refusal(format!(
            "`{name}` is built in, so it cannot be renamed."
        )));
    }
    let occurrence = occurrence.ok_or_else(|| Refusal("There is no name here.".to_owned()))?;
    if occurrence.symbols.is_empty() {
        let name = &db.text(file)[occurrence.range];
        return Err(Refusal(format!(
            "`{name}` is not declared, so it cannot be renamed."
        )));
    }
    for symbol in &occurrence.symbols {
        names::check_is_free(db, symbol)?;
    }
    Ok(occurrence)
}

impl Group {
    fn name(&self) -> &str {
        &self.0[0].name
    }

    fn has(&self, symbol: &Symbol) -> bool {
        self.0
            .iter()
            .any(|member| member.naming() == symbol.naming())
    }

    fn occurrences<'db>(&self, db: &'db Analysis) -> Vec<(Place, &'db Occurrence)> {
        let mut found = search::occurrences(db, &self.0);
        found.retain(|(_, occurrence)| occurrence.symbols.iter().any(|it| self.has(it)));
        found
    }

    /// Takes in the symbols that cannot keep the old name, and says whether there were any.
    fn grow(&mut self, db: &Analysis) -> bool {
        let mut joining = Vec::new();
        for (place, occurrence) in self.occurrences(db) {
            let (own, others): (Vec<_>, Vec<_>) =
                occurrence.symbols.iter().partition(|it| self.has(it));
            joining.extend(own);
            if !others.is_empty() && list_entry(db, place).is_none() && !is_faulty(db, place) {
                joining.extend(others);
            }
        }
        // An entry `f -> g` binds all formals called `f`.
        for (_, binding) in search::bindings(db, &self.0) {
            for [formal, _] in binding
                .implicit
                .iter()
                .filter(|[_, actual]| self.has(actual))
            {
                let overloads = binding
                    .implicit
                    .iter()
                    .filter(|[other, _]| other.name == formal.name);
                joining.extend(overloads.map(|[_, actual]| actual));
            }
        }
        let size = self.0.len();
        for symbol in joining {
            if !self.has(symbol) || !search::is_among(symbol, &self.0) {
                self.0.push(symbol.clone());
            }
        }
        self.0.len() > size
    }

    fn edits(&self, db: &Analysis, new: &str) -> Vec<Edit> {
        let mut edits = Vec::new();
        for (place, occurrence) in self.occurrences(db) {
            if occurrence.symbols.iter().all(|symbol| self.has(symbol)) {
                edits.push(Edit {
                    place,
                    text: new.to_owned(),
                });
            } else if let Some(entry) = list_entry(db, place) {
                let text = db.text(place.file);
                let before = &text[TextRange::new(entry.start(), place.range.start())];
                let after = &text[TextRange::new(place.range.end(), entry.end())];
                edits.push(Edit::insertion(
                    place.file,
                    entry.end(),
                    format!(", {before}{new}{after}"),
                ));
            }
        }
        let bindings = search::bindings(db, &self.0).into_iter();
        edits.extend(bindings.filter_map(|(file, it)| self.explicit_pairs(db, file, it, new)));
        edits
    }

    /// A formal and an actual that no longer have one name need an entry.
    fn explicit_pairs(
        &self,
        db: &Analysis,
        file: File,
        binding: &Binding,
        new: &str,
    ) -> Option<Edit> {
        let name = |symbol: &Symbol| match self.has(symbol) {
            true => symbol.name.replacen(spelling(&symbol.name), new, 1),
            false => symbol.name.to_string(),
        };
        let parted = binding
            .implicit
            .iter()
            .filter(|[formal, actual]| self.has(formal) != self.has(actual));
        let pairs = IndexSet::<_>::from_iter(
            parted.map(|[formal, actual]| format!("{} -> {}", name(formal), name(actual))),
        );
        pairs.first()?;
        let (offset, text) = added_pairs(
            &db.parse(file).syntax(),
            binding.range,
            &Vec::from_iter(pairs),
        )?;
        Some(Edit::insertion(file, offset, text))
    }
}

/// The entry of a list in which a name stands for all its overloads, and which can be repeated for
/// the new name: `a -> b` for its `a`, or the `a` of `{a, b}`.
fn list_entry(db: &Analysis, name: Place) -> Option<TextRange> {
    let node = node_at(&db.parse(name.file).syntax(), name.range);
    let parent = node.parent()?;
    let is_entry = match ast::NamePair::cast(parent.clone()) {
        Some(pair) => pair.from().is_some_and(|from| *from.syntax() == node),
        None => parent.text_range() == name.range && parent.parent()?.kind() == SET_ENUMERATION,
    };
    is_entry.then(|| parent.text_range())
}

/// Whether an error touches the place, so that it is not certain what the name there means.
fn is_faulty(db: &Analysis, place: Place) -> bool {
    let mut errors = db.diagnostics(place.file).iter().filter(|it| it.is_error());
    errors.any(|error| error.range.intersect(place.range).is_some())
}
