//! Runs an assertion, and keeps its verdict for its lens and its diagnostic.

use procalg_analysis::Flat;
use procalg_spec::{Control, FailureKind, Outcome};
use serde_json::{Value, json};

use super::commands::Target;
use super::findings::{Basis, Verdict};
use super::worker::Worker;
use super::{advice, uris};
use crate::commands::assertion;

pub fn run(
    worker: &Worker,
    target: &Target,
    flat: &Flat,
    request: &assertion::Request,
    control: &Control,
) -> Outcome<Value> {
    let outcome = assertion::run(flat, request, control).map(|answer| {
        let mut answer = json!(answer);
        target.complete_replays(&mut answer);
        answer
    });
    let mut basis = Basis::default();
    basis.add(flat.spec());
    let verdict = match &outcome {
        Ok(answer) => Verdict {
            holds: answer["holds"].as_bool(),
            message: answer["message"].as_str().unwrap_or_default().to_owned(),
            simulate: answer.get("simulate").cloned(),
            basis,
        },
        Err(failure) if failure.kind == FailureKind::Cancelled => return outcome,
        Err(failure) => Verdict {
            holds: None,
            message: advice::reworded(&failure.message),
            simulate: None,
            basis,
        },
    };
    let (module, text) = (target.module.clone(), request.text.clone());
    worker.record(uris::to_path(&target.uri), |findings, path| {
        findings.set_verdict(path, module, text, verdict);
    });
    outcome
}

/// Turns an assertion's answer inside out: its command's answer, with the verdict under `assertion`.
pub fn as_command_answer(mut verdict: Value) -> Value {
    let mut answer = verdict["answer"].take();
    answer["assertion"] = json!({"holds": verdict["holds"], "message": verdict["message"]});
    for key in ["message", "replay", "simulate"] {
        if let Some(value) = verdict.get_mut(key) {
            answer[key] = value.take();
        }
    }
    answer
}
