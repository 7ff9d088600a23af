//! Turns the places and diagnostics of the database into the protocol's.

use std::cell::RefCell;

use procalg_analysis::{Diagnostic, File, Place, Severity};
use procalg_spec::Code;
use procalg_syntax::TextRange;
use rustc_hash::FxHashMap;
use tower_lsp::lsp_types::{self as lsp, Url};

use super::positions::Lines;
use super::workspace::Workspace;

/// Lives for one request, and remembers the lines and the URI of each file that it meets.
pub struct Convert<'a> {
    workspace: &'a Workspace,
    lines: RefCell<FxHashMap<File, Lines>>,
    uris: RefCell<FxHashMap<File, Option<Url>>>,
}

impl<'a> Convert<'a> {
    pub fn new(workspace: &'a Workspace) -> Self {
        Self {
            workspace,
            lines: RefCell::default(),
            uris: RefCell::default(),
        }
    }

    pub fn uri(&self, file: File) -> Option<Url> {
        let mut uris = self.uris.borrow_mut();
        let uri = uris.entry(file).or_insert_with(|| self.workspace.uri(file));
        uri.clone()
    }

    pub fn range(&self, file: File, range: TextRange) -> lsp::Range {
        let mut lines = self.lines.borrow_mut();
        let lines = lines
            .entry(file)
            .or_insert_with(|| self.workspace.lines(file));
        lines.range(range)
    }

    pub fn location(&self, place: Place) -> Option<lsp::Location> {
        let range = self.range(place.file, place.range);
        Some(lsp::Location::new(self.uri(place.file)?, range))
    }

    pub fn locations(&self, places: impl IntoIterator<Item = Place>) -> Vec<lsp::Location> {
        let places = places.into_iter();
        places.filter_map(|place| self.location(place)).collect()
    }

    pub fn diagnostic(&self, file: File, diagnostic: &Diagnostic) -> lsp::Diagnostic {
        let related = diagnostic.related.iter().filter_map(|(place, message)| {
            Some(lsp::DiagnosticRelatedInformation {
                location: self.location(*place)?,
                message: message.clone(),
            })
        });
        let faded = || vec![lsp::DiagnosticTag::UNNECESSARY];
        lsp::Diagnostic {
            range: self.range(file, diagnostic.range),
            severity: Some(match diagnostic.severity {
                _ if diagnostic.code == Code::UntiedFormula => lsp::DiagnosticSeverity::INFORMATION,
                Severity::Error => lsp::DiagnosticSeverity::ERROR,
                Severity::Warning => lsp::DiagnosticSeverity::WARNING,
            }),
            code: Some(lsp::NumberOrString::String(diagnostic.code.to_string())),
            source: Some("procalg".to_owned()),
            message: diagnostic.message.clone(),
            related_information: Some(related.collect::<Vec<_>>()).filter(|it| !it.is_empty()),
            tags: diagnostic.is_unused().then(faded),
            ..Default::default()
        }
    }
}
