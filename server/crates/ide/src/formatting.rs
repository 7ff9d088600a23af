//! The formatter's changes as edits.

use procalg_analysis::{Analysis, File};

use crate::Edit;

/// Each edit changes one run of white space. Text that does not parse gets none.
pub fn formatting(db: &Analysis, file: File) -> Vec<Edit> {
    let edits = procalg_syntax::format_edits(db.parse(file)).into_iter();
    edits
        .map(|(range, text)| Edit::new(file, range, text))
        .collect()
}
