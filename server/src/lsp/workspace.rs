//! The files that the server knows, kept in the database: open documents over what is on disk.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use procalg_analysis::{Analysis, File, Language};
use procalg_spec::Code;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::{Diagnostic, DidChangeTextDocumentParams, TextDocumentItem, Url};

use super::disk::Disk;
use super::findings::Findings;
use super::positions::Lines;
use super::proof_files::ProofFile;
use super::settings::{Abilities, Settings};
use super::{errors, uris};
use crate::files;

/// What brings a document that is out of step back.
pub const WAY_BACK: &str = "Save the document, or close it and open it again.";

/// Workspace folders that take longer to walk are not searched for new folders at each poll.
const QUICK_WALK: Duration = Duration::from_millis(50);

#[derive(Default)]
pub struct Workspace {
    pub db: Analysis,
    pub abilities: Abilities,
    pub settings: Settings,
    pub findings: Findings,
    /// The open documents, by path.
    pub documents: BTreeMap<String, Document>,
    /// The editor's workspace folders.
    roots: Vec<PathBuf>,
    library: Vec<PathBuf>,
    disk: Disk,
    last_walk: Duration,
    events: Vec<Event>,
}

pub struct Document {
    pub uri: Url,
    pub version: i32,
    pub lines: Lines,
    pub proof: Option<ProofFile>,
    /// An edit did not fit, so the editor's text is not this one until it is sent whole.
    pub is_out_of_step: bool,
    language_id: String,
}

/// What the client may have to be told about.
pub enum Event {
    /// A document was opened or edited.
    Edited(String),
    Saved(String),
    /// Files changed on disk, or the settings did.
    Reloaded,
    /// There are new findings about a file.
    Found(String),
}

impl Workspace {
    pub fn open(&mut self, item: TextDocumentItem) {
        let path = uris::to_path(&item.uri);
        let document = Document {
            uri: item.uri,
            version: item.version,
            lines: Lines::new(&item.text, self.abilities.encoding),
            proof: None,
            is_out_of_step: false,
            language_id: item.language_id,
        };
        self.documents.insert(path.clone(), document);
        self.load_document(&path);
        self.rescan_beside(&path);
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
        let mut outcome = Ok(());
        for change in &params.content_changes {
            match document.lines.edit(change) {
                Ok(()) => document.is_out_of_step &= change.range.is_some(),
                Err(_) if document.is_out_of_step => {}
                refusal => (outcome, document.is_out_of_step) = (refusal, true),
            }
        }
        self.load_document(&path);
        outcome
    }

    pub fn save(&mut self, uri: &Url, text: Option<String>) {
        let path = uris::to_path(uri);
        let document = self.documents.get_mut(&path);
        if let (Some(document), Some(text)) = (document.filter(|it| it.is_out_of_step), text) {
            document.lines = Lines::new(&text, self.abilities.encoding);
            document.is_out_of_step = false;
            self.load_document(&path);
        }
        self.rescan_beside(&path);
        self.events.push(Event::Saved(path));
    }

