//! The editor commands that give one answer. Each flattens the editor's text, and hands it to the
//! function that the command line calls too.

use std::path::PathBuf;

use procalg_analysis::{Flat, Language};
use procalg_lts::Side;
use procalg_spec::{Code, Failure, Remedy};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::{MessageType, Url};

use super::basis::Basis;
use super::commands::{Call, Focus, On, Target};
use super::editor::Editor;
use super::formula_files::{Filed, Query};
use super::places::Location;
use super::{errors, uris};

use crate::commands::{Cluster, Count, Named, Shell, Subject, Unfinished};
use crate::commands::{compare, explore, export, graph, initial, query, reduce, rewrite};
use crate::files;

#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Comparison {
    /// A process of the document. Without it: the initial one.
    left: Option<String>,
    /// A process of `rightUri`, or else of the document.
    right: Option<String>,
    /// The specification or `.aut` file of the right side.
    right_uri: Option<Url>,
    right_module: Option<String>,
    /// Without it, `define` holds for the right side too, unless that is of another file.
    right_define: Option<Vec<String>>,
    #[serde(flatten)]
    request: compare::Request,
}

#[derive(Deserialize, JsonSchema)]
pub struct Reduction {
    /// An `.aut` file.
    uri: Url,
    #[serde(flatten)]
    request: reduce::Request,
}

#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Flattening {
    max_memory: Option<Count>,
}

#[derive(Serialize, JsonSchema)]
pub struct NormalForm {
    text: String,
    language: &'static str,
}

/// A specification or an `.aut` file that a question is about.
#[derive(Clone)]
struct Operand {
    editor: Editor,
    content: Content,
}

#[derive(Clone)]
enum Content {
    Specification(Flat),
    StateSpace(PathBuf),
}

pub async fn rewrite(call: Call, on: On<rewrite::Request>) -> Result<rewrite::Answer<Location>> {
    let On { focus, mut request } = on;
    request.max_steps = call.limits.steps(request.max_steps);
    request.max_memory = call.limits.memory(request.max_memory);
    let (editor, flat) = call.flatten(focus, &[]).await?;
    call.tool("Rewriting", request.max_memory, move |control| {
        editor.reply(&flat, rewrite::run(&flat, &request, &editor, control))
    })
    .await
}

pub async fn initial(call: Call, on: On<initial::Request>) -> Result<initial::Answer> {
    let On { focus, mut request } = on;
    request.max_steps = call.limits.steps(request.max_steps);
    request.max_memory = call.limits.memory(request.max_memory);
    let (editor, flat) = call.flatten(focus, &[]).await?;
    call.tool("Listing elements", request.max_memory, move |control| {
        editor.reply(&flat, initial::run(&flat, &request, &editor, control))
    })
    .await
}

pub async fn explore(call: Call, on: On<explore::Request>) -> Result<explore::Answer> {
    let On { focus, mut request } = on;
    let max_memory = call.limits.fill(&mut request.bounds.limits);
    let (editor, flat) = call.flatten(focus, &[request.process.as_deref()]).await?;
    // The protocol cannot ask the user for text. So the open inputs of ACS, which has no sorts to
    // list, get two values, and the answer says so.
    let may_guess = call.is_shown && flat.language() == Language::Acs;
    let own = call.clone();
    call.tool("Exploring", max_memory, move |control| {
        let run = |request: &explore::Request| {
            on_workers(
                &own,
                request,
                |it| &mut it.cluster,
                |it| explore::run(&flat, it, &editor, control),
            )
        };
        let mut outcome = run(&request);
        if may_guess && matches!(&outcome, Err(stop) if stop.failure.code == Code::OpenStep) {
            request.bounds.values.push("0,1".to_owned());
            outcome = run(&request);
        }
        editor.reply(&flat, outcome)
    })
    .await
}

