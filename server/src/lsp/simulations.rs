//! The commands `procalg.simulation.*`.

use std::path::PathBuf;
use std::sync::Arc;

use procalg_analysis::Flat;
use procalg_spec::{Control, Outcome};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use tower_lsp::jsonrpc::{Error, Result};

use super::basis::Basis;
use super::commands::{Call, On, Target};
use super::editor::Editor;
use super::exhaustion;
use super::places::Location;
use crate::commands::simulation::{Action, Chart, Session, Snapshot, Start, StepView, View};
pub use crate::commands::simulation::{Configuration, Random};
use crate::commands::{Count, memory};

const TITLE: &str = "Simulating";

pub struct Simulation {
    session: Session<Editor>,
    basis: Basis,
    /// The specification under the name that it had at the last restart.
    target: Target,
    /// How many steps either side of the current one a view lists; all of them if `None`.
    reach: Option<usize>,
    sent: Sent,
}

/// The steps of the last view.
#[derive(Default)]
struct Sent {
    revision: u64,
    /// The number of the first step.
    first: usize,
    steps: Vec<Arc<StepView<Location>>>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Starting {
    #[serde(flatten)]
    pub start: Start,
    /// How many steps either side of the position each view lists.
    pub reach: Option<usize>,
    /// The basis of the answer that the trace comes from.
    pub found_on: Option<Basis>,
}

// A request, and the simulation that it is about.
#[derive(Deserialize, JsonSchema)]
pub struct In<Request> {
    #[serde(flatten)]
    pub viewing: Viewing,
    #[serde(flatten)]
    pub request: Request,
}

#[derive(Default, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Viewing {
    pub simulation: u64,
    /// From now on, a view lists this many steps either side of the position.
    pub reach: Option<usize>,
    /// The revision of a view that the client still has.
    pub since: Option<u64>,
    /// This view also has its steps as a chart in text.
    #[serde(default)]
    pub chart: bool,
    pub max_memory: Option<Count>,
}

#[derive(Serialize, JsonSchema)]
#[schemars(rename = "SimulationUpdate")]
pub struct Update {
    pub simulation: u64,
    #[serde(flatten)]
    target: Target,
    #[serde(flatten)]
    pub window: Window,
}

#[derive(Serialize, JsonSchema)]
pub struct Window {
    revision: u64,
    #[serde(flatten)]
    pub view: View<Location>,
    /// The labels of `steps`.
    pub trace: Vec<String>,
    /// The steps taken that are within reach of the position.
    steps: Vec<Listed>,
    /// The steps undone that are.
    future: Vec<Listed>,
    /// Why a trace was not followed to its end.
    #[serde(skip_serializing_if = "Option::is_none")]
    shortfall: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    chart: Option<TextChart>,
}

/// The drawing of the command line, without the numbers and labels of the steps.
#[derive(Serialize, JsonSchema)]
struct TextChart {
    heads: String,
    /// One for each of `steps`, and then for each of `future`.
    rows: Vec<String>,
}

/// A step that the view `since` holds is given as its number.
#[derive(Serialize, JsonSchema)]
#[serde(untagged)]
#[schemars(rename = "ListedStep")]
enum Listed {
    Known(usize),
    Whole(Arc<StepView<Location>>),
}

#[derive(Deserialize, JsonSchema)]
pub struct Step {
    /// In the menu, from 0.
    choice: usize,
    /// A term for each open variable.
    #[serde(default)]
    values: Vec<String>,
}

#[derive(Deserialize, JsonSchema)]
pub struct Jump {
    /// 0 is the start.
    step: usize,
}

#[derive(Deserialize, JsonSchema)]
pub struct Save {
    path: PathBuf,
}

#[derive(Deserialize, JsonSchema)]
pub struct Undo {}

#[derive(Deserialize, JsonSchema)]
pub struct Redo {}

#[derive(Deserialize, JsonSchema)]
pub struct Reset {}

#[derive(Deserialize, JsonSchema)]
pub struct Stop {
    pub simulation: u64,
}

