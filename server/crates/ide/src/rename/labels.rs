//! An atom's name is also a label, which state spaces, paths and formulas know by its text alone.

use indexmap::IndexSet;
use procalg_analysis::{Analysis, File, Language, Place, SymbolKind, reachable};
use procalg_spec::Visibility;
use procalg_syntax::SyntaxKind::COMMENT;

use super::{Group, Refusal};
use crate::text::position;

/// The words that a path or a formula does not read as a label.
const QUERY_WORDS: [&str; 10] = [
    "_", "SKIP", "STOP", "true", "false", "mu", "nu", "forall", "exists", "val",
];

/// `files` are all those in which the group is visible.
pub fn check(
    db: &Analysis,
    group: &Group,
    files: &IndexSet<File>,
    new: &str,
) -> Result<(), Refusal> {
    if group.0.iter().all(|it| it.kind != SymbolKind::Atom) {
        return Ok(());
    }
    let reason = if matches!(new, "tau" | "Terminate") {
        "is a label that every state space uses already".to_owned()
    } else if (QUERY_WORDS.contains(&new) || new.contains('^'))
        && let Some(place) = use_in_assertion(db, group)
    {
        let place = position(db, place);
        format!("means something else in a path or a formula, and {place} asserts about this name")
    } else if let Some(place) = hidden_namesake(db, group, files, new) {
        let place = position(db, place);
        format!("would give one label to this atom and to the hidden one at {place}")
    } else {
        return Ok(());
    };
    Err(Refusal(format!("`{new}` {reason}.")))
}

fn use_in_assertion(db: &Analysis, group: &Group) -> Option<Place> {
    let mut places = group.occurrences(db).into_iter().map(|(place, _)| place);
    let is_in_comment =
        |it: &Place| db.parse(it.file).syntax().covering_element(it.range).kind() == COMMENT;
    places.find(|it| db.is_formula(it.file) || is_in_comment(it))
}

/// A hidden atom of another module gives no clash of names, but its steps would look the same.
fn hidden_namesake(
    db: &Analysis,
    group: &Group,
    files: &IndexSet<File>,
    new: &str,
) -> Option<Place> {
    let mut needed = reachable(files.iter().copied(), |file| db.dependencies(file));
    needed.retain(|&file| db.language(file) == Language::Psf && db.text(file).contains(new));
    let mut declared = needed.into_iter().flat_map(|file| db.declarations(file));
    let namesake = declared.find(|it| {
        (it.kind, it.visibility) == (SymbolKind::Atom, Visibility::Hidden)
            && it.name == new
            && (group.0.iter())
                .any(|own| own.parameters == it.parameters && own.module != it.module)
    })?;
    Some(namesake.declaration)
}
