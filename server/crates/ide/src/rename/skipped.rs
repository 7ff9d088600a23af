//! Renames the uses in text that a syntax error has kept from being checked.

use procalg_analysis::{Analysis, File, Place};
use procalg_syntax::SyntaxKind::ERROR;
use procalg_syntax::{SyntaxToken, TextRange};

use super::{Group, Refusal};
use crate::kind::spelling;
use crate::search::occurrences_in;
use crate::text::position;
use crate::{Edit, formula_text};

/// A word there is renamed if nothing but the group can be meant by it.
pub fn edits(db: &Analysis, group: &Group, file: File, new: &str) -> Result<Vec<Edit>, Refusal> {
    let mut edits = Vec::new();
    let old = spelling(group.name());
    for range in skipped(db, file, old) {
        if !occurrences_in(db.index(file), range).is_empty() {
            continue;
        }
        let meanings = db.visible(file, range.start(), &mut |it| it.name == group.name());
        match meanings.iter().filter(|it| group.has(it)).count() {
            0 => {}
            all if all == meanings.len() => edits.push(Edit::new(file, range, new)),
            _ => {
                let place = position(db, Place { file, range });
                return Err(Refusal(format!(
                    "A syntax error hides which `{old}` is meant at {place}. Mend that first."
                )));
            }
        }
    }
    Ok(edits)
}

/// Where a word stands in text that may not have been checked.
fn skipped(db: &Analysis, file: File, word: &str) -> Vec<TextRange> {
    if db.is_formula(file) {
        let has_errors = db.diagnostics(file).iter().any(|it| it.is_error());
        let words = has_errors.then(|| formula_text::words(db.text(file), word, db.language(file)));
        return words.unwrap_or_default();
    }
    let parse = db.parse(file);
    if parse.errors.is_empty() {
        return Vec::new();
    }
    let tokens = parse.syntax().descendants_with_tokens();
    let tokens = tokens.filter_map(|it| it.into_token());
    let is_skipped = |it: &SyntaxToken| it.parent_ancestors().any(|it| it.kind() == ERROR);
    let skipped = tokens.filter(|it| it.text() == word && is_skipped(it));
    skipped.map(|it| it.text_range()).collect()
}
