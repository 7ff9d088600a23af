//! Several deadlocks of a process, grouped by who waits for what.

use indexmap::IndexMap;
use procalg_simulate::{Ending, Follower};
use procalg_spec::{Control, Outcome};
use schemars::JsonSchema;
use serde::Serialize;

use super::simulation::Text;
use super::subject::Process;
use super::{Replay, Shell, memory};

/// Deadlocks in which the same components wait to do the same actions, whatever the data.
#[derive(Debug, Serialize, JsonSchema)]
pub struct DeadlockGroup {
    /// A sentence for each component that has not ended, in the first of the deadlocks.
    pub waiting: Vec<String>,
    /// Each waits for the next, and the last for the first. Empty if no cycle was found.
    pub cycle: Vec<String>,
    /// The nearest first.
    pub deadlocks: Vec<Deadlock>,
}

#[derive(Debug, Serialize, JsonSchema)]
pub struct Deadlock {
    /// A shortest run to it.
    pub trace: Vec<String>,
    pub waiting: Vec<String>,
    #[serde(flatten)]
    pub replay: Replay,
}

impl Process {
    /// Of the deadlocks that the last search has kept.
    pub(super) fn deadlock_groups(
        &self,
        shell: &impl Shell,
        control: &Control,
    ) -> Outcome<Vec<DeadlockGroup>> {
        let (Some(first), reader) = (self.findings.deadlock(), Text(self.flat.clone())) else {
            return Ok(Vec::new());
        };
        let groups = memory::within(self.bounds.limits.max_memory, control, |control| {
            let mut follower = Follower::new(&self.explorer(control), &first, &reader)?;
            let mut groups = IndexMap::new();
            for run in [&first]
                .into_iter()
                .chain(&self.findings.further_deadlocks())
            {
                let route = follower.route(run, Ending::Deadlock)?;
                let why = follower.deadlock(&route)?;
                let group = groups.entry(why.pattern).or_insert_with(|| DeadlockGroup {
                    waiting: why.waiting.clone(),
                    cycle: why.cycle,
                    deadlocks: Vec::new(),
                });
                group.deadlocks.push(Deadlock {
                    trace: run.trace(),
                    waiting: why.waiting,
                    replay: shell.replay(self.along(route)),
                });
            }
            Ok(groups.into_values().collect())
        });
        groups.map_err(|it| it.located(self.flat.spec()))
    }
}