    pub fn close(&mut self, uri: &Url) {
        let path = uris::to_path(uri);
        self.rescan_beside(&path);
        self.documents.remove(&path);
        self.load_from_disk(Path::new(&path));
        self.load_links_to(&path);
        if !self.is_in_root(Path::new(&path)) {
            self.rescan();
        }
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

    /// Each may be a file or a folder, and may be new, changed or gone.
    pub fn changed_on_disk(&mut self, uris: &[Url]) {
        let paths: Vec<PathBuf> = uris.iter().filter_map(uris::on_disk).collect();
        let (known, others): (Vec<_>, Vec<_>) = paths.iter().partition(|it| self.disk.has(it));
        let folders = known.iter().filter_map(|path| path.parent());
        self.rescan_folders(folders.map(Path::to_owned).collect());
        // A file may be written twice within the precision of its time stamp.
        known.into_iter().for_each(|path| self.load_from_disk(path));
        let is_folder = |path: &&PathBuf| path.is_dir() || self.disk.has_any_below(path);
        let is_source = |path: &PathBuf| Language::from_path(&path.to_string_lossy()).is_some();
        if others.iter().any(|path| is_source(path) || is_folder(path)) {
            self.rescan();
        }
    }

    /// Looks for changes in the folders that the client does not watch.
    pub fn poll_disk(&mut self) {
        let mut folders = self.flat_folders();
        if self.abilities.watches_files {
            folders.retain(|folder| !self.is_in_root(folder));
        } else if self.last_walk < QUICK_WALK {
            return self.rescan();
        } else {
            folders.extend(self.disk.folders().into_iter().map(Path::to_owned));
            folders.extend(self.roots.iter().cloned());
        }
        self.rescan_folders(folders);
    }

    /// Brings a file that a request names into the database, with its folder, though it is neither
    /// open nor in a workspace folder. Also makes sure that the folder is as it is on disk.
    pub fn look_at(&mut self, uri: &Url) {
        self.rescan_beside(&uris::to_path(uri));
    }

    pub fn record(&mut self, path: String, change: impl FnOnce(&mut Findings, &str)) {
        change(&mut self.findings, &path);
        self.events.push(Event::Found(path));
    }

    /// Keeps the result of replaying a version of a proof, unless that version is gone.
    pub fn record_flaw(&mut self, path: String, version: i32, flaw: Option<Diagnostic>) {
        let document = self
            .documents
            .get_mut(&path)
            .filter(|it| it.version == version);
        if let Some(proof) = document.and_then(|it| it.proof.as_mut()) {
            proof.flaw = flaw;
            self.events.push(Event::Found(path));
        }
    }

    pub fn take_events(&mut self) -> Vec<Event> {
        std::mem::take(&mut self.events)
    }

    /// A cancelled token stays cancelled, so each piece of work gets a handle of its own.
    pub fn fresh_cancellation_token(&mut self) -> salsa::CancellationToken {
        self.db = self.db.clone();
        salsa::Database::cancellation_token(&self.db)
    }

    pub fn file(&self, uri: &Url) -> Option<File> {
        self.db.file(&uris::to_path(uri))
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
    pub fn require_in_step(&self, files: impl IntoIterator<Item = File>) -> Result<()> {
        let paths = files.into_iter().map(|file| self.db.path(file));
        let mut documents = paths.filter_map(|path| self.documents.get(&**path));
        let Some(document) = documents.find(|it| it.is_out_of_step) else {
            return Ok(());
        };
        let name = uris::short_name(&document.uri);
        let message = format!("The server has missed an edit of {name}. {WAY_BACK}");
        Err(errors::refused(Code::OutOfStep, message))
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
        self.roots.iter().any(|root| path.starts_with(root))
    }

    /// The folders that count without their subfolders: those of the library path, and those of
    /// the open documents and of the specifications that open proofs are about.
    fn flat_folders(&self) -> BTreeSet<PathBuf> {
        let proofs = self.documents.values().filter_map(|it| it.proof.as_ref());
        let proved = proofs.filter_map(|proof| proof.specification.as_ref());
        let open = self
            .documents
            .keys()
            .chain(proved)
            .filter_map(|path| folder_of(path));
        let folders = open.chain(self.library.iter().map(PathBuf::as_path));
        folders.map(Path::to_owned).collect()
    }

    fn rescan(&mut self) {
        let library = self.library_folders();
        if library != self.library {
            let names = library.iter().map(|it| it.to_string_lossy().into_owned());
            self.db.set_library_path(names.collect());
            self.library = library;
        }
        let start = Instant::now();
        // A walk gives each file once, but a link to a file counts in the folder of the link too.
        let walked = self.roots.iter().flat_map(|root| files::walk(root));
        let mut folders = self.flat_folders();
        folders.extend(walked.filter_map(|path| Some(path.parent()?.to_owned())));
        let present = sources_in(&folders);
        self.last_walk = start.elapsed();
        for path in self.disk.update(present, |_| true) {
            self.load_from_disk(&path);
        }
    }

    fn rescan_beside(&mut self, path: &str) {
        self.rescan_folders(folder_of(path).map(Path::to_owned).into_iter().collect());
    }

    fn rescan_folders(&mut self, folders: BTreeSet<PathBuf>) {
        let is_covered = |path: &Path| path.parent().is_some_and(|it| folders.contains(it));
        for path in self.disk.update(sources_in(&folders), is_covered) {
            self.load_from_disk(&path);
        }
    }

    fn library_folders(&self) -> Vec<PathBuf> {
        let here = [std::env::current_dir().unwrap_or_default()];
        let bases: &[PathBuf] = if self.roots.is_empty() {
            &here
        } else {
            &self.roots
        };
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
        let text = document.lines.text();
        document.proof = ProofFile::of(path, &document.language_id, &text);
        if let Some(proof) = &document.proof {
            if let Some(specification) = proof.specification.clone() {
                self.rescan_beside(&specification);
            }
            return;
        }
        let mut languages = Language::ALL.into_iter();
        let named = languages.find(|it| it.extension() == document.language_id);
        let language = Language::from_path(path).or(named);
        self.load(
            path,
            language.or_else(|| Language::detect(path, &text)),
            text,
        );
        self.load_links_to(path);
    }

    fn load_links_to(&mut self, path: &str) {
        for link in self.disk.links_to(Path::new(path)) {
            self.load_from_disk(&link);
        }
    }

    /// The text of the open document that a symbolic link leads to.
    fn text_behind(&self, link: &Path) -> Option<String> {
        let leads_to = |path: &str| {
            self.disk
                .links_to(Path::new(path))
                .iter()
                .any(|it| it == link)
        };
        let mut documents = self.documents.iter().filter(|_| self.disk.is_link(link));
        let (_, document) = documents.find(|(path, _)| leads_to(path))?;
        Some(document.lines.text())
    }

    fn load_from_disk(&mut self, path: &Path) {
        let name = path.to_string_lossy();
        if self.documents.contains_key(&*name) {
            return;
        }
        let text = self.text_behind(path).map(Ok);
        match (
            text.or_else(|| self.disk.text(path)),
            Language::from_path(&name),
        ) {
            (Some(Ok(text)), _) => self.load(&name, Language::detect(&name, &text), text),
            (Some(Err(reason)), Some(language)) => {
                let folder = folder_of(&name).map(Path::to_string_lossy);
                (self.db).set_unreadable(&name, reason, language, folder.as_deref());
            }
            _ => self.load(&name, None, String::new()),
        }
        self.events.push(Event::Reloaded);
    }

    fn load(&mut self, path: &str, language: Option<Language>, text: String) {
        if uris::is_library(path) {
            return;
        }
        let Some(language) = language else {
            return self.db.remove_file(path);
        };
        let folder = folder_of(path).map(Path::to_string_lossy);
        self.db.set_file(path, text, language, folder.as_deref());
    }
}

/// `None` for a document that is not on disk.
fn folder_of(path: &str) -> Option<&Path> {
    Path::new(path).parent().filter(|it| it.is_absolute())
}

fn sources_in(folders: &BTreeSet<PathBuf>) -> BTreeSet<PathBuf> {
    let sources = folders.iter().map(|it| files::specifications_in(it));
    sources.flatten().collect()
}
