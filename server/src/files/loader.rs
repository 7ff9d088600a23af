//! Keeps an analysis in step with the disk, and with the documents that an editor lays over it.
//!
//! The analysis knows a file by its name: the path as the user or the editor spells it. Which names
//! are one file is for [`super::identity`] to say. Proofs are held here, but not in the analysis.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsString;
use std::fs::Metadata;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use procalg_analysis::{Analysis, File};
use procalg_spec::{Failure, Outcome};

use super::identity::{Entry, real_path};
use super::{Content, Project, find, is_project, project, read};

/// The coarsest clock of a file system. Within this time a file may change and keep its stamp.
const STAMP_PRECISION: Duration = Duration::from_secs(2);

#[derive(Default)]
pub struct Loader {
    /// By real path.
    folders: BTreeMap<PathBuf, Folder>,
    /// By name.
    documents: BTreeMap<String, Document>,
    library: Vec<PathBuf>,
}

struct Folder {
    /// The spelling with which the names of its files start.
    name: PathBuf,
    files: BTreeMap<OsString, Stored>,
    projects: Vec<Project>,
    is_scanned: bool,
}

/// A file as it was on disk.
struct Stored {
    name: String,
    real: PathBuf,
    text: Outcome<Arc<str>>,
    /// `None` if the file must be read to know whether it has changed.
    stamp: Option<Stamp>,
    /// The user has named it, so it stays as it was read, though no scan might find it.
    is_given: bool,
}

struct Document {
    /// Its entry and its real path, if it has a place on disk.
    place: Option<(Entry, PathBuf)>,
    text: Arc<str>,
    content: Option<Content>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct Stamp {
    modified: SystemTime,
    length: u64,
    /// The inode and the time of its last change, which a copy cannot keep.
    #[cfg(unix)]
    inode: (u64, i64, i64),
}

impl Loader {
    /// The folders in which a module is looked for after the importer's own.
    pub fn set_library(&mut self, db: &mut Analysis, folders: &[PathBuf]) {
        let library: Vec<PathBuf> = folders.iter().map(|it| real_path(it)).collect();
        if library != self.library {
            db.set_library_path(library.iter().map(|it| text_of(it)).collect());
            self.library = library;
        }
    }

    /// Reads a file that the user names, unless it is known.
    pub fn load(&mut self, db: &mut Analysis, path: &Path) -> Outcome<File> {
        let entry = Entry::of(path);
        let folder = self.folder(&entry.folder, path.parent().unwrap_or(path));
        let given = || Stored {
            is_given: true,
            ..Stored::read(path, real_path(path), None)
        };
        folder.files.entry(entry.name.clone()).or_insert_with(given);
        let stored = &self.folders[&entry.folder].files[&entry.name];
        self.show(db, &entry.folder, &entry.name, stored);
        let text = stored.text.clone()?;
        let content = Content::of(path, &text)?;
        Ok(content.set(db, &stored.name, text, Some(&text_of(&entry.folder))))
    }

    /// Reads the files of a folder that may hold importable modules, once.
    pub fn load_modules(&mut self, db: &mut Analysis, folder: &Path) {
        if !self.folder(&real_path(folder), folder).is_scanned {
            self.scan_for(db, folder, find::may_hold_modules);
        }
    }

    /// Takes in the specifications, formulas, proofs and projects of a folder as they are now. Says
    /// whether any differs.
    pub fn scan(&mut self, db: &mut Analysis, folder: &Path) -> bool {
        let has_changed = self.scan_for(db, folder, find::is_followed);
        let folder = self.folder(&real_path(folder), folder);
        let projects = Vec::from_iter(Project::all_in(&folder.name));
        let old = std::mem::replace(&mut folder.projects, projects);
        has_changed || old != folder.projects
    }

    /// Scans these folders and forgets all others. Of two paths to a folder, the first is its name.
    pub fn scan_only(&mut self, db: &mut Analysis, folders: &[PathBuf]) -> bool {
        let names = folders.iter().rev().map(|name| (real_path(name), name));
        let mut wanted = BTreeMap::new();
        wanted.extend(names);
        let is_gone = |real: &PathBuf, it: &mut Folder| wanted.get(real) != Some(&&it.name);
        let gone = Vec::from_iter(self.folders.extract_if(.., is_gone));
        let mut has_changed = false;
        for stored in gone.iter().flat_map(|(_, folder)| folder.files.values()) {
            self.hide(db, &stored.name);
            has_changed = true;
        }
        for folder in wanted.values() {
            has_changed |= self.scan(db, folder);
        }
        has_changed | self.follow_documents(db)
    }

    /// Makes the next scan read every file, whatever its stamp.
    pub fn forget_stamps(&mut self) {
        let folders = self.folders.values_mut();
        let files = folders.flat_map(|folder| folder.files.values_mut());
        files.for_each(|stored| stored.stamp = None);
    }

