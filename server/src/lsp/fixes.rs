//! The command `procalg.fix`, for a client whose code actions can only be commands.

use procalg_spec::Code;
use procalg_syntax::TextRange;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::request::ApplyWorkspaceEdit;
use tower_lsp::lsp_types::{self as lsp, ApplyWorkspaceEditParams, Command, Url};

use super::commands::{Call, Target, full_name};
use super::edits::{self, Change};
use super::errors;
use super::places::Position;
use super::workspace::Workspace;

#[derive(Deserialize, Serialize, JsonSchema)]
pub struct Fix {
    #[serde(flatten)]
    target: Target,
    /// The start of the diagnostic.
    position: Position,
    title: String,
}

pub fn command(uri: Url, start: lsp::Position, title: String) -> Command {
    let lsp::Position { line, character } = start;
    let fix = Fix {
        target: Target::new(uri, None),
        position: Position { line, character },
        title,
    };
    let arguments = Vec::from_iter(serde_json::to_value(&fix));
    Command::new(fix.title, full_name("fix"), Some(arguments))
}

impl Fix {
    /// The fix is found again, as the text may have changed since it was offered.
    fn edit(self, workspace: &Workspace) -> Result<ApplyWorkspaceEditParams> {
        let file = workspace.required_file(&self.target.uri)?;
        workspace.require_in_step(file)?;
        let offset = workspace.lines(file).offset(self.position.into());
        let fixes =
            offset.map(|it| procalg_ide::quick_fixes(&workspace.db, file, TextRange::empty(it)));
        let mut fixes = fixes.into_iter().flatten();
        let Some(fix) = fixes.find(|fix| fix.title == self.title) else {
            let message = "The text has changed, and this fix no longer applies.";
            return Err(errors::refused(Code::NotApplicable, message));
        };
        Ok(ApplyWorkspaceEditParams {
            label: Some(fix.title),
            edit: edits::workspace_edit(workspace, &Change::all(&workspace.db, fix.edits))?,
        })
    }
}

pub async fn apply(call: Call, fix: Fix) -> Result<()> {
    let uri = fix.target.uri.clone();
    let edit = call.read(Some(uri), |it| fix.edit(it)).await?;
    let answer = call.commands.outbox.request::<ApplyWorkspaceEdit>(edit);
    let answer = answer.await.map_err(errors::internal)??;
    if answer.applied {
        return Ok(());
    }
    let reason = answer.failure_reason.map(|it| format!(": {it}"));
    let message = format!(
        "The editor did not make the edit{}.",
        reason.unwrap_or_default()
    );
    Err(errors::refused(Code::NotApplicable, message))
}
