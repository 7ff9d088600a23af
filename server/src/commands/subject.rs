//! What a question is asked about: a process of a specification, or a stored state space.

use std::path::Path;
use std::sync::{Arc, OnceLock};

use procalg_analysis::Flat;
use procalg_cluster::Workers;
use procalg_lts::{Budget, Lts, SILENT_LABEL};
use procalg_process::{Explorer, Findings, pruned};
use procalg_simulate::Route;
use procalg_spec::{
    Code, Control, Failure, Outcome, ProcessId, Specification, Warning, comma_separated,
};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Shell;
use super::bounds::Bounds;
use super::caveats::Gathered;
use super::simulation::Start;
use super::values::read_values;
use crate::files;

#[derive(Clone, Copy)]
pub enum Subject<'a> {
    /// `None` is the initial process.
    Process(&'a Flat, Option<&'a str>),
    /// An `.aut` file.
    Stored(&'a Path),
}

/// Which steps are silent, besides `tau`.
#[derive(Clone, Debug, Default, clap::Args, Deserialize, Serialize, JsonSchema)]
#[command(next_help_heading = "Silent steps")]
pub struct Silence {
    /// Make these actions silent first
    #[arg(long, value_name = "ACTIONS")]
    #[serde(default)]
    tau: Vec<String>,
    /// The label that is silent besides tau [default: i, unless the file has tau]
    #[arg(long, value_name = "LABEL")]
    pub internal: Option<String>,
}

/// A process that has been read, with the values for its open steps.
pub(super) struct Process {
    /// The specification of the module that it belongs to.
    pub flat: Flat,
    /// The same, without the other side of a comparison.
    pub own_flat: Flat,
    pub findings: Findings,
    text: Option<String>,
    id: ProcessId,
    /// What of the specification the tools are given.
    spec: OnceLock<Arc<Specification>>,
    /// It shares its specification with the other side of a comparison.
    is_paired: bool,
    pub bounds: Bounds,
    values: procalg_process::Bounds,
    pub workers: Option<Arc<Workers>>,
}

/// An `.aut` file that has been read.
pub(super) struct Stored {
    pub lts: Lts,
    /// The actions to hide, or to take for the silent step, that it does not have.
    pub absent: Vec<String>,
}

impl Silence {
    /// Refuses what would be of no effect on the subjects.
    pub(super) fn require_stored<S: Shell>(&self, subjects: &[Subject<'_>]) -> Outcome<()> {
        let message = match self {
            _ if subjects.iter().any(|it| it.flat().is_none()) => return Ok(()),
            Self { tau, .. } if !tau.is_empty() => {
                format!(
                    "`{}` is for .aut files; hide in the process instead",
                    S::option("tau")
                )
            }
            Self {
                internal: Some(_), ..
            } => format!("`{}` is for .aut files", S::option("internal")),
            _ => return Ok(()),
        };
        Err(Failure::new(Code::Usage, message))
    }

    /// For a command that hides by itself.
    pub(super) fn without_hiding(&self) -> Self {
        Self {
            tau: Vec::new(),
            internal: self.internal.clone(),
        }
    }

    pub(super) fn hidden(&self) -> Vec<String> {
        let names = self.tau.iter().flat_map(|it| comma_separated(it));
        names
            .filter(|it| !it.is_empty())
            .map(str::to_owned)
            .collect()
    }
}

impl<'a> Subject<'a> {
    pub fn stored(path: &'a Path, process: Option<&str>) -> Outcome<Self> {
        let Some(process) = process else {
            return Ok(Self::Stored(path));
        };
        let message = format!(
            "{} is a state space, so it has no process `{process}`",
            path.display()
        );
        Err(Failure::new(Code::Usage, message))
    }

    pub fn flat(self) -> Option<&'a Flat> {
        match self {
            Self::Process(flat, _) => Some(flat),
            Self::Stored(_) => None,
        }
    }

    pub(super) fn name(self) -> String {
        match self {
            Self::Process(_, Some(process)) => process.to_owned(),
            Self::Process(_, None) => "the initial process".to_owned(),
            Self::Stored(path) => path.display().to_string(),
        }
    }
}

