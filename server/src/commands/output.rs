//! Keeps a command from writing over the user's other work.

use std::path::Path;

use procalg_analysis::Flat;
use procalg_spec::{Code, Failure, Outcome};

use crate::files;

/// The endings of what a command saves, which are also the words for it.
const SAVED_KINDS: [&str; 2] = ["trace", "proof"];

/// Refuses a file that the specification is read from.
pub fn spare_sources(flat: &Flat, output: &Path) -> Outcome<()> {
    let Ok(target) = output.canonicalize() else {
        return Ok(());
    };
    let mut sources = flat.spec().sources.iter().flat_map(|it| it.path.as_deref());
    if sources.any(|path| Path::new(path).canonicalize().is_ok_and(|it| it == target)) {
        let output = output.display();
        let message = format!("{output} is part of the specification; name another file to write");
        return Err(Failure::new(Code::Usage, message));
    }
    Ok(())
}

/// Saves a trace or a proof, as `kind` says, unless the file is a specification or of another kind.
pub(super) fn save(flat: &Flat, kind: &str, path: &Path, text: &str) -> Outcome<()> {
    let is_other = |other: &&str| *other != kind && files::has_ending(path, other);
    let other = SAVED_KINDS
        .into_iter()
        .find(is_other)
        .filter(|_| path.is_file());
    if let Some(other) = other.or(files::is_specification(path).then_some("specification")) {
        let message = format!(
            "{} is a {other}, so a {kind} is not saved over it",
            path.display()
        );
        return Err(Failure::new(Code::File, message));
    }
    spare_sources(flat, path)?;
    files::write_text(path, text)
}

/// Refuses two outputs of one command that are the same file.
pub fn keep_apart(one: &Path, other: &Path) -> Outcome<()> {
    if !files::is_same(one, other) {
        return Ok(());
    }
    let message = format!(
        "{} is named for two outputs; give each its own file",
        one.display()
    );
    Err(Failure::new(Code::Usage, message))
}
