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
    match files::library_original(&path) {
        Some(name) => format!("{LIBRARY_SCHEME}:/{}", name.display()),
        None => path.to_string_lossy().into_owned(),
    }
}

pub fn on_disk(uri: &Url) -> Option<PathBuf> {
    let path = uri.to_file_path().ok().filter(|_| uri.scheme() == "file")?;
    Some(path.components().collect())
}

/// `text` is what the file holds.
pub fn from_path(path: &str, text: &str) -> Option<Url> {
    if let Some(name) = library_name(path) {
        return Url::from_file_path(files::library_copy(name, text)?).ok();
    }
    let uri = Url::from_file_path(path).ok();
    uri.or_else(|| Url::parse(path).ok())
}

pub fn is_library(path: &str) -> bool {
    library_name(path).is_some()
}

/// The name of a document as a message gives it.
pub fn short_name(uri: &Url) -> String {
    last_part(&to_path(uri)).to_owned()
}

pub fn last_part(path: &str) -> &str {
    path.rsplit(['/', '\\', ':']).next().unwrap_or_default()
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
