//! Runs an assertion, and keeps its verdict for its lens and its diagnostic.

use procalg_analysis::Flat;
use procalg_spec::{Control, FailureKind, Outcome};
use serde::Serialize;
use tower_lsp::lsp_types::Location;

use super::editor::Editor;
use super::findings::{Basis, Verdict};
use super::uris;
use super::worker::Worker;
use crate::commands::Shell;
use crate::commands::assertion::{self, Answer, CommandAnswer};

/// The answer of the command that an assertion stands for, with the assertion's verdict.
#[derive(Serialize)]
pub struct LensAnswer {
    #[serde(flatten)]
    answer: CommandAnswer<Location>,
    assertion: LensVerdict,
}

#[derive(Serialize)]
struct LensVerdict {
    holds: bool,
    message: String,
}

pub fn run(
    worker: &Worker,
    flat: &Flat,
    request: &assertion::Request,
    editor: &Editor,
    control: &Control,
) -> Outcome<Answer<Location>> {
    let outcome = assertion::run(flat, request, editor, control);
    let mut basis = Basis::default();
    basis.add(flat.sources());
    let verdict = match &outcome {
        Ok(answer) => Verdict {
            holds: Some(answer.holds),
            message: answer.message.clone(),
            simulate: answer.replay.as_ref().map(|it| it.replay.clone()),
            basis,
        },
        Err(failure) if failure.kind() == FailureKind::Cancelled => return outcome,
        Err(failure) => Verdict {
            holds: None,
            message: Editor::advised(failure),
            simulate: None,
            basis,
        },
    };
    let (module, text) = (editor.target.module.clone(), request.text.clone());
    worker.record(uris::to_path(&editor.target.uri), |findings, path| {
        findings.set_verdict(path, module, text, verdict);
    });
    outcome
}

impl From<Answer<Location>> for LensAnswer {
    fn from(verdict: Answer<Location>) -> Self {
        Self {
            answer: verdict.answer.with_message(verdict.message.clone()),
            assertion: LensVerdict {
                holds: verdict.holds,
                message: verdict.message,
            },
        }
    }
}
