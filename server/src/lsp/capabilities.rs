//! What the server tells the client that it can do.

use procalg_ide::INDENTING_KEYS;
use serde_json::json;
use tower_lsp::lsp_types::*;

use super::positions::Encoding;
use super::settings::Abilities;
use super::{commands, requests};

pub fn capabilities(abilities: Abilities) -> ServerCapabilities {
    let strings = |texts: &[&str]| {
        texts
            .iter()
            .map(|&text| text.to_owned())
            .collect::<Vec<_>>()
    };
    ServerCapabilities {
        position_encoding: Some(match abilities.encoding {
            Encoding::Utf8 => PositionEncodingKind::UTF8,
            Encoding::Utf16 => PositionEncodingKind::UTF16,
        }),
        text_document_sync: Some(synchronisation().into()),
        hover_provider: Some(true.into()),
        completion_provider: Some(CompletionOptions {
            trigger_characters: Some(strings(&["@", "$"])),
            ..Default::default()
        }),
        signature_help_provider: Some(SignatureHelpOptions {
            trigger_characters: Some(strings(&["(", ","])),
            ..Default::default()
        }),
        definition_provider: Some(OneOf::Left(true)),
        declaration_provider: Some(DeclarationCapability::Simple(true)),
        implementation_provider: Some(true.into()),
        references_provider: Some(OneOf::Left(true)),
        document_highlight_provider: Some(OneOf::Left(true)),
        rename_provider: Some(OneOf::Right(RenameOptions {
            prepare_provider: Some(true),
            work_done_progress_options: Default::default(),
        })),
        call_hierarchy_provider: Some(true.into()),
        document_symbol_provider: Some(OneOf::Left(true)),
        workspace_symbol_provider: Some(OneOf::Left(true)),
        folding_range_provider: Some(true.into()),
        selection_range_provider: Some(true.into()),
        semantic_tokens_provider: Some(semantic_tokens().into()),
        inlay_hint_provider: Some(OneOf::Left(true)),
        code_action_provider: Some(code_actions(abilities)),
        document_formatting_provider: Some(OneOf::Left(true)),
        document_on_type_formatting_provider: Some(DocumentOnTypeFormattingOptions {
            first_trigger_character: INDENTING_KEYS[0].to_owned(),
            more_trigger_character: Some(strings(&INDENTING_KEYS[1..])),
        }),
        code_lens_provider: Some(CodeLensOptions {
            resolve_provider: Some(false),
        }),
        execute_command_provider: Some(ExecuteCommandOptions {
            commands: commands::names(),
            work_done_progress_options: WorkDoneProgressOptions {
                work_done_progress: Some(true),
            },
        }),
        workspace: Some(workspace()),
        experimental: Some(
            serde_json::json!({"procalg": {"choices": crate::commands::Choices::all()}}),
        ),
        ..Default::default()
    }
}

/// Every name is watched: an ending may be in any letter case, and a folder that is moved or
/// deleted is reported under its own name only.
pub fn file_watchers() -> RegistrationParams {
    let registration = Registration {
        id: "files".to_owned(),
        method: "workspace/didChangeWatchedFiles".to_owned(),
        register_options: Some(json!({"watchers": [{"globPattern": "**/*"}]})),
    };
    RegistrationParams {
        registrations: vec![registration],
    }
}

/// The protocol allows options only for a client that takes literals.
fn code_actions(abilities: Abilities) -> CodeActionProviderCapability {
    match abilities.action_literals {
        true => CodeActionProviderCapability::Options(CodeActionOptions {
            code_action_kinds: Some(vec![CodeActionKind::QUICKFIX]),
            ..Default::default()
        }),
        false => abilities.applies_edits.into(),
    }
}

fn synchronisation() -> TextDocumentSyncOptions {
    TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(TextDocumentSyncKind::INCREMENTAL),
        save: Some(
            SaveOptions {
                include_text: Some(true),
            }
            .into(),
        ),
        ..Default::default()
    }
}

fn semantic_tokens() -> SemanticTokensOptions {
    SemanticTokensOptions {
        legend: requests::colours::legend(),
        range: Some(true),
        full: Some(SemanticTokensFullOptions::Bool(true)),
        ..Default::default()
    }
}

fn workspace() -> WorkspaceServerCapabilities {
    let pattern = FileOperationPattern {
        glob: "**/*".to_owned(),
        ..Default::default()
    };
    let scheme = Some("file".to_owned());
    let filters = vec![FileOperationFilter { scheme, pattern }];
    let all = Some(FileOperationRegistrationOptions { filters });
    WorkspaceServerCapabilities {
        workspace_folders: Some(WorkspaceFoldersServerCapabilities {
            supported: Some(true),
            change_notifications: Some(OneOf::Left(true)),
        }),
        file_operations: Some(WorkspaceFileOperationsServerCapabilities {
            did_rename: all.clone(),
            did_delete: all,
            ..Default::default()
        }),
    }
}
