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

use super::proof_files::ProofFile;
use super::uris;
use super::workspace::Workspace;

/// Where a specification has the name that a request is about.
struct Named {
    file: File,
    offset: TextSize,
    /// The name at the cursor, if that is in a proof.
    in_proof: Option<Range>,
}

fn named(workspace: &Workspace, params: &TextDocumentPositionParams) -> Option<Named> {
    if let Some((file, offset)) = cursor(workspace, params) {
        let in_proof = None;
        return Some(Named {
            file,
            offset,
            in_proof,
        });
    }
    let path = uris::to_path(&params.text_document.uri);
    let proof = ProofFile::at(workspace, &path)?.saved(workspace)?;
    let lines = super::proof_files::lines(workspace, &path, &proof.text);
    let offset = lines.offset(params.position)?;
    let (range, naming) = procalg_ide::naming_in_proof(&workspace.db, &proof, offset)?;
    Some(Named {
        file: naming.file,
        offset: naming.range.start(),
        in_proof: Some(lines.range(range)),
    })
}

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
