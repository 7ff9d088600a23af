//! Keeps the client's diagnostics up to date, one file a step.
//!
//! After a change the open documents are checked at once, the edited one first. The other files
//! follow when typing pauses, and the [`Checks`] that run the tools when the pause lasts.

use std::collections::{BTreeSet, VecDeque};
use std::path::Path;
use std::time::{Duration, Instant};

use procalg_analysis::{Diagnostic, File};
use procalg_spec::Code;
use procalg_syntax::TextRange;
use rustc_hash::FxHashMap;
use tower_lsp::lsp_types::notification::PublishDiagnostics;
use tower_lsp::lsp_types::{self as lsp, request};

use super::basis::Changed;
use super::checks::Checks;
use super::convert::Convert;
use super::outbox::Outbox;
use super::proof_files::{self, ProofFile};
use super::worker::Worker;
use super::workspace::{Event, Workspace};

const SHORT_PAUSE: Duration = Duration::from_millis(50);
const LONG_PAUSE: Duration = Duration::from_millis(400);

pub struct Publisher {
    outbox: Outbox,
    checks: Checks,
    /// What the client shows, by path. A file with nothing to show has no entry.
    published: FxHashMap<String, (lsp::Url, Vec<lsp::Diagnostic>)>,
    /// The documents that are published even if nothing changed, as their version did.
    edited: BTreeSet<String>,
    steps: VecDeque<Step>,
    /// The client's lenses, hints or colours may be out of date, and it would not ask again.
    needs_refresh: bool,
    last_change: Instant,
}

#[derive(Clone, PartialEq, Eq)]
enum Step {
    Open(String),
    ListClosed,
    Closed(String),
    Refresh,
    Check(String),
}

impl Publisher {
    pub fn new(worker: Worker, outbox: Outbox) -> Self {
        Self {
            outbox,
            checks: Checks::new(worker),
            published: FxHashMap::default(),
            edited: BTreeSet::new(),
            steps: VecDeque::new(),
            needs_refresh: false,
            last_change: Instant::now(),
        }
    }

    pub fn time_to_next_step(&self) -> Duration {
        let due = match self.steps.front() {
            Some(Step::Open(_)) => return Duration::ZERO,
            Some(Step::ListClosed | Step::Closed(_)) => self.last_change + SHORT_PAUSE,
            Some(Step::Refresh | Step::Check(_)) => self.last_change + LONG_PAUSE,
            None => return Duration::MAX,
        };
        due.saturating_duration_since(Instant::now())
    }

    pub fn is_check_next(&self) -> bool {
        matches!(self.steps.front(), Some(Step::Check(_)))
    }

    /// Plans the steps that the workspace's latest events call for.
    pub fn note(&mut self, workspace: &mut Workspace) {
        let (mut has_changed, mut has_news) = (false, false);
        for event in workspace.take_events() {
            match event {
                Event::Edited(path) => {
                    let has_verdicts = workspace.findings.has_verdicts(&path);
                    self.needs_refresh |= has_verdicts || workspace.documents.len() > 1;
                    self.edited.insert(path);
                    has_changed = true;
                }
                Event::Reloaded => (has_changed, self.needs_refresh) = (true, true),
                Event::Stored => has_news = true,
                Event::Unwatched(reason) => {
                    let message = format!(
                        "Not every folder can be watched, so a change on disk may show late: {reason}"
                    );
                    self.outbox.show(lsp::MessageType::WARNING, message);
                }
                Event::Saved(path) => {
                    self.checks.note_saved(&path);
                    self.steps.push_back(Step::Check(path));
                }
                Event::Found(path) => {
                    if workspace.findings.has_verdicts(&path) {
                        self.refresh_lenses(workspace);
                        has_news = true;
                    }
                    self.steps.push_front(Step::Open(path));
                }
            }
        }
        if (has_changed || has_news) && !workspace.settings.show_results {
            self.outbox.notify::<Changed>(Default::default());
        }
        if has_changed {
            workspace.history.note_files(&workspace.db);
            self.checks.cancel();
            workspace.findings.prune(&workspace.db);
            self.start_over(workspace);
        }
    }

    /// A step that panics is left out until the next change.
    pub fn step(&mut self, workspace: &Workspace) {
        match self.steps.pop_front() {
            Some(Step::Open(path) | Step::Closed(path)) => self.publish(workspace, path),
            Some(Step::ListClosed) => self.list_closed(workspace),
            Some(Step::Refresh) => self.refresh(workspace),
            Some(Step::Check(path)) => self.checks.start(workspace, &path),
            None => {}
        }
    }

    pub fn start_over(&mut self, workspace: &Workspace) {
        self.last_change = Instant::now();
        let open = || workspace.documents.keys().cloned();
        let others = open().filter(|path| !self.edited.contains(path));
        let urgent = self.edited.iter().cloned().chain(others);
        self.steps = urgent.map(Step::Open).collect();
        self.steps.extend([Step::ListClosed, Step::Refresh]);
        self.steps.extend(open().map(Step::Check));
    }

