//! The client's URIs, and the paths under which the database knows the same files.
//!
//! A file on disk is known by its path, and any other document by its URI. A module of the
//! built-in library is shown as a read-only copy in the user's cache, which every editor can open.

use std::path::{Path, PathBuf};

use procalg_analysis::LIBRARY_SCHEME;
use tower_lsp::lsp_types::Url;

use crate::files;

pub fn to_path(uri: &Url) -> String {
    let Some(path) = on_disk(uri) else {
        return uri.to_string();
    };
    match path.strip_prefix(library_copies()) {
        Ok(name) => format!("{LIBRARY_SCHEME}:/{}", name.display()),
        Err(_) => path.to_string_lossy().into_owned(),
    }
}

pub fn on_disk(uri: &Url) -> Option<PathBuf> {
    let path = uri.to_file_path().ok().filter(|_| uri.scheme() == "file")?;
    Some(path.components().collect())
}

/// `text` is what the file holds.
pub fn from_path(path: &str, text: &str) -> Option<Url> {
    if let Some(name) = library_name(path) {
        return Url::from_file_path(library_copy(name, text)?).ok();
    }
    let uri = Url::from_file_path(path).ok();
    uri.or_else(|| Url::parse(path).ok())
}

pub fn is_library(path: &str) -> bool {
    library_name(path).is_some()
}

/// The name of a document as a message gives it.
pub fn short_name(uri: &Url) -> String {
    let path = to_path(uri);
    let name = path.rsplit(['/', '\\', ':']).next();
    name.unwrap_or_default().to_owned()
}

/// The client names files without `..`, and a file must have one name only.
pub fn without_dots(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for component in path.components() {
        match component {
            std::path::Component::ParentDir => drop(plain.pop()),
            other => plain.push(other),
        }
    }
    plain
}

fn library_name(path: &str) -> Option<&str> {
    path.strip_prefix(LIBRARY_SCHEME)?.strip_prefix(":/")
}

fn library_copy(name: &str, text: &str) -> Option<PathBuf> {
    let path = library_copies().join(name);
    if std::fs::read(&path).is_ok_and(|bytes| bytes == text.as_bytes()) {
        return Some(path);
    }
    std::fs::create_dir_all(path.parent()?).ok()?;
    drop(std::fs::remove_file(&path));
    files::write_text(&path, text).ok()?;
    let mut permissions = path.metadata().ok()?.permissions();
    permissions.set_readonly(true);
    std::fs::set_permissions(&path, permissions).ok()?;
    Some(path)
}

fn library_copies() -> PathBuf {
    let folder = |name| Some(PathBuf::from(std::env::var_os(name)?)).filter(|it| it.is_absolute());
    let cache = folder("XDG_CACHE_HOME")
        .or_else(|| folder("LOCALAPPDATA"))
        .or_else(|| Some(folder("HOME")?.join(".cache")))
        .unwrap_or_else(std::env::temp_dir);
    let own = Path::new("procalg").join(concat!("library-", env!("CARGO_PKG_VERSION")));
    cache.join(own)
}
