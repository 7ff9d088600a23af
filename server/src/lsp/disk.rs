//! Which files lie on disk, and which of them have changed since they were last read.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use crate::files;

#[derive(Default)]
pub struct Disk {
    stamps: BTreeMap<PathBuf, Stamp>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct Stamp {
    modified: Option<SystemTime>,
    length: u64,
}

impl Disk {
    /// Makes `present` the files that are known among those for which `is_covered` holds. Returns
    /// each that is new, changed or gone.
    pub fn update(
        &mut self,
        present: BTreeSet<PathBuf>,
        is_covered: impl Fn(&Path) -> bool,
    ) -> Vec<PathBuf> {
        let is_gone = |path: &PathBuf, _: &mut Stamp| is_covered(path) && !present.contains(path);
        let gone = self.stamps.extract_if(.., is_gone);
        let mut changed: Vec<PathBuf> = gone.map(|(path, _)| path).collect();
        for path in present {
            let previous = match Stamp::of(&path) {
                Some(stamp) => self.stamps.insert(path.clone(), stamp),
                None => self.stamps.remove(&path),
            };
            if previous != self.stamps.get(&path).copied() {
                changed.push(path);
            }
        }
        changed
    }

    pub fn has(&self, path: &Path) -> bool {
        self.stamps.contains_key(path)
    }

    pub fn has_any_below(&self, folder: &Path) -> bool {
        self.stamps.keys().any(|path| path.starts_with(folder))
    }

    /// The text of a known file, unless it cannot be read.
    pub fn text(&self, path: &Path) -> Option<String> {
        self.stamps.get(path)?;
        Some(files::read(path).ok()?.text)
    }

    /// The folders that hold the known files.
    pub fn folders(&self) -> BTreeSet<&Path> {
        self.stamps.keys().filter_map(|it| it.parent()).collect()
    }
}

impl Stamp {
    fn of(path: &Path) -> Option<Self> {
        let metadata = path.metadata().ok().filter(|it| it.is_file())?;
        Some(Self {
            modified: metadata.modified().ok(),
            length: metadata.len(),
        })
    }
}
