//! The commands `procalg.proof.*`. No proof is changed, saved or exported on an outdated text.

use std::future::ready;
use std::path::{Path, PathBuf};

use procalg_analysis::Flat;
use procalg_spec::{Code, Control, Outcome};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use tower_lsp::jsonrpc::{Error, Result};

use super::basis::Basis;
use super::commands::{Call, Focus, On, Target};
use super::editor::Editor;
use super::workspace::Workspace;
use super::{errors, exhaustion};
use crate::commands::proof::{Action, Format, Options, Session, Snapshot, Start, View};
use crate::commands::{Count, memory};

const TITLE: &str = "Proving";

pub struct Proof {
    session: Session,
    editor: Editor,
    basis: Basis,
}

/// What a command does with a proof whose text has changed.
#[derive(Clone, Copy, PartialEq, Eq)]
enum IfOutdated {
    /// It only reads the proof.
    Stay,
    /// It takes the proof to the present text first, and is refused if a step would be lost.
    MoveWhole,
    MoveWhatHolds,
}

/// The specification of a proof as it is now.
struct Present {
    editor: Editor,
    flat: Flat,
    basis: Basis,
}

// A request, and the proof that it is about.
#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct In<Request> {
    pub proof: u64,
    pub max_memory: Option<Count>,
    #[serde(flatten)]
    pub request: Request,
}

// An answer, and the proof that it is about.
#[derive(Serialize, JsonSchema)]
#[schemars(rename = "Proof{Answer}")]
pub struct About<Answer> {
    pub proof: u64,
    #[serde(flatten)]
    target: Target,
    #[serde(flatten)]
    pub answer: Answer,
}

#[derive(Default, Deserialize, JsonSchema)]
pub struct Subterm {
    /// A subterm of the goal; `""` is the whole.
    #[serde(default)]
    position: String,
}

#[derive(Deserialize, JsonSchema)]
pub struct Export {
    format: Format,
}

#[derive(Serialize, JsonSchema)]
pub struct Text {
    text: String,
}

#[derive(Deserialize, JsonSchema)]
pub struct Step {
    #[serde(flatten)]
    subterm: Subterm,
    rule: String,
    #[serde(default)]
    reversed: bool,
    argument: Option<String>,
}

#[derive(Deserialize, JsonSchema)]
pub struct Sequence {
    expression: String,
}

#[derive(Deserialize, JsonSchema)]
pub struct Select {
    /// Its label.
    sequence: String,
}

#[derive(Deserialize, JsonSchema)]
pub struct Claim {
    claim: String,
}

#[derive(Deserialize, JsonSchema)]
pub struct Save {
    path: PathBuf,
}

#[derive(Deserialize, JsonSchema)]
pub struct Search {}

#[derive(Deserialize, JsonSchema)]
pub struct Undo {}

#[derive(Deserialize, JsonSchema)]
pub struct Redo {}

#[derive(Deserialize, JsonSchema)]
pub struct Replay {}

#[derive(Deserialize, JsonSchema)]
pub struct Stop {
    pub proof: u64,
}

#[derive(Serialize, JsonSchema)]
#[schemars(rename = "KeptProof")]
pub struct Kept {
    snapshot: Snapshot,
}

pub async fn start(call: Call, On { focus, request }: On<Start>) -> Result<About<View>> {
    let max_memory = call.limits.memory(request.max_memory);
    let uri = focus.target.uri.clone();
    let own = call.clone();
    let found = call.read(Some(uri), move |workspace| {
        with_own_text(&own, workspace, focus, request)
    });
    let (editor, flat, request) = found.await?;
    let (target, basis) = (editor.target.clone(), call.basis());
    let job = call.job(TITLE, move |control| {
        let viewed = memory::within(max_memory, control, |control| {
            let session = Session::start(flat.clone(), &request, control)?;
            Ok((session.view(control)?, session))
        });
        let (view, session) = editor.reply(&flat, viewed)?;
        Ok::<_, Error>((
            Proof {
                session,
                editor,
                basis,
            },
            view,
        ))
    });
    let (proof, answer) = job.await??;
    let proof = call.commands.proofs.insert(target.clone(), proof);
    Ok(About {
        proof,
        target,
        answer,
    })
}

