//! The request that starts a simulation.

use std::path::{Path, PathBuf};

use procalg_analysis::Flat;
use procalg_simulate::{Route, TraceFile};
use procalg_spec::Outcome;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::replay::{read_trace, write_trace};
use super::{Configuration, Snapshot};
use crate::commands::{Bounds, Count, Limits};

/// What to simulate, and the run to begin with.
#[derive(Clone, Debug, Default, clap::Args, Deserialize, Serialize, JsonSchema)]
#[serde(default, rename_all = "camelCase")]
pub struct Start {
    /// Any process expression [default: that of the loaded trace, or the initial process]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub process: Option<String>,
    /// Find a run with these labels, or exit with 1 if there is none; may repeat
    #[arg(id = "steps", long = "step", value_name = "LABEL")]
    pub trace: Vec<String>,
    /// Let silent steps come before each label
    #[arg(long)]
    pub weak: bool,
    /// Which step is meant, where its label does not tell.
    #[arg(skip)]
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub choices: Vec<StepChoice>,
    /// Replay a saved trace first
    #[arg(long = "load", value_name = "PATH")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub trace_file: Option<PathBuf>,
    /// What an earlier simulation watched. Names that this one lacks are dropped, with a note.
    #[arg(skip)]
    #[serde(skip_serializing)]
    pub watch: Option<Configuration>,
    /// Takes the place of the process, the traces, `watch` and `values`.
    #[arg(skip)]
    #[serde(skip_serializing)]
    pub snapshot: Option<Snapshot>,
    /// The values of open steps, as SORT=t1,t2 or SORT=0..2 (in ACS: 0,1 or INPUT=0,1); may repeat
    #[arg(
        long,
        value_name = "SORT=TERMS",
        allow_hyphen_values = true,
        help_heading = "Bounds"
    )]
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub values: Vec<String>,
    /// Stop the search for a run with exit code 3 past this many states [default: 1000000]
    #[arg(long, value_name = "N", help_heading = "Bounds")]
    #[serde(skip_serializing)]
    pub max_states: Option<Count>,
    /// Stop with exit code 3 if one command takes more megabytes [default: 2/3 of the free memory]
    #[arg(long, value_name = "MB", help_heading = "Bounds")]
    #[serde(skip_serializing)]
    pub max_memory: Option<Count>,
}

/// What a trace file says of a step besides its label.
#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(default)]
pub struct StepChoice {
    /// An index into the trace.
    step: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    hides: Option<String>,
    /// Among the steps that fit, from 0.
    rank: usize,
    /// The name and the value of each open variable.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    values: Vec<[String; 2]>,
}

impl Start {
    pub(in crate::commands) fn along(
        process: Option<String>,
        route: Route,
        bounds: &Bounds,
    ) -> Self {
        let mut start = Self {
            process,
            values: bounds.values.clone(),
            ..Self::default()
        };
        for (step, waypoint) in route.waypoints.into_iter().enumerate() {
            let values = waypoint.values.into_iter().map(Into::into).collect();
            let choice = StepChoice {
                step,
                hides: waypoint.hidden,
                rank: waypoint.rank,
                values,
            };
            if choice
                != (StepChoice {
                    step,
                    ..StepChoice::default()
                })
            {
                start.choices.push(choice);
            }
            start.trace.push(waypoint.label);
        }
        start
    }

    pub(super) fn route(&self) -> Route {
        let mut route = Route::labelled(&self.trace, self.weak);
        for choice in &self.choices {
            if let Some(waypoint) = route.waypoints.get_mut(choice.step) {
                (waypoint.hidden, waypoint.rank) = (choice.hides.clone(), choice.rank);
                waypoint.values = choice.values.iter().cloned().map(Into::into).collect();
            }
        }
        route
    }

    pub fn has_silent_steps(&self) -> bool {
        self.trace
            .iter()
            .any(|it| it == "tau" || it.starts_with("tau(") && it != "tau()")
    }

    /// The labels for a person: a silent step is `tau(a)` if it hides `a`.
    pub fn shown(&self) -> Vec<String> {
        let waypoints = self.route().waypoints.into_iter();
        waypoints
            .map(|it| {
                it.hidden
                    .map_or(it.label, |hidden| format!("tau({hidden})"))
            })
            .collect()
    }

    /// Writes its run as a trace file.
    pub fn save(&self, flat: &Flat, path: &Path) -> Outcome<()> {
        // The process may be of another module.
        let mut flat = flat.clone();
        flat.process_or_initial(self.process.as_deref())?;
        write_trace(&flat, self.process.clone(), self.route(), path)
    }

    /// To be called once, as the file may be a pipe.
    pub fn read_trace_file(&self) -> Outcome<Option<TraceFile>> {
        self.trace_file.as_deref().map(read_trace).transpose()
    }

    pub(super) fn bounds(&self) -> Bounds {
        let limits = Limits {
            max_states: self.max_states,
            max_memory: self.max_memory,
            threads: None,
        };
        Bounds {
            values: self.values.clone(),
            limits,
            spaces: None,
        }
    }
}
