//! A simulation as data, from which another server opens it again.

use procalg_analysis::Flat;
use procalg_simulate::{Route, TraceFile};
use procalg_spec::{Control, Outcome};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Bounds, Configuration, Session};
use crate::commands::{Named, Shell, memory};

/// A client keeps it whole, and does not look into it.
#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[schemars(rename = "SimulationSnapshot")]
pub struct Snapshot {
    /// The steps taken, as the text of a trace file.
    taken: String,
    /// The steps undone, likewise.
    undone: String,
    watch: Configuration,
    values: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    seed: Option<u64>,
}

impl<S: Shell> Session<S> {
    pub fn snapshot(&mut self, control: &Control) -> Outcome<Snapshot> {
        let routes = memory::within(self.max_memory(), control, |it| self.routes(it))?;
        let [taken, undone] = routes.map(|route| {
            let file = TraceFile {
                module: None,
                process: self.process.clone(),
                route,
            };
            file.to_string()
        });
        let watch = &self.simulation.watch;
        Ok(Snapshot {
            taken,
            undone,
            watch: Configuration {
                breakpoints: Some(watch.breakpoints()),
                traced: Some(watch.traced()),
                mode: Some(Named(watch.mode)),
            },
            values: self.bounds.values.clone(),
            seed: self.seed,
        })
    }

    /// Steps that this text does not allow are replayed after the next edit.
    pub(super) fn reopen(
        flat: Flat,
        snapshot: &Snapshot,
        mut bounds: Bounds,
        shell: S,
        control: &Control,
    ) -> Outcome<Self> {
        let taken = TraceFile::parse(&snapshot.taken, "the snapshot")?;
        let undone = TraceFile::parse(&snapshot.undone, "the snapshot")?;
        let routes: [Route; 2] = [taken.route, undone.route];
        bounds.values.clone_from(&snapshot.values);
        let mut session = Self::new(flat, taken.process, bounds, shell, control)?;
        let followed = session.follow(&routes[0]);
        followed.map_err(|failure| failure.located(session.spec()))?;
        session.take_up_undone(routes)?;
        session.inherit(&snapshot.watch)?;
        session.seed = snapshot.seed;
        Ok(session)
    }
}
