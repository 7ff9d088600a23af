//! Has the system tell of changes in folders.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use notify::{Config, ErrorKind, Event, EventKindMask, RecommendedWatcher, RecursiveMode, Watcher};

use super::find;
use super::identity::{Entry, real_path};

/// What happens within this time is told at once, as saving a file takes several steps.
const GATHERING: Duration = Duration::from_millis(30);

/// Linux watches each folder of a tree apart, so those that are passed over are best left out.
/// Elsewhere a tree is one watch, and on Windows a watch inside a folder would bar its renaming.
const WATCHES_TREES: bool = cfg!(not(target_os = "linux"));

#[derive(Default)]
pub struct Watch {
    watcher: Option<RecommendedWatcher>,
    /// By real path.
    watched: BTreeMap<PathBuf, RecursiveMode>,
    /// The real path of each folder that matters, and of each link to one.
    folders: BTreeSet<PathBuf>,
    /// Why some changes are not told.
    failure: Option<notify::Error>,
    has_complained: bool,
}

pub enum Change {
    /// Each may be a file or a folder, and may be new, changed or gone.
    Paths(BTreeSet<PathBuf>),
    /// The system has lost count.
    Unknown,
}

impl Watch {
    /// `tell` is called on another thread.
    pub fn start(tell: impl Fn(Change) + Send + 'static) -> Self {
        let start = || -> notify::Result<_> {
            let (sender, events) = mpsc::channel();
            let config = Config::default().with_event_kinds(EventKindMask::CORE);
            let watcher = RecommendedWatcher::new(sender, config)?;
            let thread = std::thread::Builder::new().name("watch".to_owned());
            thread.spawn(move || gather(&events, tell))?;
            Ok(watcher)
        };
        let mut watch = Self::default();
        match start() {
            Ok(watcher) => watch.watcher = Some(watcher),
            Err(failure) => watch.failure = Some(failure),
        }
        watch
    }

    /// Watches just these folders, some of which make up the `trees`. For one that does not exist,
    /// the folder above it is watched. Says whether any watch is new.
    pub fn set(&mut self, trees: &[PathBuf], folders: &[PathBuf]) -> bool {
        let existing = |folder: &PathBuf| {
            let real = real_path(folder);
            Some(real.ancestors().find(|it| it.is_dir())?.to_owned())
        };
        let real: BTreeSet<PathBuf> = folders.iter().filter_map(existing).collect();
        let trees = trees.iter().filter(|it| WATCHES_TREES && it.is_dir());
        let trees: Vec<PathBuf> = trees.map(|it| real_path(it)).collect();
        let alone = real
            .iter()
            .filter(|it| !trees.iter().any(|tree| it.starts_with(tree)));
        let mut wanted =
            BTreeMap::from_iter(alone.map(|it| (it.clone(), RecursiveMode::NonRecursive)));
        wanted.extend(trees.into_iter().map(|it| (it, RecursiveMode::Recursive)));
        self.folders = real;
        let links = folders.iter().filter(|it| it.is_symlink());
        self.folders.extend(links.map(|it| Entry::of(it).path()));

        self.unwatch(|folder| !wanted.contains_key(folder));
        wanted.retain(|folder, mode| self.watched.get(folder) != Some(mode));
        for (folder, mode) in &wanted {
            let outcome = self.watcher.as_mut().map(|it| it.watch(folder, *mode));
            // A folder that is gone or closed has nothing to tell.
            if let Some(Err(failure)) = outcome
                && matches!(failure.kind, ErrorKind::MaxFilesWatch)
            {
                self.failure = Some(failure);
            }
            self.watched.insert(folder.clone(), *mode);
        }
        !wanted.is_empty()
    }

    pub fn has(&self, real_folder: &Path) -> bool {
        self.folders.contains(real_folder)
    }

    /// Takes note of a change at a path, and says whether a folder may have come or gone by it.
    pub fn note(&mut self, path: &Path) -> bool {
        let entry = Entry::of(path);
        let path = entry.path();
        let below = self.folders.range(path.clone()..).next();
        if below.is_some_and(|folder| folder.starts_with(&path)) {
            // A watch stays with a folder that is moved, and ends with one that is deleted.
            self.unwatch(|folder| folder.starts_with(&path));
            return true;
        }
        self.folders.contains(&entry.folder) && path.is_dir() && !find::is_passed_over(&path)
    }

    /// The reason that not all is watched. It is given once.
    pub fn take_failure(&mut self) -> Option<String> {
        let failure = self.failure.take().filter(|_| !self.has_complained)?;
        self.has_complained = true;
        Some(failure.to_string())
    }

    fn unwatch(&mut self, is_meant: impl Fn(&Path) -> bool) {
        for (folder, _) in self.watched.extract_if(.., |folder, _| is_meant(folder)) {
            // The watch may have ended already.
            _ = self.watcher.as_mut().map(|it| it.unwatch(&folder));
        }
    }
}

fn gather(events: &Receiver<notify::Result<Event>>, tell: impl Fn(Change)) {
    while let Ok(first) = events.recv() {
        std::thread::sleep(GATHERING);
        let (mut paths, mut has_gaps) = (BTreeSet::new(), false);
        for event in std::iter::once(first).chain(events.try_iter()).flatten() {
            has_gaps |= event.need_rescan();
            paths.extend(event.paths);
        }
        tell(match has_gaps {
            true => Change::Unknown,
            false => Change::Paths(paths),
        });
    }
}
