//! Open `.proof` files. They are not in the database: each is replayed against its specification.

use std::path::Path;

use procalg_analysis::Flat;
use procalg_spec::{Code, Control, Failure, FailureKind, Outcome};
use procalg_syntax::{TextRange, TextSize};
use tower_lsp::lsp_types::{Diagnostic, DiagnosticSeverity, NumberOrString, Range};

use super::commands::Target;
use super::editor::Editor;
use super::positions::Lines;
use super::uris;
use super::workspace::Workspace;
use crate::commands::{self, Shell, proof};
use crate::files;

pub struct ProofFile {
    /// The path of the specification that it is about.
    pub specification: Option<String>,
    module: Option<String>,
    /// What the last replay of this text has found.
    pub flaw: Option<Diagnostic>,
}

impl ProofFile {
    /// `None` if the document is no proof.
    pub fn of(path: &str, language_id: &str, text: &str) -> Option<Self> {
        let path = Path::new(path);
        if !files::has_ending(path, "proof") && language_id != "procalg-proof" {
            return None;
        }
        let header = proof::Header::of(text);
        let specification =
            proof::specification_of(path, &header).map(|it| uris::without_dots(&it));
        Some(Self {
            specification: specification.map(|it| it.to_string_lossy().into_owned()),
            module: header.module,
            flaw: None,
        })
    }

    pub fn target(&self, workspace: &Workspace) -> Option<Target> {
        let file = workspace.db.file(self.specification.as_deref()?)?;
        Some(Target {
            uri: workspace.uri(file)?,
            module: self.module.clone(),
        })
    }

    pub fn flatten(&self, workspace: &Workspace) -> Outcome<Flat> {
        let Some(path) = &self.specification else {
            return Err(proof::no_specification());
        };
        let unreadable =
            || Failure::new(Code::File, format!("cannot read the specification {path}"));
        let file = workspace.db.file(path).ok_or_else(unreadable)?;
        commands::flatten(&workspace.db, file, self.module.as_deref())
    }
}

/// The first thing that is wrong with a proof. It fails only if it is cancelled.
pub fn flaw(
    flat: Outcome<Flat>,
    lines: &Lines,
    max_memory: Option<usize>,
    control: &Control,
) -> Outcome<Option<Diagnostic>> {
    let (failure, range) =
        match flat.map(|flat| proof::check(&flat, &lines.text(), max_memory, control)) {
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
