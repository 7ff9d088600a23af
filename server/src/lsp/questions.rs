//! The editor commands that help a client to put a question together.

use schemars::JsonSchema;
use serde::Deserialize;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::Url;

use super::commands::{Call, On, Target};
use super::uris;

#[derive(Deserialize, JsonSchema)]
pub struct Expression {
    process: String,
}

#[derive(Deserialize, JsonSchema)]
pub struct Document {
    uri: Url,
}

/// Fails as a tool would on this process expression, and does no more.
pub async fn read_process(call: Call, On { focus, request }: On<Expression>) -> Result<()> {
    let (editor, mut flat) = call.flatten(focus, &[Some(&request.process)]).await?;
    let job = call.job("Reading", move |_| {
        let process = flat.process_or_initial(Some(&request.process));
        editor.reply(&flat, process.map(drop))
    });
    job.await?
}

/// What an open proof or formula is checked against.
pub async fn specification(call: Call, Document { uri }: Document) -> Result<Option<Target>> {
    call.read(Some(uri.clone()), move |workspace| {
        let document = workspace.documents.get(&uris::to_path(&uri));
        let proved = document.and_then(|it| it.proof.as_ref()?.target(workspace));
        Ok(proved.or_else(|| {
            let tie = workspace.db.ties(workspace.file(&uri)?).first()?;
            Some(Target::new(
                workspace.uri(tie.specification)?,
                tie.module.clone(),
            ))
        }))
    })
    .await
}