    /// Lays an editor's text over a file, under all its names. Only an absolute name is on disk.
    pub fn open(
        &mut self,
        db: &mut Analysis,
        name: &str,
        text: Arc<str>,
        content: Option<Content>,
    ) {
        let known = self.documents.remove(name).map(|it| it.place);
        let document = Document {
            place: known.unwrap_or_else(|| place_of(name)),
            text,
            content,
        };
        let place = document.place.clone();
        let folder = place.as_ref().map(|(entry, _)| text_of(&entry.folder));
        match content {
            Some(content) => {
                let file = content.set(db, name, document.text.clone(), folder.as_deref());
                // No import would find it once it is closed, nor on the command line.
                if !find::is_source(name.as_ref()) {
                    db.make_private(file);
                }
            }
            None => db.remove_file(name),
        }
        self.documents.insert(name.to_owned(), document);
        self.show_again(db, place);
    }

    pub fn close(&mut self, db: &mut Analysis, name: &str) {
        if let Some(document) = self.documents.remove(name) {
            db.remove_file(name);
            self.show_again(db, document.place);
        }
    }

    pub fn has_folder(&self, folder: &Path) -> bool {
        self.folders.contains_key(&real_path(folder))
    }

    /// The name under which the file at a path is known.
    pub fn name_of(&self, path: &str) -> Option<&str> {
        if let Some((name, _)) = self.documents.get_key_value(path) {
            return Some(name);
        }
        let entry = Entry::of(path.as_ref());
        let stored = || self.folders.get(&entry.folder)?.files.get(&entry.name);
        let open = self.document_at(&entry.folder, &entry.name);
        open.or_else(|| Some(&stored()?.name))
    }

    /// The path may be spelt in any way.
    pub fn file_at(&self, db: &Analysis, path: &Path) -> Option<File> {
        let path = text_of(path);
        db.file(&path).or_else(|| db.file(self.name_of(&path)?))
    }

    /// Each with the real path of its folder of properties.
    pub fn projects(&self) -> impl Iterator<Item = (PathBuf, &Project)> {
        self.folders.iter().flat_map(|(at, folder)| {
            let projects = folder.projects.iter();
            projects.map(|it| (real_path(&at.join(project::FOLDER)), it))
        })
    }

    /// Every name that has the text of the file at a path, with that text: those of the open
    /// documents first.
    pub fn twins(&self, path: &str) -> Vec<(&str, &Arc<str>)> {
        let Some((_, real)) = place_of(path) else {
            let document = self.documents.get_key_value(path);
            return Vec::from_iter(document.map(|(name, it)| (&**name, &it.text)));
        };
        let open = self.documents_of(&real).map(|(name, it)| (name, &it.text));
        let closed = self.closed().filter(|stored| stored.real == real);
        let closed = closed.filter_map(|it| Some((&*it.name, self.shown_text(it).ok()?)));
        open.chain(closed).collect()
    }

    /// The proofs on disk that are not open, each with its name.
    pub fn closed_proofs(&self) -> impl Iterator<Item = (&str, Result<&Arc<str>, &Failure>)> {
        let proofs = self.closed().filter(|it| find::is_proof(it.name.as_ref()));
        proofs.map(|stored| (&*stored.name, self.shown_text(stored)))
    }

    /// The real folders of the files that links lead to.
    pub fn linked_folders(&self) -> impl Iterator<Item = &Path> {
        let links = self
            .stored()
            .filter(|(at, name, it)| it.real != at.join(name));
        links.filter_map(|(.., stored)| stored.real.parent())
    }

    /// Takes note of changes at these paths, and gives the folders that must be scanned for them.
    pub fn note(&mut self, paths: &BTreeSet<PathBuf>) -> Vec<PathBuf> {
        let changed = BTreeSet::from_iter(paths.iter().map(|it| Entry::of(it).path()));
        let sources = changed
            .iter()
            .filter(|it| find::is_followed(it) || is_project(it));
        let homes = BTreeSet::from_iter(sources.filter_map(|path| path.parent()));
        let mut outdated = Vec::new();
        for (at, folder) in &mut self.folders {
            let mut is_outdated = homes.contains(&**at);
            let files = folder.files.values_mut();
            for stored in files.filter(|it| changed.contains(&it.real)) {
                (stored.stamp, is_outdated) = (None, true);
            }
            outdated.extend(is_outdated.then(|| folder.name.clone()));
        }
        outdated
    }

    fn folder(&mut self, real: &Path, name: &Path) -> &mut Folder {
        self.folders
            .entry(real.to_owned())
            .or_insert_with(|| Folder {
                name: name.to_owned(),
                files: BTreeMap::new(),
                projects: Vec::new(),
                is_scanned: false,
            })
    }

