//! `workspace/executeCommand`: each command flattens the editor's text, and hands it to the
//! function that the command line calls too.

use std::sync::Mutex;

use procalg_analysis::{Flat, Language};
use procalg_spec::{Code, Control, Outcome};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::{Location, Position, ProgressToken, Url};

use super::editor::Editor;
use super::jobs::{Display, Jobs, Token, give_way_to_editing, lock};
use super::outbox::Outbox;
use super::proofs::{self, Proof};
use super::sessions::Sessions;
use super::settings::{Abilities, Settings};
use super::simulations::{self, Simulation};
use super::worker::Worker;
use super::workspace::Workspace;
use super::{assertions, exhaustion, reports};
use crate::commands::explore::Unfinished;
use crate::commands::{assertion, compare, explore, export, graph, initial, query, rewrite};

pub const NAMES: &[&str] = &[
    "procalg.simulation.start",
    "procalg.simulation.step",
    "procalg.simulation.undo",
    "procalg.simulation.redo",
    "procalg.simulation.reset",
    "procalg.simulation.jump",
    "procalg.simulation.random",
    "procalg.simulation.configure",
    "procalg.simulation.save",
    "procalg.simulation.replay",
    "procalg.simulation.view",
    "procalg.simulation.stop",
    "procalg.proof.start",
    "procalg.proof.options",
    "procalg.proof.step",
    "procalg.proof.sequence",
    "procalg.proof.select",
    "procalg.proof.claim",
    "procalg.proof.search",
    "procalg.proof.undo",
    "procalg.proof.redo",
    "procalg.proof.save",
    "procalg.proof.export",
    "procalg.proof.stop",
    "procalg.rewrite",
    "procalg.initial",
    "procalg.explore",
    "procalg.compare",
    "procalg.query",
    "procalg.graph",
    "procalg.assertions",
    "procalg.assertion.run",
    "procalg.processes",
    "procalg.normalForm",
    "procalg.imports",
];

pub struct Commands {
    pub worker: Worker,
    pub outbox: Outbox,
    pub jobs: Jobs,
    pub simulations: Sessions<Simulation>,
    pub proofs: Sessions<Proof>,
    pub setup: Mutex<(Settings, Abilities)>,
}

/// The specification that a command works on.
#[derive(Clone, serde::Deserialize)]
pub struct Target {
    pub uri: Url,
    pub module: Option<String>,
}

/// The part of an argument that every command has.
#[derive(serde::Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct MaxMemory {
    /// In megabytes.
    pub max_memory: Option<usize>,
}

/// One call of a command.
pub struct Call {
    name: &'static str,
    pub argument: Value,
    token: Token,
}

impl Target {
    pub fn add_to(&self, object: &mut Value) {
        object["uri"] = json!(self.uri);
        if let Some(module) = &self.module {
            object["module"] = json!(module);
        }
    }
}

impl Call {
    pub fn parse<T: DeserializeOwned>(&self) -> Result<T> {
        self.read(&self.argument)
    }

    /// Reads the argument as the variant of an enum that is tagged `action`.
    pub fn parse_action<T: DeserializeOwned>(&self, verb: &str) -> Result<T> {
        let mut argument = self.argument.clone();
        argument["action"] = json!(verb);
        self.read(&argument)
    }

    fn read<T: DeserializeOwned>(&self, argument: &Value) -> Result<T> {
        T::deserialize(argument).map_err(|error| {
            Error::invalid_params(format!("The argument of {} is wrong: {error}.", self.name))
        })
    }

    pub fn display(&self, title: &str) -> Display {
        Display {
            title: title.to_owned(),
            token: self.token.clone(),
        }
    }
}

impl Commands {
    pub fn new(outbox: Outbox) -> Self {
        Self {
            worker: Worker::start(outbox.clone()),
            jobs: Jobs::new(outbox.clone()),
            outbox,
            simulations: Sessions::new("simulation"),
            proofs: Sessions::new("proof"),
            setup: Mutex::default(),
        }
    }

