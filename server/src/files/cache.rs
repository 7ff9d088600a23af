//! Read-only copies of the built-in library in the user's cache, which every editor can open.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use etcetera::BaseStrategy;

use super::identity::real_path;

/// As it is spelt and as it really is. `None` for a user without a home.
static FOLDER: LazyLock<Option<[PathBuf; 2]>> = LazyLock::new(|| {
    let cache = etcetera::choose_base_strategy().ok()?.cache_dir();
    let version = concat!("library-", env!("CARGO_PKG_VERSION"));
    let folder = cache.join("procalg").join(version);
    Some([folder.clone(), real_path(&folder)])
});

/// The copy of a file of the library, which is written if it does not hold `text`.
pub fn library_copy(name: &str, text: &str) -> Option<PathBuf> {
    let [folder, _] = FOLDER.as_ref()?;
    let path = folder.join(name);
    if fs::read(&path).is_ok_and(|bytes| bytes == text.as_bytes()) {
        return Some(path);
    }
    fs::create_dir_all(path.parent()?).ok()?;
    drop(fs::remove_file(&path));
    super::write_text(&path, text).ok()?;
    let mut permissions = path.metadata().ok()?.permissions();
    permissions.set_readonly(true);
    fs::set_permissions(&path, permissions).ok()?;
    Some(path)
}

/// The file of the library that a path is the copy of.
pub fn library_original(path: &Path) -> Option<&Path> {
    let mut spellings = FOLDER.iter().flatten();
    spellings.find_map(|folder| path.strip_prefix(folder).ok())
}