impl Process {
    pub fn new(flat: &Flat, text: Option<&str>, bounds: &Bounds) -> Outcome<Self> {
        Self::unbounded(flat, text)?.within(bounds)
    }

    pub fn unbounded(flat: &Flat, text: Option<&str>) -> Outcome<Self> {
        let mut flat = flat.clone();
        Ok(Self {
            id: flat.process_or_initial(text)?,
            own_flat: flat.clone(),
            flat,
            spec: OnceLock::new(),
            is_paired: false,
            findings: Findings::default(),
            text: text.map(str::to_owned),
            bounds: Bounds::default(),
            values: Default::default(),
            workers: None,
        })
    }

    pub fn within(self, bounds: &Bounds) -> Outcome<Self> {
        let flat = self
            .flat
            .admitting(|flat| read_values(flat, &bounds.values));
        Ok(Self {
            values: read_values(&flat, &bounds.values)?,
            spec: OnceLock::new(),
            flat,
            bounds: bounds.clone(),
            ..self
        })
    }

    /// Two processes of one module come to share a specification, so that their labels are compared
    /// by what they are and not by how they are spelt.
    pub fn share_specification(&mut self, other: &mut Self) -> Outcome<()> {
        if self.flat.has_tables_of(&other.flat) {
            other.id = self.flat.process_or_initial(other.text.as_deref())?;
            other.flat = self.flat.clone();
            (self.is_paired, other.is_paired) = (true, true);
        }
        Ok(())
    }

    pub fn explorer(&self, control: &Control) -> Explorer {
        Explorer {
            spec: Arc::clone(self.spec.get_or_init(|| match self.is_paired {
                true => Arc::clone(self.flat.spec()),
                false => pruned(self.flat.spec(), self.id),
            })),
            process: self.id,
            bounds: self.values.clone(),
            budget: self.bounds.limits.budget(control),
            threads: match self.workers {
                Some(_) => 1,
                None => self.bounds.limits.threads(),
            },
            findings: self.findings.clone(),
            watched: Vec::new(),
            ends: Default::default(),
            spaces: self.bounds.spaces.clone(),
            cluster: self.workers.clone().map(|it| it as _),
        }
    }

    /// How to simulate it along a route.
    pub fn along(&self, route: Route) -> Start {
        Start::along(self.text.clone(), route, &self.bounds)
    }

    /// What the work on it so far rests on.
    pub fn caveats(&self) -> Gathered {
        let is_used = |entry: &&String| {
            let values = read_values(&self.flat, std::slice::from_ref(entry)).unwrap_or_default();
            values
                .values
                .iter()
                .any(|it| self.findings.has_used_bounds(it.0))
        };
        let warnings = self.findings.warnings().into_iter();
        Gathered {
            values: self.bounds.values.iter().filter(is_used).cloned().collect(),
            warnings: warnings.map(|it| it.located(self.flat.spec())).collect(),
        }
    }
}

impl Stored {
    pub fn read(path: &Path, silence: &Silence, budget: &Budget) -> Outcome<Self> {
        let (name, internal) = (path.to_string_lossy(), silence.internal.as_deref());
        let lts = procalg_lts::read_aut(files::open(path)?, &name, internal, budget)?;
        let unseen = silence
            .internal
            .iter()
            .filter(|it| *it != SILENT_LABEL && lts.labels().internal().is_none());
        let unseen: Vec<&String> = unseen.collect();
        let hidden = silence.hidden();
        let (lts, absent) = match hidden.is_empty() {
            true => (lts, Vec::new()),
            false => lts.hide(&hidden)?,
        };
        let absent = unseen.into_iter().chain(absent).cloned().collect();
        Ok(Self { lts, absent })
    }
}

pub(super) fn nothing_to_hide(name: &String) -> Warning {
    Warning::new(
        Code::AbsentLabel,
        format!("no step has the action `{name}`, so it hides nothing"),
    )
}
