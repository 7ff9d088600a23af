//! Which files lie on disk, and which of them have changed since they were last read.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use procalg_spec::Outcome;

use crate::files;

#[derive(Default)]
pub struct Disk {
    stamps: BTreeMap<PathBuf, Stamp>,
    /// The known files that are symbolic links, each with the real path of its target.
    links: BTreeMap<PathBuf, PathBuf>,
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
        for path in &changed {
            let target = path.is_symlink().then(|| path.canonicalize().ok());
            match target.flatten() {
                Some(target) => self.links.insert(path.clone(), target),
                None => self.links.remove(path),
            };
        }
        changed
    }

    pub fn has(&self, path: &Path) -> bool {
        self.stamps.contains_key(path)
    }

    pub fn has_any_below(&self, folder: &Path) -> bool {
        self.stamps.keys().any(|path| path.starts_with(folder))
    }

    /// `None` if the file is not known.
    pub fn text(&self, path: &Path) -> Option<Outcome<String>> {
        self.has(path).then(|| Ok(files::read(path)?.text))
    }

    /// The other known files that are symbolic links to a file.
    pub fn links_to(&self, path: &Path) -> Vec<PathBuf> {
        let real = (!self.links.is_empty()).then(|| path.canonicalize().ok());
        let real = real.flatten();
        let links = self.links.iter().filter(|(link, _)| *link != path);
        let links = links.filter(|(_, target)| Some(*target) == real.as_ref());
        links.map(|(link, _)| link.clone()).collect()
    }

    pub fn is_link(&self, path: &Path) -> bool {
        self.links.contains_key(path)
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
