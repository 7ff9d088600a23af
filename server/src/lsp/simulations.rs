//! The simulations that are running, each on the version of the text that it started with.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};

use procalg_analysis::Flat;
use procalg_spec::Control;
use serde_json::{Value, json};
use tower_lsp::jsonrpc::Result;

use super::commands::Target;
use super::errors;
use super::jobs::lock;
use super::places::Places;
use crate::commands::simulation::{Action, Session};

/// A client may forget to stop a simulation, so only the ones that were used last are kept.
const MAX_SIMULATIONS: usize = 16;

pub struct Simulation {
    pub id: u64,
    pub session: Session,
    pub places: Places,
}

/// The lock is fair, so the commands for one simulation run in the order in which they came.
#[derive(Clone)]
pub struct Handle {
    pub target: Target,
    pub simulation: Arc<tokio::sync::Mutex<Simulation>>,
}

#[derive(Default)]
pub struct Simulations(Mutex<Table>);

#[derive(Default)]
struct Table {
    /// The one that was used last is at the back.
    live: VecDeque<(u64, Handle)>,
    last_id: u64,
}

impl Simulations {
    pub fn new_id(&self) -> u64 {
        let mut table = lock(&self.0);
        table.last_id += 1;
        table.last_id
    }

    pub fn insert(&self, target: Target, simulation: Simulation) {
        let id = simulation.id;
        let simulation = Arc::new(tokio::sync::Mutex::new(simulation));
        let live = &mut lock(&self.0).live;
        live.push_back((id, Handle { target, simulation }));
        if live.len() > MAX_SIMULATIONS {
            live.pop_front();
        }
    }

    pub fn get(&self, id: &Value) -> Result<Handle> {
        let (id, handle) = self.take(id)?;
        lock(&self.0).live.push_back((id, handle.clone()));
        Ok(handle)
    }

    pub fn stop(&self, id: &Value) -> Result<()> {
        self.take(id).map(drop)
    }

    fn take(&self, id: &Value) -> Result<(u64, Handle)> {
        let live = &mut lock(&self.0).live;
        let index = live.iter().position(|(own, _)| id.as_u64() == Some(*own));
        index.and_then(|index| live.remove(index)).ok_or_else(|| {
            let message = format!(
                "There is no simulation {id}. It may have been stopped, or have made room: only \
                 the {MAX_SIMULATIONS} that were used last are kept. Start it again."
            );
            errors::refused("unknown-simulation", message)
        })
    }
}

impl Simulation {
    pub fn apply(&mut self, action: &Action, control: &Control) -> Result<()> {
        let outcome = self.session.apply(action, control);
        outcome.map_err(|failure| self.places.error(failure))
    }

    pub fn restart(&mut self, flat: Flat, mut places: Places, control: &Control) -> Result<()> {
        let outcome = self.session.restart(flat, control);
        outcome.map_err(|failure| places.error(failure))?;
        self.places = places;
        Ok(())
    }

    pub fn view(&mut self, target: &Target, control: &Control) -> Result<Value> {
        let view = self.session.view(control);
        let mut view = json!(view.map_err(|failure| self.places.error(failure))?);
        self.places.translate(&mut view);
        view["simulation"] = json!(self.id);
        target.add_to(&mut view);
        Ok(view)
    }
}
