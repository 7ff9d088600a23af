//! The runs that come with answers and failures. Each is taken in a simulation before it is given.

use procalg_lts::{Side, after};
use procalg_process::Run;
use procalg_simulate::{Ending, Follower};
use procalg_spec::{Control, Failure, FailureKind, Outcome};
use schemars::JsonSchema;
use serde::Serialize;

use super::simulation::{Start, Text};
use super::subject::Process;
use super::{Caveats, DeadlockGroup, Named, Replay, Shell, memory};

/// Why there is no answer, and what was found before that.
#[derive(Debug)]
pub struct Unfinished {
    pub failure: Failure,
    pub found: Option<Box<Found>>,
}

/// Its run is the one to the failure, if it has that.
#[derive(Debug, Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Found {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub deadlock_trace: Option<Vec<String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub deadlock_groups: Option<Vec<DeadlockGroup>>,
    /// A shortest run to the state in which the failure arose.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub trace: Option<Vec<String>>,
    /// Whose run it is, in a comparison.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub side: Option<Named<Side>>,
    #[serde(flatten)]
    pub caveats: Caveats,
    #[serde(flatten)]
    pub replay: Replay,
}

impl From<Failure> for Unfinished {
    fn from(failure: Failure) -> Self {
        Self {
            failure,
            found: None,
        }
    }
}

impl Process {
    /// How to open a run in the simulator.
    pub(super) fn start(&self, run: &Run, ending: Ending, control: &Control) -> Outcome<Start> {
        Ok(self.starts(&[(run.clone(), ending)], control)?.remove(0))
    }

    /// For runs of one search.
    pub(super) fn starts(&self, runs: &[(Run, Ending)], control: &Control) -> Outcome<Vec<Start>> {
        let (Some((first, _)), reader) = (runs.first(), Text(self.flat.clone())) else {
            return Ok(Vec::new());
        };
        let starts = memory::within(self.bounds.limits.max_memory, control, |control| {
            let mut follower = Follower::new(&self.explorer(control), first, &reader)?;
            let start =
                |(run, ending): &(Run, Ending)| Ok(self.along(follower.route(run, *ending)?));
            runs.iter().map(start).collect()
        });
        starts.map_err(|it| it.located(self.flat.spec()))
    }

    /// The failure of a search, with the run to it, or to a deadlock that was found before it.
    pub(super) fn unfinished(
        &self,
        failure: Failure,
        shell: &impl Shell,
        control: &Control,
    ) -> Unfinished {
        let (failure, deadlock) = (failure.located(self.flat.spec()), self.findings.deadlock());
        let is_secondary = deadlock.is_some() && failure.kind() == FailureKind::Limit;
        let own = self.findings.run_to(&failure).filter(|_| !is_secondary);
        let start = match (&own, &deadlock) {
            _ if failure.kind() == FailureKind::Cancelled => None,
            (Some(run), _) => self.start(run, Ending::Anything, control).ok(),
            (None, Some(run)) => self.start(run, Ending::Deadlock, control).ok(),
            (None, None) => None,
        };
        let Some(start) = start else {
            return failure.into();
        };
        let deadlock_trace = deadlock.as_ref().map(Run::trace);
        let context = deadlock_trace.as_ref().map(|trace| {
            let run = if own.is_none() { &start.shown() } else { trace };
            format!(
                "there is a deadlock {}, but the rest is not known",
                after(run)
            )
        });
        let found = Found {
            trace: own.as_ref().map(Run::trace),
            side: None,
            deadlock_groups: None,
            caveats: self.caveats().worded(shell),
            replay: shell.replay(start),
            deadlock_trace,
        };
        Unfinished {
            failure: context.into_iter().fold(failure, Failure::in_context),
            found: Some(Box::new(found)),
        }
    }
}
