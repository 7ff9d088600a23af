//! `.proof` files, open or on disk. They are not in the database: each is replayed against its
//! specification.

use std::path::Path;
use std::sync::Arc;

use procalg_analysis::{File, Flat};
use procalg_ide::SavedProof;
use procalg_spec::{Code, Control, Failure, FailureKind, Outcome};
use procalg_syntax::{TextRange, TextSize};
use tower_lsp::lsp_types::{Diagnostic, DiagnosticSeverity, NumberOrString, Range, Url};

use super::basis::Basis;
use super::commands::Target;
use super::editor::Editor;
use super::positions::Lines;
use super::uris;
use super::workspace::Workspace;
use crate::commands::{self, Count, Shell, proof};
use crate::files;

#[derive(Clone)]
pub struct ProofFile {
    pub path: String,
    /// The path of the specification that it is about.
    pub specification: Option<String>,
    module: Option<String>,
    text: Outcome<Arc<str>>,
}

/// What the replay of a proof has found, and from what.
pub struct Replay {
    text: Outcome<Arc<str>>,
    max_memory: Option<Count>,
    /// `None` if there was no specification to replay it against.
    basis: Option<(File, Basis)>,
    flaw: Option<Diagnostic>,
}

impl ProofFile {
    /// `None` if the document is no proof.
    pub fn of(path: &str, language_id: &str, text: &Arc<str>) -> Option<Self> {
        let is_proof = files::is_proof(Path::new(path)) || language_id == "procalg-proof";
        is_proof.then(|| Self::new(path, Ok(text)))
    }

    fn new(path: &str, text: Result<&Arc<str>, &Failure>) -> Self {
        let header = proof::Header::of(text.map_or("", |it| it));
        let specification = proof::specification_of(Path::new(path), &header);
        let specification = specification.map(|it| uris::without_dots(&it));
        Self {
            path: path.to_owned(),
            specification: specification.map(|it| it.to_string_lossy().into_owned()),
            module: header.module,
            text: text.cloned().map_err(Failure::clone),
        }
    }

    pub fn at(workspace: &Workspace, path: &str) -> Option<Self> {
        if let Some(document) = workspace.documents.get(path) {
            return document.proof.clone();
        }
        files::is_proof(Path::new(path)).then_some(())?;
        let (_, text) = (workspace.loader.closed_proofs()).find(|(name, _)| *name == path)?;
        Some(Self::new(path, text))
    }

    pub fn closed(workspace: &Workspace) -> impl Iterator<Item = Self> {
        let closed = workspace.loader.closed_proofs();
        closed.map(|(path, text)| Self::new(path, text))
    }

    pub fn specification(&self, workspace: &Workspace) -> Option<File> {
        workspace.file_at(self.specification.as_deref()?)
    }

    /// `None` unless both the proof and its specification are at hand.
    pub fn saved(&self, workspace: &Workspace) -> Option<SavedProof> {
        Some(SavedProof {
            path: self.path.clone(),
            text: self.text.clone().ok()?,
            specification: self.specification(workspace)?,
        })
    }

    pub fn target(&self, workspace: &Workspace) -> Option<Target> {
        Some(Target::new(
            workspace.uri(self.specification(workspace)?)?,
            self.module.clone(),
        ))
    }

    /// What the last replay of this text has found.
    pub fn flaw(&self, workspace: &Workspace) -> Option<Diagnostic> {
        let replay = workspace.replays.get(&self.path)?;
        replay.flaw.clone().filter(|_| replay.text == self.text)
    }

