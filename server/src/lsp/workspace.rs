//! The files that the server knows, kept in the database: open documents over what is on disk.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use procalg_analysis::{Analysis, File};
use procalg_spec::Code;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::{DidChangeTextDocumentParams, TextDocumentItem, Url};

use super::document::Document;
use super::findings::Findings;
use super::history::History;
use super::positions::Lines;
use super::proof_files::{ProofFile, Replay};
use super::settings::{Abilities, Settings};
use super::{errors, uris};
use crate::files::{self, Change, Content, Loader, Pick, Watch};

/// A folder may be made in another before that is watched, so the walk is repeated.
const MAX_WALKS: usize = 3;

#[derive(Default)]
pub struct Workspace {
    pub db: Analysis,
    pub abilities: Abilities,
    pub settings: Settings,
    pub findings: Findings,
    pub history: History,
    /// The last of each proof, by path.
    pub replays: BTreeMap<String, Replay>,
    /// The open documents, by path.
    pub documents: BTreeMap<String, Document>,
    pub loader: Loader,
    watch: Watch,
    /// The editor's workspace folders.
    roots: Vec<PathBuf>,
    /// The last folder that was loaded only because a request named a file in it.
    visited: Option<PathBuf>,
    /// What the user has been told about `libraryPath`.
    library_complaints: Vec<String>,
    events: Vec<Event>,
}

/// What the client may have to be told about.
pub enum Event {
    /// A document was opened or edited.
    Edited(String),
    Saved(String),
    /// Files changed on disk, or the settings did.
    Reloaded,
    /// An `.aut` file changed on disk.
    Stored,
    /// There are new findings about a file.
    Found(String),
    /// The system refuses to watch some folders, for this reason.
    Unwatched(String),
}

impl Workspace {
    pub fn new(watch: Watch) -> Self {
        Self {
            watch,
            ..Self::default()
        }
    }

    pub fn open(&mut self, item: TextDocumentItem) {
        let path = uris::to_path(&item.uri);
        let document = Document::new(item, self.abilities.encoding);
        self.documents.insert(path.clone(), document);
        self.load_document(&path);
        self.scan_beside(&path);
    }

    /// An edit that does not fit is left out. The reason is returned if the document was in step.
    pub fn edit(
        &mut self,
        params: &DidChangeTextDocumentParams,
    ) -> std::result::Result<(), String> {
        let path = uris::to_path(&params.text_document.uri);
        let document = self.documents.get_mut(&path);
        let document = document.ok_or("the document is not open")?;
        document.version = params.text_document.version;
        let outcome = document.edit(&params.content_changes);
        self.load_document(&path);
        outcome
    }

    pub fn save(&mut self, uri: &Url, text: Option<String>) {
        let path = uris::to_path(uri);
        if let (Some(document), Some(text)) = (self.documents.get_mut(&path), text)
            && document.take_saved(text)
        {
            self.load_document(&path);
        }
        self.scan_beside(&path);
        self.events.push(Event::Saved(path));
    }

    pub fn close(&mut self, uri: &Url) {
        let path = uris::to_path(uri);
        self.documents.remove(&path);
        self.loader.close(&mut self.db, &path);
        match self.is_in_root(Path::new(&path)) {
            true => self.scan_beside(&path),
            false => self.rescan(),
        }
        self.events.push(Event::Reloaded);
    }

    pub fn configure(&mut self, settings: Settings) {
        self.settings = settings;
        self.rescan();
        self.events.push(Event::Reloaded);
    }

    pub fn change_roots(&mut self, added: &[Url], removed: &[Url]) {
        let removed: Vec<PathBuf> = removed.iter().filter_map(uris::on_disk).collect();
        self.roots.retain(|root| !removed.contains(root));
        self.roots.extend(added.iter().filter_map(uris::on_disk));
        self.rescan();
        self.events.push(Event::Reloaded);
    }

    pub fn changed_on_disk(&mut self, change: Change) {
        let Change::Paths(paths) = change else {
            return self.read_again();
        };
        if paths.iter().any(|path| files::is_state_space(path)) {
            self.events.push(Event::Stored);
        }
        let folders = self.loader.note(&paths);
        let mut is_reshaped = false;
        for path in &paths {
            is_reshaped |= self.watch.note(path);
        }
        if is_reshaped {
            return self.rescan();
        }
        folders.iter().for_each(|folder| self.scan(folder));
    }

    /// Reads every file again, whatever the watch has told.
    pub fn read_again(&mut self) {
        self.loader.forget_stamps();
        self.rescan();
    }

