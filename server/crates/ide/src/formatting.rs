//! The formatter's changes as edits.

use procalg_analysis::{Analysis, File};
use procalg_syntax::SyntaxKind::*;
use procalg_syntax::{TextRange, TextSize, tokenize};

use crate::Edit;
use crate::text::{line_start, position};

/// The characters after which [`indentation`] may have edits.
pub const INDENTING_KEYS: [&str; 3] = ["\n", " ", "}"];

/// Each edit changes one run of white space. Text that does not parse gets none.
pub fn formatting(db: &Analysis, file: File) -> Vec<Edit> {
    let parse = db.parse(file);
    let changes = match db.is_formula(file) {
        true => procalg_syntax::format_formula(parse).unwrap_or_default().1,
        false => procalg_syntax::format_edits(parse),
    };
    edits(file, changes)
}

/// Why [`formatting`] leaves the file alone, if a syntax error is the reason.
pub fn formatting_obstacle(db: &Analysis, file: File) -> Option<String> {
    let error = db.parse(file).errors.first()?;
    let range = error.range;
    let place = position(db, procalg_analysis::Place { file, range });
    Some(format!(
        "Nothing is formatted, because of the error at {place}: {}",
        error.message
    ))
}

/// The indentation after `key` has been typed, with the cursor at `offset`. A line is indented when
/// it is opened, and again when a first word such as `end` or `+` shows what it is.
pub fn indentation(db: &Analysis, file: File, offset: TextSize, key: &str) -> Vec<Edit> {
    let text = db.text(file);
    let typed = &text[TextRange::new(line_start(text, offset), offset)];
    let tokens = tokenize(db.language(file), typed.trim());
    let is_telling = matches!(tokens[..], [(kind, _)] if !matches!(kind, IDENT | COMMENT));
    if key != "\n" && !is_telling || db.is_formula(file) {
        return Vec::new();
    }
    let changes = procalg_syntax::indent_edits(db.parse(file), text, offset);
    edits(file, changes)
}

fn edits(file: File, changes: Vec<(TextRange, String)>) -> Vec<Edit> {
    let edit = |(range, text)| Edit::new(file, range, text);
    changes.into_iter().map(edit).collect()
}