#[derive(Serialize, JsonSchema)]
#[schemars(inline)]
pub struct Kept {
    snapshot: Snapshot,
}

/// What happens to a simulation before it is viewed.
enum Change {
    None,
    Act(Action),
    Replay,
}

pub async fn start(call: Call, On { focus, request }: On<Starting>) -> Result<Update> {
    let Starting {
        mut start,
        reach,
        found_on,
    } = request;
    start.max_states = call.limits.states(start.max_states);
    start.max_memory = call.limits.memory(start.max_memory);
    let (mut editor, mut flat) = call.flatten(focus, &[start.process.as_deref()]).await?;
    let request = start.clone();
    let read = tokio::task::spawn_blocking(move || request.read_trace_file()).await;
    let file = read.map_err(|_| Error::internal_error())?;
    let file = file.map_err(|failure| editor.error(&failure))?;
    if let Some(module) = file.as_ref().and_then(|it| it.module.clone()) {
        let saved = Target {
            module: Some(module),
            ..editor.target.clone()
        };
        let flattening = call.flatten(saved.into(), &[start.process.as_deref()]);
        (editor, flat) = flattening.await.unwrap_or((editor, flat));
    }
    let change = call.read(None, |it| {
        Ok(found_on.and_then(|basis| basis.change(&it.db)))
    });
    let change = change.await?;
    let (target, basis) = (editor.target.clone(), call.basis());
    let job = call.job(TITLE, move |control| {
        let session = Session::start(flat, &start, file, editor.clone(), control);
        let mut simulation = Simulation {
            session: editor.reply(None, session)?,
            basis,
            target: editor.target,
            reach,
            sent: Sent::default(),
        };
        let window = simulation.window(None, control)?;
        Ok::<_, Error>((simulation, window))
    });
    let (simulation, mut window) = job.await??;
    if let Some(change) = change {
        let note =
            format!("{change} since this trace was found; it is replayed on the present text");
        window.view.notes.insert(0, note);
    }
    let simulation = call.commands.simulations.insert(target.clone(), simulation);
    Ok(Update {
        simulation,
        target,
        window,
    })
}

pub async fn drive<Request: Into<Action>>(call: Call, it: In<Request>) -> Result<Update> {
    change(call, it.viewing, Change::Act(it.request.into())).await
}

pub async fn replay(call: Call, viewing: Viewing) -> Result<Update> {
    change(call, viewing, Change::Replay).await
}

pub async fn view(call: Call, viewing: Viewing) -> Result<Update> {
    change(call, viewing, Change::None).await
}

pub async fn snapshot(call: Call, Stop { simulation }: Stop) -> Result<Kept> {
    let handle = call.commands.simulations.get(simulation)?;
    let mut simulation = handle.session.clone().lock_owned().await;
    let job = call.tool(TITLE, simulation.session.max_memory(), move |control| {
        let snapshot = simulation.session.snapshot(control);
        let snapshot = simulation.session.shell().reply(None, snapshot)?;
        Ok(Kept { snapshot })
    });
    job.await
}

pub async fn stop(call: Call, Stop { simulation }: Stop) -> Result<()> {
    call.commands.simulations.stop(simulation)
}

async fn change(call: Call, viewing: Viewing, change: Change) -> Result<Update> {
    let (id, max_memory) = (viewing.simulation, call.limits.memory(viewing.max_memory));
    let handle = call.commands.simulations.get(id)?;
    let mut simulation = handle.session.clone().lock_owned().await;
    let new_text = matches!(change, Change::Replay).then(|| {
        let process = simulation.session.process();
        call.flatten(handle.target.clone().into(), &[process])
    });
    let restart = match new_text {
        Some(flattening) => Some((flattening.await?, call.basis())),
        None => None,
    };
    let job = call.job(TITLE, move |control| {
        if let Some(megabytes) = max_memory {
            simulation.session.set_max_memory(megabytes);
        }
        if let Some(((editor, flat), basis)) = restart {
            simulation.restart(flat, control)?;
            (simulation.target, simulation.basis) = (editor.target, basis);
        }
        if let Change::Act(action) = change {
            simulation.apply(&action, control)?;
        }
        simulation.reach = viewing.reach.or(simulation.reach);
        let mut window = simulation.window(viewing.since, control)?;
        window.chart = viewing.chart.then(|| simulation.sent.chart(&window.view));
        Ok::<_, Error>((window, simulation.target.clone(), simulation.basis.clone()))
    });
    let outcome = job.await;
    if outcome.is_err() && exhaustion::has_stranded_work() {
        call.commands.simulations.stop(id)?;
    }
    let (window, target, basis) = outcome??;
    call.rest_on(basis);
    Ok(Update {
        simulation: id,
        target,
        window,
    })
}