    /// The work of a replay, unless the last one still counts. It fails only if it is cancelled.
    pub fn replay(
        self,
        workspace: &Workspace,
    ) -> Option<impl FnOnce(&Control) -> Outcome<Replay> + use<>> {
        let max_memory = workspace.settings.limits.memory(None);
        let file = self.specification(workspace);
        let is_current = |last: &Replay| {
            let basis = last.basis.as_ref().filter(|(of, _)| Some(*of) == file);
            (&last.text, last.max_memory) == (&self.text, max_memory)
                && basis.is_some_and(|(_, basis)| basis.is_current(&workspace.db))
        };
        if workspace.replays.get(&self.path).is_some_and(is_current) {
            return None;
        }
        let flat = self.flatten(workspace, file);
        let basis = flat.as_ref().ok();
        let basis = file.zip(basis.map(|flat| Basis::of(&workspace.db, flat.sources())));
        // A closed proof need not name a specification, and does not repeat the errors of one.
        let is_quiet = !workspace.documents.contains_key(&self.path)
            && self.text.is_ok()
            && (flat.as_ref().err())
                .is_some_and(|it| self.specification.is_none() || it.excerpt().is_some());
        let lines = lines(workspace, &self.path, self.text.as_deref().unwrap_or(""));
        Some(move |control: &Control| {
            let flaw = flaw(flat, &self.text, &lines, max_memory, control)?;
            Ok(Replay {
                text: self.text,
                max_memory,
                basis,
                flaw: flaw.filter(|_| !is_quiet),
            })
        })
    }

    fn flatten(&self, workspace: &Workspace, file: Option<File>) -> Outcome<Flat> {
        let Some(path) = &self.specification else {
            return Err(proof::no_specification());
        };
        let unreadable =
            || Failure::new(Code::File, format!("cannot read the specification {path}"));
        let file = file.ok_or_else(unreadable)?;
        commands::flatten(&workspace.db, file, self.module.as_deref())
    }
}

/// All proofs that references and renames reach.
pub fn saved(workspace: &Workspace) -> Vec<SavedProof> {
    let documents = workspace.documents.values();
    let open = documents.filter_map(|document| document.proof.clone());
    let all = open.chain(ProofFile::closed(workspace));
    all.filter_map(|proof| proof.saved(workspace)).collect()
}

pub fn uri(workspace: &Workspace, path: &str) -> Option<Url> {
    match workspace.documents.get(path) {
        Some(document) => Some(document.uri.clone()),
        None => uris::from_path(path, ""),
    }
}

pub fn lines(workspace: &Workspace, path: &str, text: &str) -> Lines {
    match workspace.documents.get(path) {
        Some(document) => document.lines.clone(),
        None => Lines::new(text, workspace.abilities.encoding),
    }
}

/// The first thing that is wrong with a proof.
fn flaw(
    flat: Outcome<Flat>,
    text: &Outcome<Arc<str>>,
    lines: &Lines,
    max_memory: Option<Count>,
    control: &Control,
) -> Outcome<Option<Diagnostic>> {
    let checked = |text: Arc<str>| Ok(proof::check(&flat?, &text, max_memory, control));
    let (failure, range) = match text.clone().and_then(checked) {
        Ok(Ok(())) => return Ok(None),
        Ok(Err(flaw)) => {
            let [start, end] =
                [flaw.range.start, flaw.range.end].map(|it| TextSize::new(it as u32));
            (flaw.failure, lines.range(TextRange::new(start, end)))
        }
        Err(failure) => (failure, first_line(lines)),
    };
    let message = match failure.excerpt().and_then(|it| it.source.path.as_deref()) {
        Some(path) => format!("in {path}: {}", Editor::advised(&failure)),
        None => Editor::advised(&failure),
    };
    let severity = match failure.kind() {
        FailureKind::Input => DiagnosticSeverity::ERROR,
        FailureKind::Limit => DiagnosticSeverity::WARNING,
        FailureKind::Cancelled => return Err(failure),
    };
    Ok(Some(Diagnostic {
        range,
        severity: Some(severity),
        code: Some(NumberOrString::String(failure.code.to_string())),
        source: Some("procalg".to_owned()),
        message,
        ..Default::default()
    }))
}

pub fn first_line(lines: &Lines) -> Range {
    let mut range = Range::default();
    range.end.character = u32::MAX;
    lines.range(lines.text_range(range))
}
