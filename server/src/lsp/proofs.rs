//! The commands `procalg.proof.*`.

use procalg_spec::{Control, Outcome};
use serde::Deserialize;
use serde_json::{Value, json};
use tower_lsp::jsonrpc::{Error, Result};

use super::commands::{Call, Commands, MaxMemory};
use super::editor::Editor;
use super::exhaustion;
use crate::commands::memory;
use crate::commands::proof::{Action, Session, Start};

const TITLE: &str = "Proving";

pub struct Proof {
    session: Session,
    editor: Editor,
}

/// The commands that leave a proof as it is.
#[derive(Deserialize)]
#[serde(tag = "action", rename_all = "camelCase")]
enum Question {
    Options {
        #[serde(default)]
        position: String,
    },
    Export {
        format: String,
    },
}

pub async fn execute(commands: &Commands, verb: &str, call: Call) -> Result<Value> {
    match verb {
        "start" => start(commands, &call).await,
        "stop" => commands.proofs.stop(&call.argument),
        "options" | "export" => {
            let question: Question = call.parse_action(verb)?;
            run(commands, &call, move |session, control| match question {
                Question::Options { position } => Ok(json!(session.options(&position, control)?)),
                Question::Export { format } => Ok(json!({"text": session.export(&format)?})),
            })
            .await
        }
        _ => {
            let action: Action = call.parse_action(verb)?;
            run(commands, &call, move |session, control| {
                session.apply(&action, control)?;
                Ok(json!(session.view(control)?))
            })
            .await
        }
    }
}

async fn start(commands: &Commands, call: &Call) -> Result<Value> {
    let start: Start = call.parse()?;
    let MaxMemory { max_memory } = call.parse()?;
    let (editor, flat) = commands.flatten_target(call)?.await?;
    let target = editor.target.clone();
    let job = commands.jobs.run(call.display(TITLE), move |control| {
        let viewed = memory::within(max_memory, control, |control| {
            let session = Session::start(flat.clone(), &start, control)?;
            Ok((json!(session.view(control)?), session))
        });
        let (view, session) =
            viewed.map_err(|failure| editor.error(&failure.located(flat.spec())))?;
        Ok::<_, Error>((Proof { session, editor }, view))
    });
    let (proof, view) = job.await??;
    Ok(commands.proofs.insert(target, proof).labelled(view))
}

async fn run(
    commands: &Commands,
    call: &Call,
    work: impl FnOnce(&mut Session, &Control) -> Outcome<Value> + Send + 'static,
) -> Result<Value> {
    let MaxMemory { max_memory } = call.parse()?;
    let handle = commands.proofs.get(&call.argument)?;
    let mut proof = handle.session.clone().lock_owned().await;
    let job = commands.jobs.run(call.display(TITLE), move |control| {
        let answer = memory::within(max_memory, control, |it| work(&mut proof.session, it));
        answer.map_err(|failure| proof.editor.error(&failure.located(proof.session.spec())))
    });
    let answer = job.await;
    if answer.is_err() && exhaustion::has_stranded_work() {
        commands.proofs.stop(&call.argument)?;
    }
    Ok(handle.labelled(answer??))
}
