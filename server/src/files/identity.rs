//! When two paths are one file.
//!
//! The system is asked, so links, `..` and the letter case of a drive or a name make no difference.
//! A link to a file is an entry of its own folder, where it imports and is imported, but its text
//! is that of the file.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

/// An entry of a folder, which need not exist.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Entry {
    /// A real path.
    pub folder: PathBuf,
    pub name: OsString,
}

impl Entry {
    pub fn of(path: &Path) -> Self {
        let path = match (path.is_symlink(), path.parent(), path.file_name()) {
            (true, Some(folder), Some(name)) => real_path(folder).join(name),
            _ => real_path(path),
        };
        Self {
            folder: path.parent().unwrap_or(&path).to_owned(),
            name: path.file_name().unwrap_or_default().to_owned(),
        }
    }

    pub fn path(&self) -> PathBuf {
        self.folder.join(&self.name)
    }
}

/// The path with every link followed, as far as it exists. The empty path is the current folder.
pub fn real_path(path: &Path) -> PathBuf {
    let path = Path::new(".").join(path);
    let resolved = path.ancestors().find_map(|start| {
        let mut real = start.canonicalize().ok()?;
        real.extend(path.strip_prefix(start).ok()?);
        Some(real)
    });
    resolved.unwrap_or(path)
}

/// Whether a file lies below a folder, under the path as it is spelt or under its real one.
pub fn lies_in(file: &Path, folder: &Path) -> bool {
    file.starts_with(folder)
        || file.is_absolute() && Entry::of(file).folder.starts_with(real_path(folder))
}

/// Hard links have real paths of their own, so only [`super::is_same`] knows them for one file.
pub fn has_hard_links(path: &Path) -> bool {
    #[cfg(unix)]
    let count = |file: std::fs::Metadata| std::os::unix::fs::MetadataExt::nlink(&file);
    #[cfg(not(unix))]
    let count = |_| 1;
    path.metadata().is_ok_and(|file| count(file) > 1)
}

#[cfg(all(test, unix))]
mod tests {
    use std::os::unix::fs::symlink;

    use super::*;

    #[test]
    fn a_linked_folder_has_the_same_entries_and_a_linked_file_the_same_text() {
        let folder = tempfile::tempdir().unwrap();
        let path = |name: &str| folder.path().join(name);
        std::fs::create_dir(path("real")).unwrap();
        std::fs::write(path("real/a.psf"), "").unwrap();
        symlink("real", path("alias")).unwrap();
        symlink("real/a.psf", path("a.psf")).unwrap();
        let entry = |name| Entry::of(&path(name));
        assert_eq!(entry("alias/../alias/a.psf"), entry("real/a.psf"));
        assert_eq!(entry("alias/new/b.psf"), entry("real/new/b.psf"));
        assert_ne!(entry("a.psf"), entry("real/a.psf"));
        assert_eq!(real_path(&path("a.psf")), entry("alias/a.psf").path());
    }
}
