//! Finds specification files: below a folder, beside a file, and on the library path.

use std::collections::VecDeque;
use std::fs;
use std::path::{Path, PathBuf};

use procalg_analysis::Language;
use procalg_spec::{Code, Failure, Outcome};
use rustc_hash::FxHashSet;
use walkdir::WalkDir;

use super::identity::real_path;
use super::{Project, is_project};

/// Whether the name of a file has this ending, in any letter case.
pub fn has_ending(path: &Path, ending: &str) -> bool {
    let found = path.extension().unwrap_or_default();
    found.eq_ignore_ascii_case(ending)
}

pub fn exists(path: &Path) -> bool {
    path.exists()
}

pub fn is_file(path: &Path) -> bool {
    path.is_file()
}

pub fn is_folder(path: &Path) -> bool {
    path.is_dir()
}

/// Whether there is a file, and it is named as a specification.
pub fn is_specification(path: &Path) -> bool {
    named_language(path).is_some() && path.is_file()
}

/// By its name.
pub fn is_proof(path: &Path) -> bool {
    has_ending(path, "proof")
}

/// Whether it is named as a specification or a proof.
pub(super) fn is_source(path: &Path) -> bool {
    named_language(path).is_some() || is_proof(path)
}

/// By its name.
pub fn is_formula(path: &Path) -> bool {
    has_ending(path, "mcf")
}

/// Whether an editor's features reach into it while it is closed.
pub(super) fn is_followed(path: &Path) -> bool {
    named_language(path).is_some() || is_proof(path) || is_formula(path)
}

pub(super) fn may_hold_modules(path: &Path) -> bool {
    named_language(path).is_some_and(|language| language.abilities().has_modules)
}

/// Whether a walk stays out of a folder: a hidden one, or that of a build tool.
pub(super) fn is_passed_over(folder: &Path) -> bool {
    is_hidden(folder) || folder.ends_with("node_modules") || folder.join("CACHEDIR.TAG").exists()
}

/// The folder and those below it, each once however many links lead to it.
pub fn folders_below(root: &Path) -> Vec<PathBuf> {
    let (mut seen, mut found) = (FxHashSet::default(), Vec::new());
    // Links wait until the rest is done, so that a folder is known by its own name where it has one.
    let mut starts = VecDeque::from([root.to_owned()]);
    while let Some(start) = starts.pop_front() {
        let real = real_path(&start);
        if !seen.insert(real.clone()) {
            continue;
        }
        let walk = WalkDir::new(&start).sort_by_file_name().into_iter();
        let folders = walk.filter_entry(|entry| {
            let (path, is_start) = (entry.path(), entry.depth() == 0);
            let is_folder = entry.file_type().is_dir() || entry.path_is_symlink() && path.is_dir();
            if !is_folder || !is_start && is_passed_over(path) {
                return false;
            }
            if entry.path_is_symlink() && !is_start {
                starts.push_back(path.to_owned());
                return false;
            }
            is_start || seen.insert(real.join(path.strip_prefix(&start).unwrap_or(path)))
        });
        found.extend(folders.flatten().map(|entry| entry.into_path()));
    }
    found
}

/// The files that a path on the command line stands for: itself, those of a project, or those below
/// a folder. A folder in it that cannot be read is listed too, so that reading it tells why.
pub fn specifications(path: &Path) -> Outcome<Vec<PathBuf>> {
    below(path, |it| named_language(it).is_some())
}

/// As [`specifications`], with the proofs and the projects too.
pub fn tests(path: &Path) -> Outcome<Vec<PathBuf>> {
    below(path, |it| {
        named_language(it).is_some() || is_proof(it) || is_project(it)
    })
}

/// As [`specifications`], with the formula files too.
pub fn specifications_and_formulas(path: &Path) -> Outcome<Vec<PathBuf>> {
    below(path, |it| named_language(it).is_some() || is_formula(it))
}

fn below(path: &Path, is_wanted: fn(&Path) -> bool) -> Outcome<Vec<PathBuf>> {
    if !path.is_dir() {
        return match is_project(path) && !is_wanted(path) {
            true => Ok(Project::read(path)?.files(is_wanted)),
            false => Ok(vec![path.to_owned()]),
        };
    }
    fs::read_dir(path).map_err(|error| super::refusal("read", path, &error))?;
    let mut found = Vec::new();
    for folder in folders_below(path) {
        match fs::read_dir(&folder) {
            Ok(_) => found.extend(files_in(&folder, is_wanted)),
            Err(_) => found.push(folder),
        }
    }
    if found.is_empty() {
        let endings = Language::ALL.map(|it| it.descriptor().endings).concat();
        let (path, endings) = (path.display(), endings.join(", ."));
        let message = format!("there is no specification (.{endings}) below {path}");
        return Err(Failure::new(Code::File, message));
    }
    // A file counts once, and by its own name where it has one.
    let mut seen = FxHashSet::default();
    found.sort_by_cached_key(|file| file.is_symlink());
    found.retain(|file| seen.insert(real_path(file)));
    found.sort();
    let plain = |file: PathBuf| file.strip_prefix(".").map_or(file.clone(), Path::to_owned);
    Ok(found.into_iter().map(plain).collect())
}

/// The files directly in a folder, in order and without hidden ones. The empty path is the current
/// folder.
pub(super) fn files_in(folder: &Path, is_wanted: fn(&Path) -> bool) -> Vec<PathBuf> {
    let listing = fs::read_dir(Path::new(".").join(folder)).into_iter();
    let entries = listing.flatten().flatten();
    let mut paths = Vec::from_iter(entries.map(|entry| folder.join(entry.file_name())));
    paths.retain(|path| is_wanted(path) && !is_hidden(path) && path.is_file());
    paths.sort();
    paths
}

/// The folders searched for imports: the given ones, then those of `PSFPATH`.
pub fn library_path(given: &[PathBuf]) -> Vec<PathBuf> {
    let variable = std::env::var_os("PSFPATH").unwrap_or_default();
    let listed = std::env::split_paths(&variable).filter(|folder| *folder != Path::new(""));
    given.iter().cloned().chain(listed).collect()
}

fn named_language(path: &Path) -> Option<Language> {
    Language::from_path(&path.to_string_lossy())
}

fn is_hidden(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default();
    name.as_encoded_bytes().starts_with(b".")
}

#[cfg(all(test, unix))]
mod tests {
    use std::os::unix::fs::symlink;

    use super::*;

    #[test]
    fn a_walk_survives_link_loops_and_lists_each_file_once() {
        let folder = tempfile::tempdir().unwrap();
        let root = folder.path();
        fs::create_dir_all(root.join("b/.hidden")).unwrap();
        for name in ["A.PSF", "b/c.mcrl", "b/.hidden/d.psf", "notes.txt"] {
            fs::write(root.join(name), "").unwrap();
        }
        symlink(root, root.join("b/up")).unwrap();
        symlink(root.join("b"), root.join("alias")).unwrap();
        symlink("loop.psf", root.join("loop.psf")).unwrap();
        symlink("b/c.mcrl", root.join("a.mcrl")).unwrap();
        let found = specifications(root).unwrap();
        assert_eq!(found, [root.join("A.PSF"), root.join("b/c.mcrl")]);
        assert_eq!(files_in(root, may_hold_modules), [root.join("A.PSF")]);
        let alias = root.join("alias");
        assert_eq!(folders_below(&alias), [alias.clone(), alias.join("up")]);
    }
}