pub async fn graph(call: Call, on: On<Filed<graph::Request>>) -> Result<graph::Answer> {
    let On { focus, request } = on;
    let target = focus.target.clone();
    let flattening = call.flatten(focus, &[request.request.process.as_deref()]);
    let request = request.read(&call, target);
    let mut request = request.await?;
    let max_memory = call.limits.fill(&mut request.bounds.limits);
    let (editor, flat) = flattening.await?;
    call.tool("Exploring", max_memory, move |control| {
        let answer = graph::run(&flat, &editor.target, &request, &editor, control);
        editor.reply(&flat, answer)
    })
    .await
}

pub async fn query(call: Call, on: On<Query>) -> Result<query::Answer> {
    let On { focus, request } = on;
    let target = focus.target.clone();
    let operand = Operand::open(&call, focus, &[request.request.process.as_deref()]);
    let request = request.read(&call, target);
    let mut request = request.await?;
    let max_memory = call.limits.fill(&mut request.bounds.limits);
    let operand = operand.await?;
    let own = call.clone();
    call.tool("Checking", max_memory, move |control| {
        let (editor, subject) = (&operand.editor, operand.subject(&request.process)?);
        let run = |request: &query::Request| query::run(subject, request, editor, control);
        let outcome = on_workers(&own, &request, |it| &mut it.cluster, run);
        editor.reply(subject.flat(), outcome)
    })
    .await
}

pub async fn compare(call: Call, on: On<Comparison>) -> Result<compare::Answer> {
    let On {
        focus,
        request: mut it,
    } = on;
    let max_memory = call.limits.fill(&mut it.request.bounds.limits);
    let [left, right] = it.open(&call, focus).await?;
    if !call.workers.is_empty() {
        tell_of_local_run(&call, &Failure::not_on_workers("a comparison"));
    }
    call.tool("Comparing", max_memory, move |control| {
        let sides = [left.subject(&it.left)?, right.subject(&it.right)?];
        let mut answer = compare::run(sides, &it.request, &left.editor, control);
        let (side, replay) = match &mut answer {
            Ok(answer) => (answer.side, answer.replay.as_mut()),
            Err(stop) => stop
                .found
                .as_mut()
                .map_or((None, None), |it| (it.side, Some(&mut it.replay))),
        };
        if let Some(replay) = replay.filter(|_| side == Some(Named(Side::Right))) {
            *replay = right.editor.replay(replay.replay.clone());
        }
        left.editor
            .reply(sides[0].flat().or(sides[1].flat()), answer)
    })
    .await
}

pub async fn reduce(
    call: Call,
    Reduction { uri, mut request }: Reduction,
) -> Result<reduce::Answer> {
    let max_memory = call.limits.fill(&mut request.limits);
    let (input, editor) = (on_disk(&uri)?, call.editor(Target::new(uri, None)));
    call.rest_on(Basis::of_stored(&input));
    call.tool("Reducing", max_memory, move |control| {
        editor.reply(None, reduce::run(&input, &request, &editor, control))
    })
    .await
}

pub async fn export(call: Call, on: On<export::Request>) -> Result<export::Answer> {
    let On { focus, mut request } = on;
    request.max_memory = call.limits.memory(request.max_memory);
    let asked = request.clone();
    let gathered = call.read(Some(focus.target.uri.clone()), move |workspace| {
        let (editor, file) = focus.resolve(workspace)?;
        let (db, module) = (&workspace.db, editor.target.module.as_deref());
        let material =
            export::Material::gather(db, file, module, &asked, |file, module, texts| {
                let flat = db.flatten_for(file, module, texts);
                flat.map_err(|refusal| editor.error(&refusal.failure))
            })?;
        let material = editor.reply(None, material.defining(&editor.target.define))?;
        Ok((editor, material))
    });
    let (editor, material) = gathered.await?;
    call.tool("Exporting", request.max_memory, move |control| {
        editor.reply(None, export::run(material, &request, control))
    })
    .await
}