    fn scan_for(&mut self, db: &mut Analysis, path: &Path, is_wanted: fn(&Path) -> bool) -> bool {
        let at = real_path(path);
        let folder = self.folder(&at, path);
        let (mut old, mut changed) = (std::mem::take(&mut folder.files), Vec::new());
        for path in find::files_in(&folder.name, is_wanted) {
            let name = path.file_name().unwrap_or_default().to_owned();
            let real = match path.is_symlink() {
                true => real_path(&path),
                false => at.join(&name),
            };
            let stamp = path.metadata().ok().and_then(|it| Stamp::of(&it));
            let is_current = |it: &Stored| stamp.is_some() && it.stamp == stamp && it.real == real;
            let stored = match old.remove(&name) {
                Some(known) if known.is_given || is_current(&known) => known,
                known => {
                    let new = Stored::read(&path, real, stamp);
                    let is_same =
                        known.is_some_and(|it| it.text == new.text && it.real == new.real);
                    changed.extend((!is_same).then(|| name.clone()));
                    new
                }
            };
            folder.files.insert(name, stored);
        }
        folder.files.extend(old.extract_if(.., |_, it| it.is_given));
        folder.is_scanned = true;
        old.values().for_each(|gone| self.hide(db, &gone.name));
        for name in &changed {
            self.show(db, &at, name, &self.folders[&at].files[name]);
        }
        !(changed.is_empty() && old.is_empty())
    }

    /// Finds the place of each document again, as a link on the way to it may have changed.
    fn follow_documents(&mut self, db: &mut Analysis) -> bool {
        let moved = self.documents.iter();
        let moved = moved.filter(|(name, it)| it.place != place_of(name));
        let moved =
            Vec::from_iter(moved.map(|(name, it)| (name.clone(), it.text.clone(), it.content)));
        for (name, text, content) in &moved {
            self.close(db, name);
            self.open(db, name, text.clone(), *content);
        }
        !moved.is_empty()
    }

    fn show(&self, db: &mut Analysis, folder: &Path, name: &OsString, stored: &Stored) {
        if self.is_covered(folder, name, stored) {
            return self.hide(db, &stored.name);
        }
        let (name, folder, text) = (&stored.name, text_of(folder), self.shown_text(stored));
        let known = text.cloned().unwrap_or_default();
        let Some(content) = Content::of_document(name, "", &known) else {
            return db.remove_file(name);
        };
        let file = content.set(db, name, known, Some(&folder));
        if let Err(reason) = text {
            db.set_unreadable(file, reason.clone());
        }
    }

    /// Shows the files for which a document has come, changed or gone.
    fn show_again(&self, db: &mut Analysis, place: Option<(Entry, PathBuf)>) {
        let Some((entry, real)) = place else { return };
        for (folder, name, stored) in self.stored() {
            if stored.real == real || *name == entry.name && folder == entry.folder {
                self.show(db, folder, name, stored);
            }
        }
    }

    fn hide(&self, db: &mut Analysis, name: &str) {
        if !self.documents.contains_key(name) {
            db.remove_file(name);
        }
    }

    fn stored(&self) -> impl Iterator<Item = (&Path, &OsString, &Stored)> {
        self.folders.iter().flat_map(|(at, folder)| {
            let files = folder.files.iter();
            files.map(move |(name, stored)| (&**at, name, stored))
        })
    }

    fn closed(&self) -> impl Iterator<Item = &Stored> {
        let closed = self
            .stored()
            .filter(|(at, name, it)| !self.is_covered(at, name, it));
        closed.map(|(.., stored)| stored)
    }

    /// Whether an open document stands in the place of the file.
    fn is_covered(&self, folder: &Path, name: &OsString, stored: &Stored) -> bool {
        self.documents.contains_key(&stored.name) || self.document_at(folder, name).is_some()
    }

    fn document_at(&self, folder: &Path, name: &OsString) -> Option<&str> {
        self.documents.iter().find_map(|(document, it)| {
            let (entry, _) = it.place.as_ref()?;
            (entry.name == *name && entry.folder == folder).then_some(&**document)
        })
    }

    fn documents_of(&self, real: &Path) -> impl Iterator<Item = (&str, &Document)> {
        let all = self.documents.iter().map(|(name, it)| (&**name, it));
        all.filter(move |(_, it)| it.place.as_ref().is_some_and(|(_, own)| own == real))
    }

    fn shown_text<'a>(&'a self, stored: &'a Stored) -> Result<&'a Arc<str>, &'a Failure> {
        match self.documents_of(&stored.real).next() {
            Some((_, document)) => Ok(&document.text),
            None => stored.text.as_ref(),
        }
    }
}

impl Stored {
    fn read(path: &Path, real: PathBuf, stamp: Option<Stamp>) -> Self {
        Self {
            text: read(path).map(|it| it.text.into()),
            name: text_of(path),
            real,
            stamp,
            is_given: false,
        }
    }
}

impl Stamp {
    fn of(metadata: &Metadata) -> Option<Self> {
        #[cfg(unix)]
        use std::os::unix::fs::MetadataExt;
        let modified = metadata.modified().ok()?;
        (modified.elapsed().ok()? > STAMP_PRECISION).then(|| Self {
            modified,
            length: metadata.len(),
            #[cfg(unix)]
            inode: (metadata.ino(), metadata.ctime(), metadata.ctime_nsec()),
        })
    }
}

fn place_of(name: &str) -> Option<(Entry, PathBuf)> {
    let path = Path::new(name);
    path.is_absolute()
        .then(|| (Entry::of(path), real_path(path)))
}

fn text_of(path: &Path) -> String {
    path.to_string_lossy().into_owned()
}