impl Simulation {
    fn apply(&mut self, action: &Action, control: &Control) -> Result<()> {
        let outcome = self.session.apply(action, control);
        self.session.shell().reply(None, outcome)
    }

    fn restart(&mut self, flat: Flat, control: &Control) -> Result<()> {
        let outcome = self.session.restart(flat, control);
        self.session.shell().reply(None, outcome)
    }

    fn window(&mut self, since: Option<u64>, control: &Control) -> Result<Window> {
        let window = self.session.view(control).and_then(|view| {
            let limit = self.session.max_memory();
            memory::within(limit, control, |it| self.with_steps(view, since, it))
        });
        self.session.shell().reply(None, window)
    }

    fn with_steps(
        &mut self,
        view: View<Location>,
        since: Option<u64>,
        control: &Control,
    ) -> Outcome<Window> {
        let reach = self.reach.unwrap_or(usize::MAX);
        let near = self.session.window(&view, reach, control)?;
        let trace = near.taken.iter().map(|it| it.label.clone()).collect();
        let taken = near.taken.len();
        let sent = Sent {
            revision: self.sent.revision + 1,
            first: view.position - taken + 1,
            steps: [near.taken, near.undone].concat(),
        };
        let has_last_view = since == Some(self.sent.revision);
        let listed = |(number, step): (usize, &Arc<StepView<Location>>)| match has_last_view
            && self.sent.holds(number, step)
        {
            true => Listed::Known(number),
            false => Listed::Whole(Arc::clone(step)),
        };
        let mut steps: Vec<Listed> = (sent.first..).zip(&sent.steps).map(listed).collect();
        let window = Window {
            revision: sent.revision,
            view,
            trace,
            shortfall: self.session.shortfall().map(str::to_owned),
            chart: None,
            future: steps.split_off(taken),
            steps,
        };
        exhaustion::require_sendable(&window, self.session.max_memory())?;
        self.sent = sent;
        Ok(window)
    }
}

impl Sent {
    fn chart(&self, view: &View<Location>) -> TextChart {
        let chart = Chart::new(&view.lifelines);
        TextChart {
            rows: self.steps.iter().map(|step| chart.row(step)).collect(),
            heads: chart.heads,
        }
    }

    fn holds(&self, number: usize, step: &Arc<StepView<Location>>) -> bool {
        let index = number.checked_sub(self.first);
        let known = index.and_then(|index| self.steps.get(index));
        known.is_some_and(|known| Arc::ptr_eq(known, step))
    }
}

impl From<Step> for Action {
    fn from(Step { choice, values }: Step) -> Self {
        Self::Step { choice, values }
    }
}

impl From<Jump> for Action {
    fn from(Jump { step }: Jump) -> Self {
        Self::Jump { step }
    }
}

impl From<Save> for Action {
    fn from(Save { path }: Save) -> Self {
        Self::Save { path }
    }
}

impl From<Random> for Action {
    fn from(random: Random) -> Self {
        Self::Random(random)
    }
}

impl From<Configuration> for Action {
    fn from(configuration: Configuration) -> Self {
        Self::Configure(configuration)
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

impl From<Reset> for Action {
    fn from(_: Reset) -> Self {
        Self::Reset
    }
}
