//! Finds specification files: below a folder, beside a file, and on the library path.

use std::fs;
use std::path::{Path, PathBuf};

use procalg_spec::{Code, Failure, Outcome};
use rustc_hash::FxHashSet;

const ENDINGS: [&str; 6] = ["psf", "asf", "mcrl", "acs", "xp", "til"];

/// The endings of the files that hold modules which other files can import.
const MODULE_ENDINGS: [&str; 2] = ["psf", "xp"];

/// Whether the name of a file has this ending, in any letter case.
pub fn has_ending(path: &Path, ending: &str) -> bool {
    let found = path.extension().unwrap_or_default();
    found.eq_ignore_ascii_case(ending)
}

pub fn is_specification(path: &Path) -> bool {
    is_file_with(path, &ENDINGS)
}

/// The specification files below a folder, in order, each once however many links lead to it.
/// Hidden files and folders, and the folders of build tools, are passed over.
pub fn walk(root: &Path) -> Vec<PathBuf> {
    let mut found = walk_with_closed_folders(root, &ENDINGS);
    found.retain(|path| !path.is_dir());
    found
}

/// Also gives the folders that cannot be read.
fn walk_with_closed_folders(root: &Path, endings: &[&str]) -> Vec<PathBuf> {
    let mut seen = FxHashSet::default();
    let mut found = Vec::new();
    let mut pending = vec![root.to_owned()];
    // Links wait until the rest is done, so that a file is known by its own name where it has one.
    let mut links = Vec::new();
    while let Some(path) = pending.pop().or_else(|| links.pop()) {
        let is_folder = path.is_dir();
        let wanted = is_folder || is_file_with(&path, endings);
        if !wanted || !fs::canonicalize(&path).is_ok_and(|real| seen.insert(real)) {
            continue;
        }
        if !is_folder || fs::read_dir(&path).is_err() {
            found.push(path);
            continue;
        }
        for entry in entries(&path) {
            if entry.is_symlink() {
                links.push(entry);
            } else if !entry.ends_with("node_modules") && !entry.join("CACHEDIR.TAG").exists() {
                pending.push(entry);
            }
        }
    }
    found.sort();
    found
}

/// The files that a path on the command line stands for: itself, or those below a folder. A folder
/// in it that cannot be read is listed too, so that reading it tells the user why.
pub fn specifications(path: &Path) -> Outcome<Vec<PathBuf>> {
    below(path, &ENDINGS)
}

/// As [`specifications`], with the proofs too.
pub fn tests(path: &Path) -> Outcome<Vec<PathBuf>> {
    below(path, &[&ENDINGS[..], &["proof"]].concat())
}

fn below(path: &Path, endings: &[&str]) -> Outcome<Vec<PathBuf>> {
    if !path.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    fs::read_dir(path).map_err(|error| super::refusal("read", path, &error))?;
    let found = walk_with_closed_folders(path, endings);
    if found.is_empty() {
        let (path, endings) = (path.display(), ENDINGS.join(", ."));
        let message = format!("there is no specification (.{endings}) below {path}");
        return Err(Failure::new(Code::File, message));
    }
    let plain = |file: PathBuf| file.strip_prefix(".").map_or(file.clone(), Path::to_owned);
    Ok(found.into_iter().map(plain).collect())
}

/// The specification files directly in a folder, in order.
pub fn specifications_in(folder: &Path) -> Vec<PathBuf> {
    let mut found = entries(folder);
    found.retain(|path| is_specification(path));
    found
}

/// The files directly in a folder that may hold importable modules, in order.
pub fn modules_in(folder: &Path) -> Vec<PathBuf> {
    let mut found = entries(folder);
    found.retain(|path| is_file_with(path, &MODULE_ENDINGS));
    found
}

/// The folders searched for imports: the given ones, then those of `PSFPATH`.
pub fn library_path(given: &[PathBuf]) -> Vec<PathBuf> {
    let variable = std::env::var_os("PSFPATH").unwrap_or_default();
    let listed = std::env::split_paths(&variable).filter(|folder| *folder != Path::new(""));
    given.iter().cloned().chain(listed).collect()
}

fn is_file_with(path: &Path, endings: &[&str]) -> bool {
    endings.iter().any(|ending| has_ending(path, ending)) && path.is_file()
}

/// What a folder holds, without hidden entries. The empty path is the current folder.
fn entries(folder: &Path) -> Vec<PathBuf> {
    let Ok(listing) = fs::read_dir(Path::new(".").join(folder)) else {
        return Vec::new();
    };
    let names = listing.flatten().map(|entry| entry.file_name());
    let visible = names.filter(|name| !name.as_encoded_bytes().starts_with(b"."));
    let mut paths: Vec<_> = visible.map(|name| folder.join(name)).collect();
    paths.sort();
    paths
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
        assert_eq!(walk(root), [root.join("A.PSF"), root.join("b/c.mcrl")]);
        assert_eq!(modules_in(root), [root.join("A.PSF")]);
    }
}
