//! The commands `procalg.simulation.*`.

use procalg_analysis::Flat;
use procalg_spec::Control;
use serde::Deserialize;
use serde_json::{Value, json};
use tower_lsp::jsonrpc::{Error, Result};

use super::commands::{Call, Commands};
use super::places::Places;
use crate::commands::simulation::{Action, Session, Start};

const TITLE: &str = "Simulating";

pub struct Simulation {
    session: Session,
    places: Places,
    /// How many steps either side of the current one a view lists; all of them if `None`.
    reach: Option<usize>,
}

#[derive(Deserialize)]
struct Window {
    reach: Option<usize>,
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
    let Window { reach } = call.parse()?;
    let (target, flat) = commands.flatten_target(call)?.await?;
    let mut places = commands.places(&flat);
    let job = commands.jobs.run(call.display(TITLE), move |control| {
        let session = Session::start(flat, &start, control);
        let session = session.map_err(|failure| places.error(failure))?;
        let mut simulation = Simulation {
            session,
            places,
            reach,
        };
        let view = simulation.view(control)?;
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
    let Window { reach } = call.parse()?;
    let new_text = (verb == "replay").then(|| commands.flatten(handle.target.clone(), None));
    let mut simulation = handle.session.clone().lock_owned().await;
    let restart = match new_text {
        Some(flattening) => Some(flattening.await?.1),
        None => None,
    };
    let restart = restart.map(|flat| (commands.places(&flat), flat));
    let job = commands.jobs.run(call.display(TITLE), move |control| {
        if let Some((places, flat)) = restart {
            simulation.restart(flat, places, control)?;
        }
        if let Some(action) = action {
            simulation.apply(&action, control)?;
        }
        simulation.reach = reach.or(simulation.reach);
        simulation.view(control)
    });
    Ok(handle.labelled(job.await??))
}

impl Simulation {
    fn apply(&mut self, action: &Action, control: &Control) -> Result<()> {
        let outcome = self.session.apply(action, control);
        outcome.map_err(|failure| self.places.error(failure))
    }

    fn restart(&mut self, flat: Flat, mut places: Places, control: &Control) -> Result<()> {
        let outcome = self.session.restart(flat, control);
        outcome.map_err(|failure| places.error(failure))?;
        self.places = places;
        Ok(())
    }

    fn view(&mut self, control: &Control) -> Result<Value> {
        let view = self.session.view(control);
        let mut view = view.map_err(|failure| self.places.error(failure))?;
        let length = view.position + view.future.len();
        if let Some(reach) = self.reach {
            let earlier = view.position.saturating_sub(reach);
            view.trace.drain(..earlier);
            view.steps.drain(..earlier);
            view.future.truncate(reach);
        }
        let mut view = json!(view);
        view["length"] = json!(length);
        self.places.translate(&mut view);
        Ok(view)
    }
}