/// A saved proof is about its own module, wherever the cursor is, and has the editor's text.
fn with_own_text(
    call: &Call,
    workspace: &Workspace,
    mut focus: Focus,
    mut start: Start,
) -> Result<(Editor, Flat, Start)> {
    let shown = (start.proof_file.as_ref()).and_then(|path| shown_text(workspace, path));
    start.snapshot = start.saved(shown).map_err(|it| errors::from_failure(&it))?;
    if let Some(snapshot) = &start.snapshot {
        focus.target.module = snapshot.module().or(focus.target.module);
        focus.position = None;
    }
    let (editor, flat) = call.flatten_in(workspace, focus, start.process.as_deref().as_slice())?;
    let Some(module) = start.other_module(&flat) else {
        return Ok((editor, flat, start));
    };
    let mut target = editor.target;
    target.module = Some(module);
    let (editor, flat) = call.flatten_in(workspace, target.into(), &[])?;
    Ok((editor, flat, start))
}

/// The text of the file, if it is open under any name.
fn shown_text(workspace: &Workspace, path: &Path) -> Option<String> {
    let mut twins = workspace.loader.twins(path.to_str()?).into_iter();
    let (_, text) = twins.find(|(name, _)| workspace.documents.contains_key(*name))?;
    Some(text.to_string())
}

pub async fn save(call: Call, it: In<Save>) -> Result<About<View>> {
    let path = it.request.path;
    let action = call.read(None, |workspace| {
        let shown = shown_text(workspace, &path);
        Ok(Action::Save { path, shown })
    });
    let (id, max_memory) = (it.proof, it.max_memory);
    run_on(call, id, max_memory, IfOutdated::MoveWhole, action, apply).await
}

pub async fn snapshot(call: Call, Stop { proof }: Stop) -> Result<Kept> {
    let kept = run_on(
        call,
        proof,
        None,
        IfOutdated::Stay,
        ready(Ok(())),
        |session, (), _| {
            let snapshot = session.snapshot();
            Ok(Kept { snapshot })
        },
    );
    Ok(kept.await?.answer)
}

pub async fn options(call: Call, it: In<Subterm>) -> Result<About<Options>> {
    run(call, it, IfOutdated::Stay, |session, subterm, control| {
        session.options(&subterm.position, control)
    })
    .await
}

pub async fn export(call: Call, it: In<Export>) -> Result<About<Text>> {
    run(
        call,
        it,
        IfOutdated::MoveWhole,
        |session, Export { format }, _| {
            Ok(Text {
                text: session.export(format),
            })
        },
    )
    .await
}

pub async fn act<Request>(call: Call, it: In<Request>) -> Result<About<View>>
where
    Request: Into<Action> + Send + 'static,
{
    run(
        call,
        it,
        IfOutdated::MoveWhole,
        |session, request, control| apply(session, request.into(), control),
    )
    .await
}

pub async fn replay(call: Call, it: In<Replay>) -> Result<About<View>> {
    let view = |session: &mut Session, _, control: &Control| session.view(control);
    run(call, it, IfOutdated::MoveWhatHolds, view).await
}

fn apply(session: &mut Session, action: Action, control: &Control) -> Outcome<View> {
    session.apply(&action, control)?;
    session.view(control)
}

pub async fn stop(call: Call, Stop { proof }: Stop) -> Result<()> {
    call.commands.proofs.stop(proof)
}

async fn run<Request: Send + 'static, Answer: Send + 'static>(
    call: Call,
    it: In<Request>,
    if_outdated: IfOutdated,
    work: fn(&mut Session, Request, &Control) -> Outcome<Answer>,
) -> Result<About<Answer>> {
    let request = ready(Ok(it.request));
    run_on(call, it.proof, it.max_memory, if_outdated, request, work).await
}