    /// Brings a file that a request names into the database, with its folder, though it is neither
    /// open nor in a workspace folder. Also makes sure that the folder is as it is on disk.
    pub fn look_at(&mut self, uri: &Url) {
        let path = uris::to_path(uri);
        if let Some(folder) = folder_of(&path).filter(|it| !self.loader.has_folder(it)) {
            self.visited = Some(folder.to_owned());
        }
        self.scan_beside(&path);
    }

    pub fn record(&mut self, path: String, change: impl FnOnce(&mut Findings, &str)) {
        change(&mut self.findings, &path);
        self.events.push(Event::Found(path));
    }

    /// Also forgets the replays of proofs that are gone.
    pub fn record_replay(&mut self, path: String, replay: Replay) {
        let closed = BTreeSet::from_iter(self.loader.closed_proofs().map(|(path, _)| path));
        let is_known = |it: &str| closed.contains(it) || self.documents.contains_key(it);
        self.replays.insert(path.clone(), replay);
        self.replays.retain(|path, _| is_known(path));
        self.events.push(Event::Found(path));
    }

    /// It is called after each change, so no request sees a tie that the change has outdated.
    pub fn take_events(&mut self) -> Vec<Event> {
        if (self.events.iter()).any(|it| matches!(it, Event::Edited(_) | Event::Reloaded)) {
            self.tie_formulas();
        }
        std::mem::take(&mut self.events)
    }

    /// A cancelled token stays cancelled, so each piece of work gets a handle of its own.
    pub fn fresh_cancellation_token(&mut self) -> salsa::CancellationToken {
        self.db = self.db.clone();
        salsa::Database::cancellation_token(&self.db)
    }

    pub fn file(&self, uri: &Url) -> Option<File> {
        self.file_at(&uris::to_path(uri))
    }

    /// The path may be spelt in any way.
    pub fn file_at(&self, path: &str) -> Option<File> {
        self.loader.file_at(&self.db, path.as_ref())
    }

    /// The file at a path or, if there is none, the one that was renamed from it.
    pub fn file_once_at(&self, path: &str) -> Option<File> {
        let renamed = || self.file_at(&self.history.renamed(path));
        self.file_at(path).or_else(renamed)
    }

    pub fn required_file(&self, uri: &Url) -> Result<File> {
        let file = self.file(uri).ok_or_else(|| {
            let name = uris::short_name(uri);
            let message = format!("`{name}` is not a specification that is open or can be read.");
            errors::refused(Code::UnknownDocument, message)
        })?;
        match self.db.unreadable(file) {
            Some(reason) => Err(errors::from_failure(reason)),
            None => Ok(file),
        }
    }

    /// An edit that is made for a text which the editor does not have would damage the one it has.
    pub fn require_in_step(&self, file: File) -> Result<()> {
        let document = self.documents.get(&**self.db.path(file));
        match document.and_then(Document::out_of_step) {
            Some(reason) => Err(errors::refused(Code::OutOfStep, reason)),
            None => Ok(()),
        }
    }

    pub fn uri(&self, file: File) -> Option<Url> {
        let path = self.db.path(file);
        let document = self.documents.get(&**path);
        let uri = document.map(|document| document.uri.clone());
        uri.or_else(|| uris::from_path(path, self.db.text(file)))
    }

    pub fn lines(&self, file: File) -> Lines {
        let path = self.db.path(file);
        match self.documents.get(&**path) {
            Some(document) if !uris::is_library(path) => document.lines.clone(),
            _ => Lines::new(self.db.text(file), self.abilities.encoding),
        }
    }

    pub fn is_in_root(&self, path: &Path) -> bool {
        self.roots.iter().any(|root| files::lies_in(path, root))
    }

    /// The folders that count without their subfolders, besides those of the library path: those of
    /// the open documents, of the specifications that proofs are about, and of what ties lead to.
    fn flat_folders(&self) -> Vec<PathBuf> {
        let open = self.documents.values().filter_map(|it| it.proof.clone());
        let closed = ProofFile::closed(self).filter(|it| self.is_in_root(it.path.as_ref()));
        let proved = Vec::from_iter(open.chain(closed).filter_map(|it| it.specification));
        let paths = self.documents.keys().chain(&proved);
        let folders = paths.filter_map(|path| folder_of(path));
        let folders = folders.chain(self.visited.as_deref());
        let folders = folders.map(Path::to_owned);
        folders.chain(self.folders_for_ties()).collect()
    }

