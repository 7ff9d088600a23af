//! The requests about a document. Each turns the protocol's positions into offsets, asks
//! `procalg_ide`, and turns the answer back.

pub mod assistance;
pub mod colours;
pub mod editing;
pub mod navigation;
pub mod structure;

use procalg_analysis::File;
use procalg_syntax::{TextRange, TextSize};
use tower_lsp::lsp_types::{Range, TextDocumentIdentifier, TextDocumentPositionParams};

use super::workspace::Workspace;

fn cursor(workspace: &Workspace, params: &TextDocumentPositionParams) -> Option<(File, TextSize)> {
    let file = workspace.file(&params.text_document.uri)?;
    Some((file, workspace.lines(file).offset(params.position)?))
}

fn selection(
    workspace: &Workspace,
    document: &TextDocumentIdentifier,
    range: Range,
) -> Option<(File, TextRange)> {
    let file = workspace.file(&document.uri)?;
    Some((file, workspace.lines(file).text_range(range)))
}