/// The proof is locked before the request is awaited, so that no later command overtakes this one.
async fn run_on<Request: Send + 'static, Answer: Send + 'static>(
    call: Call,
    id: u64,
    max_memory: Option<Count>,
    if_outdated: IfOutdated,
    request: impl Future<Output = Result<Request>>,
    work: fn(&mut Session, Request, &Control) -> Outcome<Answer>,
) -> Result<About<Answer>> {
    let max_memory = call.limits.memory(max_memory);
    let handle = call.commands.proofs.get(id)?;
    let mut proof = handle.session.clone().lock_owned().await;
    let request = request.await?;
    let present = match if_outdated {
        IfOutdated::Stay => None,
        _ => proof.present_if_changed(&call).await?,
    };
    let job = call.job(TITLE, move |control| {
        if let Some(present) = present {
            proof.move_to(present, if_outdated, max_memory, control)?;
        }
        let answer = memory::within(max_memory, control, |it| {
            work(&mut proof.session, request, it)
        });
        let answer = answer.map_err(|it| proof.editor.error(&it.located(proof.session.spec())))?;
        Ok::<_, Error>((answer, proof.editor.target.clone(), proof.basis.clone()))
    });
    let outcome = job.await;
    if outcome.is_err() && exhaustion::has_stranded_work() {
        call.commands.proofs.stop(id)?;
    }
    let (answer, target, basis) = outcome??;
    call.rest_on(basis);
    Ok(About {
        proof: id,
        target,
        answer,
    })
}

impl Proof {
    fn present_if_changed(
        &self,
        call: &Call,
    ) -> impl Future<Output = Result<Option<Present>>> + use<> {
        let (target, basis, own) = (self.editor.target.clone(), self.basis.clone(), call.clone());
        call.read(Some(target.uri.clone()), move |workspace| {
            if basis.is_current(&workspace.db) {
                return Ok(None);
            }
            let (editor, flat) = own.flatten_in(workspace, target.into(), &[])?;
            let basis = own.basis();
            Ok(Some(Present {
                editor,
                flat,
                basis,
            }))
        })
    }

    fn move_to(
        &mut self,
        Present {
            editor,
            flat,
            basis,
        }: Present,
        if_outdated: IfOutdated,
        max_memory: Option<Count>,
        control: &Control,
    ) -> Result<()> {
        let replayed = memory::within(max_memory, control, |control| {
            self.session.replayed(flat.clone(), control)
        });
        let session = editor.reply(&flat, replayed)?;
        if if_outdated == IfOutdated::MoveWhole && !session.has_all_of(&self.session) {
            let message = "the specification has changed, and this proof does not hold on the \
                           present text; ask again to keep the part that does";
            return Err(errors::refused(Code::Unproved, message));
        }
        *self = Self {
            session,
            editor,
            basis,
        };
        Ok(())
    }
}

impl From<Step> for Action {
    fn from(step: Step) -> Self {
        Self::Step {
            position: step.subterm.position,
            rule: step.rule,
            reversed: step.reversed,
            argument: step.argument,
        }
    }
}

impl From<Sequence> for Action {
    fn from(Sequence { expression }: Sequence) -> Self {
        Self::Sequence { expression }
    }
}

impl From<Select> for Action {
    fn from(Select { sequence }: Select) -> Self {
        Self::Select { sequence }
    }
}

impl From<Claim> for Action {
    fn from(Claim { claim }: Claim) -> Self {
        Self::Claim { claim }
    }
}

impl From<Search> for Action {
    fn from(_: Search) -> Self {
        Self::Search
    }
}

impl From<Undo> for Action {
    fn from(_: Undo) -> Self {
        Self::Undo
    }
}

impl From<Redo> for Action {
    fn from(_: Redo) -> Self {
        Self::Redo
    }
}