    /// Whatever needs the editor's text takes its place in the worker's queue before the first
    /// `.await`, so a command works on the text as it was when the command came.
    pub async fn execute(
        &self,
        name: &str,
        argument: Value,
        token: Option<ProgressToken>,
    ) -> Result<Value> {
        let call = self.call(name, argument, token)?;
        if let Some(text) = call.argument.get("assertion") {
            return self.run_assertion_lens(text.clone(), call).await;
        }
        match call.name.trim_start_matches("procalg.") {
            "rewrite" => self.run_tool(&call, "Rewriting", rewrite::run).await,
            "initial" => self.run_tool(&call, "Listing elements", initial::run).await,
            "explore" => self.explore(&call).await,
            "compare" => self.run_tool(&call, "Comparing", compare::run).await,
            "query" => self.run_tool(&call, "Checking", query::run).await,
            "graph" => self.run_tool(&call, "Exploring", graph::run).await,
            "assertion.run" => self.run_assertion(&call, |answer| answer).await,
            "assertions" => self.report(&call, reports::assertions).await,
            "processes" => self.report(&call, reports::processes).await,
            "normalForm" => self.run_tool(&call, "Flattening", normal_form).await,
            "imports" => self.report(&call, reports::imports).await,
            name => match name.strip_prefix("proof.") {
                Some(verb) => proofs::execute(self, verb, call).await,
                None => {
                    simulations::execute(self, name.trim_start_matches("simulation."), call).await
                }
            },
        }
    }

    /// Whether the command comes from a lens in a client that has no views of its own.
    pub fn shows_outcome(&self, argument: &Value) -> bool {
        argument["lens"] == true && lock(&self.setup).0.show_results
    }

    fn call(&self, name: &str, mut argument: Value, token: Option<ProgressToken>) -> Result<Call> {
        let Some(name) = NAMES.iter().find(|known| **known == name) else {
            return Err(Error::invalid_params(format!(
                "There is no command `{name}`."
            )));
        };
        let Some(fields) = argument.as_object_mut() else {
            let message = format!("{name} takes one object as its argument.");
            return Err(Error::invalid_params(message));
        };
        fields.retain(|_, value| !value.is_null());
        let (settings, abilities) = &*lock(&self.setup);
        settings.limits.add_to(&mut argument);
        let token = match token {
            Some(token) => Token::Given(token),
            None if abilities.shows_progress => Token::Created,
            None => Token::None,
        };
        Ok(Call {
            name,
            argument,
            token,
        })
    }

