//! `workspace/executeCommand`: what all commands share. The [`table`] lists them.

mod argument;
mod schema;
mod table;

use std::sync::{Arc, Mutex};

use procalg_analysis::{File, Flat};
use procalg_spec::{Control, Deadline, lock};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::{ProgressToken, Url};

pub use schema::schema;

use super::basis::Basis;
use super::editor::Editor;
use super::exhaustion;
use super::jobs::{Display, Jobs, Token, give_way_to_editing};
use super::outbox::Outbox;
use super::places::Position;
use super::positions::Encoding;
use super::proofs::Proof;
use super::sessions::Sessions;
use super::settings::{Abilities, Limits, Settings};
use super::simulations::Simulation;
use super::uris;
use super::worker::Worker;
use super::workspace::Workspace;
pub use crate::commands::Target;
use crate::commands::{Count, Seconds};
use table::{PREFIX, TABLE};

pub struct Commands {
    pub worker: Worker,
    pub outbox: Outbox,
    pub jobs: Jobs,
    pub simulations: Sessions<Simulation>,
    pub proofs: Sessions<Proof>,
    pub setup: Mutex<(Settings, Abilities)>,
}

/// One call of a command. Whatever needs the editor's text takes its place in the worker's queue
/// before the first `.await`, so a command works on the text as it was when the command came.
#[derive(Clone)]
pub struct Call {
    pub commands: Arc<Commands>,
    /// Those of the settings.
    pub limits: Limits,
    /// Those of the settings.
    pub workers: Arc<[String]>,
    /// It comes from a lens in a client that has no views of its own.
    pub is_shown: bool,
    encoding: Encoding,
    token: Token,
    deadline: Option<Deadline>,
    /// What the answer is made from.
    basis: Arc<Mutex<Basis>>,
}

// A request, and the specification that it is about.
#[derive(Deserialize, Serialize, JsonSchema)]
pub struct On<Request> {
    #[serde(flatten)]
    pub focus: Focus,
    #[serde(flatten)]
    pub request: Request,
}

#[derive(Clone, Deserialize, Serialize, JsonSchema)]
pub struct Focus {
    #[serde(flatten)]
    pub target: Target,
    /// Without a `module`, the one around this position is meant.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub position: Option<Position>,
}

/// The key that every command takes.
#[derive(Deserialize, JsonSchema)]
struct Timing {
    timeout: Option<Seconds>,
}

pub fn names() -> Vec<String> {
    TABLE.iter().map(|it| full_name(it.name)).collect()
}

pub fn full_name(name: &str) -> String {
    format!("{PREFIX}{name}")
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

    pub async fn execute(
        self: &Arc<Self>,
        name: &str,
        mut arguments: Vec<Value>,
        token: Option<ProgressToken>,
    ) -> Result<Value> {
        let short_name = name.strip_prefix(PREFIX);
        let Some(entry) = TABLE.iter().find(|it| Some(it.name) == short_name) else {
            return Err(Error::invalid_params(format!(
                "There is no command `{name}`."
            )));
        };
        let fields = match arguments.pop() {
            None => argument::Fields::new(),
            Some(Value::Object(fields)) if arguments.is_empty() => fields,
            Some(_) => {
                let message = format!("{name} takes one object as its argument.");
                return Err(Error::invalid_params(message));
            }
        };
        let is_lens = fields.get("lens") == Some(&Value::Bool(true));
        let Timing { timeout } = argument::read(fields.clone()).map_err(|cause| {
            Error::invalid_params(format!("The argument of {name} is wrong: {cause}."))
        })?;
        let timeout = timeout.or(lock(&self.setup).0.timeout);
        let call = Call {
            deadline: timeout.map(Seconds::starting_now),
            ..self.call(is_lens, token)
        };
        (entry.run)(call, fields)?.await
    }

    pub fn call(self: &Arc<Self>, is_lens: bool, token: Option<ProgressToken>) -> Call {
        let (settings, abilities) = &*lock(&self.setup);
        Call {
            commands: Arc::clone(self),
            limits: settings.limits,
            workers: settings.workers.as_slice().into(),
            encoding: abilities.encoding,
            basis: Arc::default(),
            deadline: None,
            is_shown: is_lens && settings.show_results,
            token: match token {
                Some(token) => Token::Given(token),
                None if abilities.shows_progress => Token::Created,
                None => Token::None,
            },
        }
    }
}

impl Call {
    pub fn editor(&self, target: Target) -> Editor {
        Editor::new(target, self.encoding)
    }