    /// A file that is not open is checked if it lies in a workspace folder, or builds on an open one.
    fn list_closed(&mut self, workspace: &Workspace) {
        let db = &workspace.db;
        let is_in_root = |file: &File| workspace.is_in_root(Path::new(&**db.path(*file)));
        let (mut files, outside): (Vec<_>, Vec<_>) = db.files().into_iter().partition(is_in_root);
        let is_open = |file: &File| workspace.documents.contains_key(&**db.path(*file));
        if !outside.iter().all(is_open) {
            let open = workspace.documents.keys().filter_map(|path| db.file(path));
            files.extend(open.flat_map(|file| db.dependents(file)));
        }
        let is_checked = |proof: &ProofFile| {
            let file = proof.specification(workspace);
            workspace.is_in_root(proof.path.as_ref())
                || file.is_some_and(|it| is_open(&it) || files.contains(&it))
        };
        let proofs = ProofFile::closed(workspace).filter(is_checked);
        let proofs = Vec::from_iter(proofs.map(|proof| proof.path));
        files.retain(|file| !is_open(file));
        let mut paths: BTreeSet<&str> = files.iter().map(|&file| &**db.path(file)).collect();
        paths.extend(proofs.iter().map(String::as_str));
        self.steps.extend(proofs.iter().cloned().map(Step::Check));
        self.published.retain(|path, (uri, _)| {
            let stays = paths.contains(path.as_str()) || workspace.documents.contains_key(path);
            if !stays {
                let params = lsp::PublishDiagnosticsParams::new(uri.clone(), Vec::new(), None);
                self.outbox.notify::<PublishDiagnostics>(params);
            }
            stays
        });
        for path in paths.into_iter().rev() {
            self.steps.push_front(Step::Closed(path.to_owned()));
        }
    }

    fn publish(&mut self, workspace: &Workspace, path: String) {
        let file = workspace.db.file(&path);
        let document = workspace.documents.get(&path);
        let diagnostics = match (ProofFile::at(workspace, &path), file) {
            (Some(proof), _) => Vec::from_iter(proof.flaw(workspace)),
            (None, Some(file)) => diagnostics(workspace, file),
            (None, None) => Vec::new(),
        };
        let shown = self.published.get(&path);
        let is_shown = shown.map_or(diagnostics.is_empty(), |shown| shown.1 == diagnostics);
        if !self.edited.remove(&path) && is_shown {
            return;
        }
        let uri = document.map(|document| document.uri.clone());
        let uri = uri.or_else(|| Some(self.published.get(&path)?.0.clone()));
        let Some(uri) = uri.or_else(|| match file {
            Some(file) => workspace.uri(file),
            None => proof_files::uri(workspace, &path),
        }) else {
            return;
        };
        if diagnostics.is_empty() {
            self.published.remove(&path);
        } else {
            self.published
                .insert(path, (uri.clone(), diagnostics.clone()));
        }
        let version = document.map(|document| document.version);
        let params = lsp::PublishDiagnosticsParams::new(uri, diagnostics, version);
        self.outbox.notify::<PublishDiagnostics>(params);
    }

    fn refresh(&mut self, workspace: &Workspace) {
        if !std::mem::take(&mut self.needs_refresh) || workspace.documents.is_empty() {
            return;
        }
        self.refresh_lenses(workspace);
        if workspace.abilities.refreshes_hints {
            self.outbox.request::<request::InlayHintRefreshRequest>(());
        }
        if workspace.abilities.refreshes_tokens {
            self.outbox.request::<request::SemanticTokensRefresh>(());
        }
    }

    fn refresh_lenses(&self, workspace: &Workspace) {
        if workspace.abilities.refreshes_lenses {
            self.outbox.request::<request::CodeLensRefresh>(());
        }
    }
}

fn diagnostics(workspace: &Workspace, file: File) -> Vec<lsp::Diagnostic> {
    let (db, findings) = (&workspace.db, &workspace.findings);
    let mut failed = crate::commands::assertion::attachment::warnings(db, file);
    failed.extend(findings.failed_assertions(db, file));
    let warnings = findings.equation_warnings(db, db.path(file));
    let warnings = warnings.filter(|_| workspace.settings.equation_checks);
    let out_of_step = workspace.documents.get(&**db.path(file));
    let out_of_step = out_of_step.and_then(|document| document.out_of_step());
    let out_of_step =
        out_of_step.map(|it| Diagnostic::warning(Code::OutOfStep, TextRange::default(), it));
    let is_open = workspace.documents.contains_key(&**db.path(file));
    let is_shown = |it: &&Diagnostic| is_open || it.code != Code::UntiedFormula;
    let all = out_of_step
        .iter()
        .chain(db.diagnostics(file).iter().filter(is_shown))
        .chain(&failed);
    let all: Vec<&Diagnostic> = all.chain(warnings.unwrap_or_default()).collect();
    let convert = Convert::new(workspace);
    all.iter().map(|it| convert.diagnostic(file, it)).collect()
}
