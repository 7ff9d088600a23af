//! The requests whose answers change the text.

use procalg_ide::{QuickFix, Refusal, Renaming};
use procalg_spec::Code;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::*;

use super::{Named, cursor, named, selection};
use crate::lsp::convert::Convert;
use crate::lsp::edits::{self, Change};
use crate::lsp::outbox::Outbox;
use crate::lsp::workspace::Workspace;
use crate::lsp::{errors, fixes, formula_files, proof_files};

pub fn prepare_rename(
    workspace: &Workspace,
    params: TextDocumentPositionParams,
) -> Option<Result<PrepareRenameResponse>> {
    let name = named(workspace, &params)?;
    let range = procalg_ide::renamed_range(&workspace.db, name.file, name.offset).map_err(refused);
    let shown = |range| (name.in_proof).unwrap_or_else(|| workspace.lines(name.file).range(range));
    Some(range.map(shown).map(PrepareRenameResponse::Range))
}

pub fn rename(
    workspace: &Workspace,
    outbox: &Outbox,
    params: RenameParams,
) -> Option<Result<WorkspaceEdit>> {
    let Named { file, offset, .. } = named(workspace, &params.text_document_position)?;
    let rename = || {
        workspace.require_in_step(file)?;
        let (db, proofs) = (&workspace.db, proof_files::saved(workspace));
        let changes = edits::through_links(workspace, file, offset, |file, offset| {
            let renaming = procalg_ide::rename(db, file, offset, &params.new_name, &proofs);
            let Renaming { edits, in_proofs } = renaming.map_err(refused)?;
            let mut changes = Change::all(db, edits);
            changes.extend(in_proofs.into_iter().map(Change::from));
            Ok(changes)
        })?;
        let edit = edits::workspace_edit(workspace, &changes)?;
        if let Some(warning) = formula_files::shared(workspace, &changes) {
            outbox.show(MessageType::WARNING, warning);
        }
        Ok(edit)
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
    workspace.require_in_step(file).ok()?;
    let convert = Convert::new(workspace);
    let fixes = procalg_ide::quick_fixes(&workspace.db, file, range).into_iter();
    if !workspace.abilities.action_literals {
        let command = |fix: QuickFix| {
            let start = convert.range(file, fix.diagnostic.range).start;
            fixes::command(params.text_document.uri.clone(), start, fix.title).into()
        };
        return (workspace.abilities.applies_edits).then(|| fixes.map(command).collect());
    }
    let actions = fixes.filter_map(|fix| {
        let changes = Change::all(&workspace.db, fix.edits);
        Some(CodeAction {
            title: fix.title,
            kind: Some(CodeActionKind::QUICKFIX),
            diagnostics: Some(vec![convert.diagnostic(file, &fix.diagnostic)]),
            edit: Some(edits::workspace_edit(workspace, &changes).ok()?),
            is_preferred: fix.is_preferred.then_some(true),
            ..Default::default()
        })
    });
    Some(actions.map(CodeActionOrCommand::from).collect())
}

/// A syntax error is told in a message, as VS Code shows no error reply to this request.
pub fn formatting(
    workspace: &Workspace,
    outbox: &Outbox,
    params: DocumentFormattingParams,
) -> Option<Result<Vec<TextEdit>>> {
    let file = workspace.file(&params.text_document.uri)?;
    if let Err(refusal) = workspace.require_in_step(file) {
        return Some(Err(refusal));
    }
    if let Some(reason) = procalg_ide::formatting_obstacle(&workspace.db, file) {
        outbox.show(MessageType::WARNING, reason);
    }
    let edits = procalg_ide::formatting(&workspace.db, file);
    let changes = Change::all(&workspace.db, edits);
    Some(edits::text_edits(
        workspace,
        workspace.db.path(file),
        &changes,
    ))
}

/// Nobody has asked for these edits, so a refusal is not told.
pub fn indentation(
    workspace: &Workspace,
    params: DocumentOnTypeFormattingParams,
) -> Option<Vec<TextEdit>> {
    let db = &workspace.db;
    let (file, offset) = cursor(workspace, &params.text_document_position)?;
    let changes = Change::all(db, procalg_ide::indentation(db, file, offset, &params.ch));
    edits::text_edits(workspace, db.path(file), &changes).ok()
}