pub async fn normal_form(call: Call, on: On<Flattening>) -> Result<NormalForm> {
    let max_memory = call.limits.memory(on.request.max_memory);
    let (editor, flat) = call.flatten(on.focus, &[]).await?;
    call.tool("Flattening", max_memory, move |control| {
        let (text, language) =
            editor.reply(&flat, export::normal_form(&flat, max_memory, control))?;
        let language = language.id();
        Ok(NormalForm { text, language })
    })
    .await
}

impl Comparison {
    async fn open(&self, call: &Call, focus: Focus) -> Result<[Operand; 2]> {
        let (left, right) = (self.left.as_deref(), self.right.as_deref());
        if self.right_uri.is_none() && self.right_module.is_none() && self.right_define.is_none() {
            if left.is_none() || right.is_none() {
                let message = "A comparison needs `left` and `right`, or a `rightUri`.";
                return Err(Error::invalid_params(message));
            }
            let both = Operand::open(call, focus, &[left, right]).await?;
            return Ok([both.clone(), both]);
        }
        let other = Target {
            uri: self.right_uri.clone().unwrap_or(focus.target.uri.clone()),
            module: self.right_module.clone(),
            define: match (&self.right_define, &self.right_uri) {
                (Some(own), _) => own.clone(),
                (None, Some(uri)) if *uri != focus.target.uri => Vec::new(),
                (None, _) => focus.target.define.clone(),
            },
        };
        let left = Operand::open(call, focus, &[left]);
        let right = Operand::open(call, other.into(), &[right]);
        Ok([left.await?, right.await?])
    }
}

impl Operand {
    fn open(
        call: &Call,
        focus: Focus,
        texts: &[Option<&str>],
    ) -> impl Future<Output = Result<Self>> + use<> {
        let stored = uris::on_disk(&focus.target.uri).filter(|it| files::is_state_space(it));
        if let Some(path) = &stored {
            call.rest_on(Basis::of_stored(path));
        }
        let opening = match stored {
            Some(path) => Ok(Self {
                editor: call.editor(focus.target),
                content: Content::StateSpace(path),
            }),
            None => Err(call.flatten(focus, texts)),
        };
        async move {
            let (editor, flat) = match opening {
                Ok(stored) => return Ok(stored),
                Err(flattening) => flattening.await?,
            };
            let content = Content::Specification(flat);
            Ok(Self { editor, content })
        }
    }

    fn subject<'a>(&'a self, process: &'a Option<String>) -> Result<Subject<'a>> {
        let process = process.as_deref();
        match &self.content {
            Content::Specification(flat) => Ok(Subject::Process(flat, process)),
            Content::StateSpace(path) => self.editor.reply(None, Subject::stored(path, process)),
        }
    }
}

/// Runs a request on the workers of the settings, or here if it is of a kind that they cannot answer.
fn on_workers<Request: Clone, Answer>(
    call: &Call,
    request: &Request,
    cluster: fn(&mut Request) -> &mut Cluster,
    run: impl Fn(&Request) -> std::result::Result<Answer, Unfinished>,
) -> std::result::Result<Answer, Unfinished> {
    let mut sent = request.clone();
    let is_from_settings = cluster(&mut sent).default_to(&call.workers);
    let is_local = |stop: &Unfinished| {
        stop.failure.code == Code::Unsupported
            && matches!(stop.failure.remedy(), Some(Remedy::RunLocally))
    };
    match run(&sent) {
        Err(stop) if is_from_settings && is_local(&stop) => {
            tell_of_local_run(call, &stop.failure);
            run(request)
        }
        outcome => outcome,
    }
}

/// Whoever has set workers does not expect a large search to fill this machine.
fn tell_of_local_run(call: &Call, refusal: &Failure) {
    let message = format!("This runs on your own machine: {}.", refusal.message);
    call.commands.outbox.show(MessageType::WARNING, message);
}

fn on_disk(uri: &Url) -> Result<PathBuf> {
    let unsaved = || errors::refused(Code::File, format!("{uri} is no file; save it first"));
    uris::on_disk(uri).ok_or_else(unsaved)
}
