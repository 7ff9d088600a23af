//! The commands `procalg.simulation.*`.

use std::sync::Arc;

use procalg_analysis::Flat;
use procalg_spec::{Control, Outcome};
use serde::Deserialize;
use serde_json::{Value, json};
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::Location;

use super::commands::{Call, Commands, MaxMemory, Target};
use super::editor::Editor;
use super::exhaustion;
use crate::commands::memory;
use crate::commands::simulation::{Action, Session, Start, StepView, View};

const TITLE: &str = "Simulating";

pub struct Simulation {
    session: Session<Editor>,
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

#[derive(Deserialize)]
struct Window {
    reach: Option<usize>,
    /// The revision of a view that the client still has.
    since: Option<u64>,
}

pub async fn execute(commands: &Commands, verb: &str, call: Call) -> Result<Value> {
    match verb {
        "start" => start(commands, &call).await,
        "stop" => commands.simulations.stop(&call.argument),
        _ => drive(commands, verb, call).await,
    }
}

async fn start(commands: &Commands, call: &Call) -> Result<Value> {
    let start: Start = call.parse()?;
    let Window { reach, .. } = call.parse()?;
    let (mut editor, mut flat) = commands.flatten_target(call)?.await?;
    let request = start.clone();
    let read = tokio::task::spawn_blocking(move || request.read_trace_file()).await;
    let file = read.map_err(|_| Error::internal_error())?;
    let file = file.map_err(|failure| editor.error(&failure))?;
    if let Some(module) = file.as_ref().and_then(|it| it.module.clone()) {
        let saved = Target {
            module: Some(module),
            ..editor.target.clone()
        };
        (editor, flat) = commands
            .flatten(saved, None, Vec::from_iter(start.process.clone()))
            .await
            .unwrap_or((editor, flat));
    }
    let target = editor.target.clone();
    let job = commands.jobs.run(call.display(TITLE), move |control| {
        let session = Session::start(flat, &start, file, editor.clone(), control);
        let session = session.map_err(|failure| editor.error(&failure))?;
        let mut simulation = Simulation {
            session,
            reach,
            sent: Sent::default(),
        };
        let view = simulation.view(None, control)?;
        Ok::<_, Error>((simulation, view))
    });
    let (simulation, view) = job.await??;
    Ok(commands
        .simulations
        .insert(target, simulation)
        .labelled(view))
}

async fn drive(commands: &Commands, verb: &str, call: Call) -> Result<Value> {
    let handle = commands.simulations.get(&call.argument)?;
    let action: Option<Action> = match verb {
        "view" | "replay" => None,
        _ => Some(call.parse_action(verb)?),
    };
    let Window { reach, since } = call.parse()?;
    let MaxMemory { max_memory } = call.parse()?;
    let new_text =
        (verb == "replay").then(|| commands.flatten(handle.target.clone(), None, Vec::new()));
    let mut simulation = handle.session.clone().lock_owned().await;
    let restart = match new_text {
        Some(flattening) => Some(flattening.await?.1),
        None => None,
    };

    let job = commands.jobs.run(call.display(TITLE), move |control| {
        if let Some(megabytes) = max_memory {
            simulation.session.set_max_memory(megabytes);
        }
        if let Some(flat) = restart {
            simulation.restart(flat, control)?;
        }
        if let Some(action) = action {
            simulation.apply(&action, control)?;
        }
        simulation.reach = reach.or(simulation.reach);
        simulation.view(since, control)
    });
    let view = job.await;
    if view.is_err() && exhaustion::has_stranded_work() {
        commands.simulations.stop(&call.argument)?;
    }
    Ok(handle.labelled(view??))
}

impl Simulation {
    fn apply(&mut self, action: &Action, control: &Control) -> Result<()> {
        let outcome = self.session.apply(action, control);
        outcome.map_err(|failure| self.session.shell().error(&failure))
    }

    fn restart(&mut self, flat: Flat, control: &Control) -> Result<()> {
        let outcome = self.session.restart(flat, control);
        outcome.map_err(|failure| self.session.shell().error(&failure))
    }

    fn view(&mut self, since: Option<u64>, control: &Control) -> Result<Value> {
        let view = self.session.view(control).and_then(|view| {
            let limit = self.session.max_memory();
            memory::within(limit, control, |it| self.with_steps(&view, since, it))
        });
        view.map_err(|failure| self.session.shell().error(&failure))
    }

    fn with_steps(
        &mut self,
        view: &View<Location>,
        since: Option<u64>,
        control: &Control,
    ) -> Outcome<Value> {
        let reach = self.reach.unwrap_or(usize::MAX);
        let window = self.session.window(view, reach, control)?;
        let trace = window.taken.iter().map(|it| it.label.as_str()).collect();
        let taken = window.taken.len();
        let sent = Sent {
            revision: self.sent.revision + 1,
            first: view.position - taken + 1,
            steps: [window.taken, window.undone].concat(),
        };
        let mut steps = self.listed(&sent, since == Some(self.sent.revision), control)?;
        let mut view = json!(view);

        view["trace"] = trace;
        view["future"] = Value::Array(steps.split_off(taken));
        view["steps"] = Value::Array(steps);
        view["revision"] = json!(sent.revision);
        exhaustion::require_sendable(&view, self.session.max_memory())?;
        self.sent = sent;
        Ok(view)
    }

    /// A step that the client has already is given as its number.
    fn listed(&self, next: &Sent, has_last_view: bool, control: &Control) -> Outcome<Vec<Value>> {
        let listed = |(number, step): (usize, &Arc<StepView<Location>>)| {
            control.check()?;
            if has_last_view && self.sent.holds(number, step) {
                return Ok(json!(number));
            }
            Ok(json!(**step))
        };
        (next.first..).zip(&next.steps).map(listed).collect()
    }
}

impl Sent {
    fn holds(&self, number: usize, step: &Arc<StepView<Location>>) -> bool {
        let index = number.checked_sub(self.first);
        let known = index.and_then(|index| self.steps.get(index));
        known.is_some_and(|known| Arc::ptr_eq(known, step))
    }
}