    async fn report<Request: DeserializeOwned + Send + 'static>(
        &self,
        call: &Call,
        report: fn(&Workspace, Request) -> Result<Value>,
    ) -> Result<Value> {
        let request = call.parse()?;
        if let Ok(Target { uri, .. }) = call.parse() {
            self.worker.touch(move |workspace| workspace.look_at(&uri));
        }
        self.worker.read(move |it| report(it, request)).await
    }

    async fn run_tool<Request, Answer>(
        &self,
        call: &Call,
        title: &str,
        tool: fn(&Flat, &Request, &Editor, &Control) -> Outcome<Answer>,
    ) -> Result<Value>
    where
        Request: DeserializeOwned + Send + 'static,
        Answer: Serialize + 'static,
    {
        let request: Request = call.parse()?;
        self.run_on_flat(call, title, move |flat, editor, control| {
            tool(flat, &request, editor, control)
        })
        .await
    }

    async fn explore(&self, call: &Call) -> Result<Value> {
        let (request, is_unattended) = (call.parse()?, self.shows_outcome(&call.argument));
        self.run_on_flat(
            call,
            "Exploring",
            move |flat, editor, control| match is_unattended {
                true => explore_unattended(flat, &request, editor, control),
                false => explore::run(flat, &request, editor, control),
            },
        )
        .await
    }

    async fn run_assertion<Reply: Serialize + 'static>(
        &self,
        call: &Call,
        reply: fn(assertion::Answer<Location>) -> Reply,
    ) -> Result<Value> {
        let (request, worker) = (call.parse()?, self.worker.clone());
        self.run_on_flat(call, "Checking", move |flat, editor, control| {
            assertions::run(&worker, flat, &request, editor, control).map(reply)
        })
        .await
    }

    /// The lens of an assertion names the command that the assertion stands for. So the answer is
    /// that command's, with the verdict added.
    async fn run_assertion_lens(&self, text: Value, mut call: Call) -> Result<Value> {
        call.argument["text"] = text;
        self.run_assertion(&call, assertions::LensAnswer::from)
            .await
    }

    async fn run_on_flat<Answer: Serialize, Stop: Into<Unfinished>>(
        &self,
        call: &Call,
        title: &str,
        work: impl FnOnce(&Flat, &Editor, &Control) -> std::result::Result<Answer, Stop>
        + Send
        + 'static,
    ) -> Result<Value> {
        let MaxMemory { max_memory } = call.parse()?;
        let (editor, flat) = self.flatten_target(call)?.await?;
        let job = self.jobs.run(call.display(title), move |control| {
            give_way_to_editing();
            match work(&flat, &editor, control) {
                Ok(answer) => match exhaustion::require_sendable(&answer, max_memory) {
                    Ok(()) => Ok(json!(answer)),
                    Err(failure) => Err(editor.error(&failure)),
                },
                Err(stop) => {
                    let Unfinished { failure, deadlock } = stop.into();
                    Err(editor.error_beside(&failure.located(flat.spec()), deadlock))
                }
            }
        });
        job.await?
    }

    pub fn flatten_target(
        &self,
        call: &Call,
    ) -> Result<impl Future<Output = Result<(Editor, Flat)>> + use<>> {
        #[derive(serde::Deserialize)]
        struct Focus {
            position: Option<Position>,
            process: Option<String>,
            left: Option<String>,
            right: Option<String>,
            text: Option<String>,
        }
        let Focus {
            position,
            process,
            left,
            right,
            text,
        } = call.parse()?;
        let texts = [process, left, right, text].into_iter().flatten().collect();
        Ok(self.flatten(call.parse()?, position, texts))
    }

    /// The `texts` may name processes of other modules of the file.
    pub fn flatten(
        &self,
        target: Target,
        position: Option<Position>,
        texts: Vec<String>,
    ) -> impl Future<Output = Result<(Editor, Flat)>> + use<> {
        let uri = target.uri.clone();
        self.worker.touch(move |workspace| workspace.look_at(&uri));
        self.worker
            .read(move |workspace| flatten(workspace, target.clone(), position, &texts))
    }
}

fn normal_form(flat: &Flat, limit: &MaxMemory, _: &Editor, control: &Control) -> Outcome<Value> {
    let (text, language) = export::normal_form(flat, limit.max_memory, control)?;
    Ok(json!({"text": text, "language": language.extension()}))
}

/// The protocol cannot ask the user for text. So the open inputs of ACS, which has no sorts to list,
/// get two values, and the answer says so.
fn explore_unattended(
    flat: &Flat,
    request: &explore::Request,
    editor: &Editor,
    control: &Control,
) -> std::result::Result<explore::Answer, Unfinished> {
    match explore::run(flat, request, editor, control) {
        Err(stop) if stop.failure.code == Code::OpenStep && flat.language() == Language::Acs => {
            let mut request = request.clone();
            request.bounds.values.push("0,1".to_owned());
            explore::run(flat, &request, editor, control)
        }
        outcome => outcome,
    }
}

/// A target that names no module is given the one around the position.
fn flatten(
    workspace: &Workspace,
    mut target: Target,
    position: Option<Position>,
    texts: &[String],
) -> Result<(Editor, Flat)> {
    let (db, file) = (&workspace.db, workspace.required_file(&target.uri)?);
    let offset = position.and_then(|position| workspace.lines(file).offset(position));
    if let (None, Some(offset)) = (&target.module, offset) {
        target.module = db.module_at(file, offset).map(String::from);
    }
    let texts: Vec<&str> = texts.iter().map(String::as_str).collect();
    let flat = db.flatten_for(file, target.module.as_deref(), &texts);
    let editor = Editor::new(target, workspace.abilities.encoding);
    let flat = flat.map_err(|refusal| editor.error(&refusal.failure))?;
    Ok((editor, flat))
}
