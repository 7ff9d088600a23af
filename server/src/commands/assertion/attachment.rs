//! The file that an assertion names with `@`: a formula, or a comparison of mCRL2's IDE.

use std::path::{Path, PathBuf};

use procalg_analysis::{Analysis, Diagnostic, File, Language};
use procalg_spec::{Code, Failure, Outcome, Source};
use procalg_syntax::{FileName, TextRange, TextSize, read_assertion};

use crate::files;

const SEPARATOR: &str = "\n#####\n";

/// The names that the IDE has for its equivalences, and ours.
const EQUIVALENCES: [(&str, &str); 6] = [
    ("Strong Bisimulation", "strong"),
    ("Trace equivalence", "trace"),
    ("Branching Bisimulation", "branching"),
    (
        "Divergence Preserving Branching Bisimulation",
        "divbranching",
    ),
    ("Weak Bisimulation", "weak"),
    ("Weak Trace Equivalence", "weak-trace"),
];

/// The file of an assertion that stands in `holder`, if it names one.
pub fn path_in(language: Language, assertion: &str, holder: &Path) -> Option<PathBuf> {
    let kind = read_assertion(language, assertion)?;
    Some(beside(holder, &kind.file()?.path))
}

pub fn read(path: &Path) -> Outcome<Source> {
    Ok(Source {
        path: Some(path.to_string_lossy().into()),
        text: files::read(path)?.text.into(),
    })
}

/// The names that the assertions of a specification hold, each with its path.
pub fn named_in(db: &Analysis, file: File) -> Vec<(FileName, PathBuf)> {
    let (holder, text) = (Path::new(&**db.path(file)), db.text(file));
    if db.is_formula(file) || !text.contains("@formula") && !text.contains("compare @") {
        return Vec::new();
    }
    let assertions = db.assertions(file);
    let names = assertions.iter().filter_map(|it| it.kind.file());
    Vec::from_iter(names.map(|it| (it.clone(), beside(holder, &it.path))))
}

/// One for each assertion of a file that names a file which is not there.
pub fn warnings(db: &Analysis, file: File) -> Vec<Diagnostic> {
    let mut missing = named_in(db, file);
    missing.retain(|(_, path)| !files::exists(path) && db.file(&path.to_string_lossy()).is_none());
    let warning = |(name, _): (FileName, PathBuf)| {
        let message = format!("there is no file `{}` beside this one", name.path);
        Diagnostic::warning(Code::BadAssertion, name.range, message)
    };
    missing.into_iter().map(warning).collect()
}

/// Our name of the equivalence in an `.equ` file, and its two processes.
pub(super) fn comparison(source: &Source) -> Outcome<(&'static str, [&str; 2])> {
    let fault =
        |range, message| Failure::new(Code::BadAssertion, message).at(source.excerpt(range));
    let [left, name, right] = Vec::from_iter(source.text.split(SEPARATOR))[..] else {
        let message = "expected a process, an equivalence and a process, \
                       with a line `#####` after each of the first two";
        return Err(fault(TextRange::default(), message.to_owned()));
    };
    let is_named = |it: &(&str, &str)| it.0.eq_ignore_ascii_case(name.trim());
    let Some((_, ours)) = EQUIVALENCES.into_iter().find(is_named) else {
        let start = TextSize::of(left) + TextSize::of(SEPARATOR);
        let known = EQUIVALENCES.map(|it| it.0).join("`, `");
        let message = format!("this is no equivalence; write one of `{known}`");
        return Err(fault(TextRange::at(start, TextSize::of(name)), message));
    };
    Ok((ours, [left.trim(), right.trim()]))
}

fn beside(holder: &Path, name: &str) -> PathBuf {
    holder.parent().unwrap_or(Path::new("")).join(name)
}
