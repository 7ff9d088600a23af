//! Runs an assertion, and keeps its verdict for its lens and its diagnostic.

use procalg_analysis::Flat;
use procalg_spec::{Control, FailureKind};
use tower_lsp::jsonrpc::Result;

use super::basis::Basis;
use super::commands::{Call, On};
use super::editor::Editor;
use super::findings::Verdict;
use super::places::Location;
use super::uris;
use super::worker::Worker;
use crate::commands::Shell;
use crate::commands::Unfinished;
use crate::commands::assertion::{self, Answer};

pub async fn run(call: Call, on: On<assertion::Request>) -> Result<Answer<Location>> {
    let On { focus, mut request } = on;
    let max_memory = call.limits.fill(&mut request.bounds.limits);
    let (editor, flat) = call.flatten(focus, &[Some(&request.text)]).await?;
    let (worker, basis) = (call.commands.worker.clone(), call.basis());
    call.tool("Checking", max_memory, move |control| {
        let outcome = decide(&worker, &flat, basis, &request, &editor, control);
        editor.reply(&flat, outcome)
    })
    .await
}

pub fn decide(
    worker: &Worker,
    flat: &Flat,
    basis: Basis,
    request: &assertion::Request,
    editor: &Editor,
    control: &Control,
) -> std::result::Result<Answer<Location>, Unfinished> {
    let outcome = assertion::run(flat, request, editor, control);
    let verdict = match &outcome {
        Ok(answer) => Verdict {
            holds: Some(answer.holds),
            message: answer.message.clone(),
            simulate: answer.replay.as_ref().map(|it| it.replay.clone()),
            basis,
        },
        Err(stop) if stop.failure.kind() == FailureKind::Cancelled => return outcome,
        Err(Unfinished { failure, found }) => Verdict {
            holds: None,
            message: Editor::advised(failure),
            simulate: found.as_ref().map(|it| it.replay.replay.clone()),
            basis,
        },
    };
    let (module, text) = (editor.target.module.clone(), request.text.clone());
    worker.record(uris::to_path(&editor.target.uri), |findings, path| {
        findings.set_verdict(path, module, text, verdict);
    });
    outcome
}
