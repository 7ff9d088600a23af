//! Keeps a command from writing over the user's other work.

use std::path::Path;

use procalg_analysis::Flat;
use procalg_spec::{Code, Failure, Outcome};

use crate::files;

/// The endings of what users keep besides specifications, and the words for it.
const KINDS: [(&str, &str); 5] = [
    ("trace", "trace"),
    ("proof", "proof"),
    ("mcf", "formula"),
    ("equ", "comparison"),
    ("mcrl2proj", "project"),
];

/// Refuses an output that the specification is read from, under any name.
pub fn spare_sources(flat: &Flat, output: &Path) -> Outcome<()> {
    let mut sources = flat.sources().flat_map(|it| it.path.as_deref());
    sources.try_for_each(|source| spare(source.as_ref(), "part of the specification", output))
}

/// Refuses an output that is another file which the command reads, under any name.
pub fn spare_input(input: &Path, output: &Path) -> Outcome<()> {
    spare(input, "an input of this command", output)
}

fn spare(input: &Path, role: &str, output: &Path) -> Outcome<()> {
    if !files::is_file(input) || !files::is_same(input, output) {
        return Ok(());
    }
    let message = format!("{} is {role}; name another file to write", output.display());
    Err(Failure::new(Code::Usage, message))
}

/// Saves a trace or a proof, as `kind` says.
pub(super) fn save(flat: &Flat, kind: &str, path: &Path, text: &str) -> Outcome<()> {
    check_saving(flat, kind, path)?;
    files::write_text(path, text)
}

/// Refuses to save a trace or a proof over a file of another kind, or over its specification.
pub fn check_saving(flat: &Flat, kind: &str, path: &Path) -> Outcome<()> {
    spare_other_kinds(kind, path)?;
    spare_sources(flat, path)?;
    files::reserve(path)
}

/// Refuses an output that is there already, and that its name shows to be no such `kind`.
pub fn spare_other_kinds(kind: &str, path: &Path) -> Outcome<()> {
    let kind_of = |path: &Path| match files::is_specification(path) {
        true => Some("specification"),
        false => {
            let named = KINDS.into_iter().find(|it| files::has_ending(path, it.0));
            named.filter(|_| files::is_file(path)).map(|it| it.1)
        }
    };
    // The ending of a link may differ from that of its file.
    let names = [path.to_owned(), files::real_path(path)];
    let mut kinds = names.iter().filter_map(|it| kind_of(it));
    if let Some(other) = kinds.find(|other| *other != kind) {
        let message = format!(
            "{} is a {other}, so a {kind} is not saved over it",
            path.display()
        );
        return Err(Failure::new(Code::File, message));
    }
    Ok(())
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
