//! Renames the uses in text that a syntax error has kept from being checked.

use procalg_analysis::{Analysis, File, Place};
use procalg_syntax::SyntaxKind::ERROR;

use super::{Group, Refusal};
use crate::Edit;
use crate::kind::spelling;
use crate::search::occurrences_in;
use crate::text::position;

/// A word there is renamed if nothing but the group can be meant by it.
pub fn edits(db: &Analysis, group: &Group, file: File, new: &str) -> Result<Vec<Edit>, Refusal> {
    let (parse, old) = (db.parse(file), spelling(group.name()));
    if parse.errors.is_empty() {
        return Ok(Vec::new());
    }
    let mut edits = Vec::new();
    let tokens = parse.syntax().descendants_with_tokens();
    for token in tokens.filter_map(|it| it.into_token()) {
        let range = token.text_range();
        let is_skipped = || token.parent_ancestors().any(|it| it.kind() == ERROR);
        if token.text() != old || !is_skipped() || !occurrences_in(db.index(file), range).is_empty()
        {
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
