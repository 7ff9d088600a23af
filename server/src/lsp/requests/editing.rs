//! The requests whose answers change the text.

use procalg_ide::Refusal;
use procalg_spec::Code;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::*;

use super::{cursor, selection};
use crate::lsp::convert::Convert;
use crate::lsp::errors;
use crate::lsp::workspace::Workspace;

pub fn prepare_rename(
    workspace: &Workspace,
    params: TextDocumentPositionParams,
) -> Option<Result<PrepareRenameResponse>> {
    let (file, offset) = cursor(workspace, &params)?;
    let range = procalg_ide::renamed_range(&workspace.db, file, offset).map_err(refused);
    Some(range.map(|range| PrepareRenameResponse::Range(workspace.lines(file).range(range))))
}

pub fn rename(workspace: &Workspace, params: RenameParams) -> Option<Result<WorkspaceEdit>> {
    let (file, offset) = cursor(workspace, &params.text_document_position)?;
    let rename = || {
        workspace.require_in_step([file])?;
        let edits =
            procalg_ide::rename(&workspace.db, file, offset, &params.new_name).map_err(refused)?;
        workspace.require_in_step(edits.iter().map(|edit| edit.place.file))?;
        Ok(Convert::new(workspace).workspace_edit(edits))
    };
    Some(rename())
}

fn refused(Refusal(reason): Refusal) -> Error {
    errors::refused(Code::RenameRefused, reason)
}

pub fn quick_fixes(workspace: &Workspace, params: CodeActionParams) -> Option<CodeActionResponse> {
    let covers_fixes =
        |kind: &CodeActionKind| CodeActionKind::QUICKFIX.as_str().starts_with(kind.as_str());
    if params
        .context
        .only
        .is_some_and(|kinds| !kinds.iter().any(covers_fixes))
    {
        return None;
    }
    let (file, range) = selection(workspace, &params.text_document, params.range)?;
    workspace.require_in_step([file]).ok()?;
    let convert = Convert::new(workspace);
    let fixes = procalg_ide::quick_fixes(&workspace.db, file, range).into_iter();
    let actions = fixes.map(|fix| CodeAction {
        title: fix.title,
        kind: Some(CodeActionKind::QUICKFIX),
        diagnostics: Some(vec![convert.diagnostic(file, &fix.diagnostic)]),
        edit: Some(convert.workspace_edit(fix.edits)),
        is_preferred: fix.is_preferred.then_some(true),
        ..Default::default()
    });
    Some(actions.map(CodeActionOrCommand::from).collect())
}

pub fn formatting(
    workspace: &Workspace,
    params: DocumentFormattingParams,
) -> Option<Result<Vec<TextEdit>>> {
    let file = workspace.file(&params.text_document.uri)?;
    if let Err(refusal) = workspace.require_in_step([file]) {
        return Some(Err(refusal));
    }
    let convert = Convert::new(workspace);
    let edits = procalg_ide::formatting(&workspace.db, file).into_iter();
    Some(Ok(edits.map(|edit| convert.text_edit(edit)).collect()))
}