    pub fn basis(&self) -> Basis {
        lock(&self.basis).clone()
    }

    /// Makes these files a part of the answer's basis.
    pub fn rest_on(&self, basis: Basis) {
        lock(&self.basis).add(basis);
    }

    /// As [`Self::rest_on`], for texts that the answer may have places in.
    pub fn rest_on_texts(&self, workspace: &Workspace, basis: Basis) {
        basis.keep_texts(workspace);
        self.rest_on(basis);
    }

    /// Flattens, and makes the sources a part of the answer's basis.
    pub fn flatten_in(
        &self,
        workspace: &Workspace,
        focus: Focus,
        texts: &[&str],
    ) -> Result<(Editor, Flat)> {
        let (editor, flat) = focus.flatten(workspace, texts)?;
        self.rest_on_texts(workspace, Basis::of(&workspace.db, flat.sources()));
        Ok((editor, flat))
    }

    /// Reads the workspace, with the document if one is named.
    pub fn read<T: Send + 'static, Read>(
        &self,
        uri: Option<Url>,
        read: Read,
    ) -> impl Future<Output = Result<T>> + use<T, Read>
    where
        Read: FnOnce(&Workspace) -> Result<T> + Send + 'static,
    {
        let worker = &self.commands.worker;
        if let Some(uri) = uri {
            worker.touch(move |workspace| workspace.look_at(&uri));
        }
        worker.read(read)
    }

    /// The `texts` may name processes of other modules of the file.
    pub fn flatten(
        &self,
        focus: Focus,
        texts: &[Option<&str>],
    ) -> impl Future<Output = Result<(Editor, Flat)>> + use<> {
        let texts: Vec<String> = texts.iter().flatten().map(ToString::to_string).collect();
        let call = self.clone();
        self.read(Some(focus.target.uri.clone()), move |workspace| {
            let texts: Vec<&str> = texts.iter().map(String::as_str).collect();
            call.flatten_in(workspace, focus, &texts)
        })
    }

    /// Does work on a thread of its own, which shows its progress and can be cancelled.
    pub async fn job<T: Send + 'static>(
        &self,
        title: &str,
        work: impl FnOnce(&Control) -> T + Send + 'static,
    ) -> Result<T> {
        let display = Display {
            title: title.to_owned(),
            token: self.token.clone(),
        };
        let deadline = self.deadline;
        let work = move |control: &Control| work(&control.clone().with_deadline(deadline));
        self.commands.jobs.run(display, work).await
    }

    /// A [`Self::job`] that may take long and may have a large answer.
    pub async fn tool<Answer: Serialize + Send + 'static>(
        &self,
        title: &str,
        max_memory: Option<Count>,
        work: impl FnOnce(&Control) -> Result<Answer> + Send + 'static,
    ) -> Result<Answer> {
        let job = self.job(title, move |control| {
            give_way_to_editing();
            let answer = work(control)?;
            let sendable = exhaustion::require_sendable(&answer, max_memory);
            sendable.map_err(|failure| super::errors::from_failure(&failure))?;
            Ok(answer)
        });
        job.await?
    }
}

impl Focus {
    pub fn flatten(self, workspace: &Workspace, texts: &[&str]) -> Result<(Editor, Flat)> {
        let (editor, file) = self.resolve(workspace)?;
        let module = editor.target.module.as_deref();
        let flat = workspace.db.flatten_for(file, module, texts);
        let flat = flat.map_err(|refusal| refusal.failure);
        let flat = editor.reply(None, flat.and_then(|it| it.defining(&editor.target.define)))?;
        Ok((editor, flat))
    }

    /// The editor's target names the module around the position, if no other was named. It follows
    /// a rename, so that a view can ask its question again.
    pub fn resolve(self, workspace: &Workspace) -> Result<(Editor, File)> {
        let mut target = self.target;
        if workspace.file(&target.uri).is_none() {
            let renamed = workspace.file_once_at(&uris::to_path(&target.uri));
            target.uri = renamed
                .and_then(|it| workspace.uri(it))
                .unwrap_or(target.uri);
        }
        let file = workspace.required_file(&target.uri)?;
        let offset = self
            .position
            .and_then(|it| workspace.lines(file).offset(it.into()));
        if let (None, Some(offset)) = (&target.module, offset) {
            target.module = workspace.db.module_at(file, offset).map(String::from);
        }
        Ok((Editor::new(target, workspace.abilities.encoding), file))
    }
}

impl From<Target> for Focus {
    fn from(target: Target) -> Self {
        let position = None;
        Self { target, position }
    }
}