    fn folders_for_ties(&self) -> Vec<PathBuf> {
        let open = self.documents.keys().filter(|it| folder_of(it).is_some());
        let needed = open.flat_map(|it| files::folders_for_ties(&self.loader, &self.db, it));
        let mut folders = Vec::from_iter(needed.map(|it| uris::without_dots(&it)));
        for pick in self.picks() {
            let paths = [&pick.formula, &pick.specification];
            if paths.iter().any(|it| self.documents.contains_key(*it)) {
                folders.extend(
                    paths
                        .iter()
                        .filter_map(|it| Some(folder_of(it)?.to_owned())),
                );
            }
        }
        folders
    }

    /// A pick follows the files that are renamed while the server runs.
    fn picks(&self) -> Vec<Pick> {
        let mut picks = Vec::from_iter(self.settings.ties.iter().map(|it| it.pick()));
        for path in picks
            .iter_mut()
            .flat_map(|it| [&mut it.formula, &mut it.specification])
        {
            if self.db.file(path).is_none() {
                *path = self.history.renamed(path);
            }
        }
        picks
    }

    fn tie_formulas(&mut self) {
        if !(self.folders_for_ties().iter()).all(|it| self.loader.has_folder(it)) {
            self.rescan();
        }
        let picks = self.picks();
        if files::tie_formulas(&self.loader, &mut self.db, &picks) {
            self.events.push(Event::Reloaded);
        }
    }

    fn has_flat_folders(&self) -> bool {
        (self.flat_folders().iter()).all(|folder| self.loader.has_folder(folder))
    }

    /// Finds the folders that count, watches them, and takes in what they hold.
    fn rescan(&mut self) {
        let library = self.library_folders();
        self.loader.set_library(&mut self.db, &library);
        for _ in 0..MAX_WALKS {
            let walked = self.roots.iter().flat_map(|it| files::folders_below(it));
            let mut folders = Vec::from_iter(walked);
            folders.extend([self.roots.clone(), self.flat_folders(), library.clone()].concat());
            if self.loader.scan_only(&mut self.db, &folders) {
                self.events.push(Event::Reloaded);
            }
            folders.extend(self.loader.linked_folders().map(Path::to_owned));
            if !self.watch.set(&self.roots, &folders) && self.has_flat_folders() {
                break;
            }
        }
        let failure = self.watch.take_failure();
        self.events.extend(failure.map(Event::Unwatched));
    }

    fn scan_beside(&mut self, path: &str) {
        match folder_of(path) {
            Some(folder) if self.loader.has_folder(folder) => self.scan(folder),
            Some(_) => self.rescan(),
            None => {}
        }
    }

    fn scan(&mut self, folder: &Path) {
        if !self.loader.scan(&mut self.db, folder) {
            return;
        }
        self.events.push(Event::Reloaded);
        if !self.loader.linked_folders().all(|it| self.watch.has(it)) || !self.has_flat_folders() {
            self.rescan();
        }
    }

    /// About the missing folders of `libraryPath`, each once.
    pub fn new_library_complaints(&mut self) -> Vec<String> {
        let mut complaints = self.settings.missing_folders(&self.library_bases());
        let told = std::mem::replace(&mut self.library_complaints, complaints.clone());
        complaints.retain(|it| !told.contains(it));
        complaints
    }

    /// Where a relative library folder starts.
    fn library_bases(&self) -> Vec<PathBuf> {
        match self.roots.is_empty() {
            true => vec![std::env::current_dir().unwrap_or_default()],
            false => self.roots.clone(),
        }
    }

    fn library_folders(&self) -> Vec<PathBuf> {
        let bases = self.library_bases();
        let mut folders = Vec::new();
        for given in files::library_path(&self.settings.library_path) {
            for folder in bases
                .iter()
                .map(|base| uris::without_dots(&base.join(&given)))
            {
                if !folders.contains(&folder) {
                    folders.push(folder);
                }
            }
        }
        folders
    }

    fn load_document(&mut self, path: &str) {
        let Some(document) = self.documents.get_mut(path) else {
            return;
        };
        self.events.push(Event::Edited(path.to_owned()));
        if uris::is_library(path) {
            return;
        }
        let (text, id) = (document.text.clone(), &document.language_id);
        document.proof = ProofFile::of(path, id, &text);
        let proof = document.proof.as_ref();
        let content = Content::of_document(path, id, &text).filter(|_| proof.is_none());
        let specification = proof.and_then(|it| it.specification.clone());
        self.loader.open(&mut self.db, path, text, content);
        if let Some(specification) = specification {
            self.scan_beside(&specification);
        }
    }
}

/// `None` for a document that is not on disk.
fn folder_of(path: &str) -> Option<&Path> {
    Path::new(path).parent().filter(|it| it.is_absolute())
}
