//! Lists all states of a model, and finds its nearest deadlock.

use procalg_spec::{Failure, FailureKind, Outcome};

use crate::Source;
use crate::search::{Run, Search};
use crate::sink::{Numbering, Sink};
use crate::worker::{Chunk, Report, Task};

#[derive(Default)]
pub struct Exploration {
    pub states: u64,
    pub transitions: u64,
    pub deadlocks: u64,
    /// A shortest run to a deadlock.
    pub deadlock: Option<Run>,
    /// If not, there is more than was counted.
    pub is_complete: bool,
    pub stop: Option<Stop>,
}

/// Why a search has not ended.
pub struct Stop {
    pub failure: Failure,
    /// A shortest run to the state in which it arose, if it is about one.
    pub run: Option<Run>,
}

impl From<Failure> for Stop {
    fn from(failure: Failure) -> Self {
        Self { failure, run: None }
    }
}

impl<S: Source> Search<S> {
    /// Gives the transitions to the sink, in order of their sources. Once a deadlock is known, it
    /// goes on only while it has no more than `enough` states.
    pub fn explore(
        &mut self,
        mut sink: Option<&mut dyn Sink>,
        enough: Option<usize>,
    ) -> Exploration {
        let mut exploration = Exploration::default();
        let mut numbering = sink.is_some().then(|| Numbering::new(&self.frontier));
        while !self.frontier.is_empty() {
            if exploration.deadlock.is_some()
                && enough.is_some_and(|it| self.shared.store.len() > it)
            {
                return exploration;
            }
            let level = std::mem::take(&mut self.frontier);
            let task = Task {
                keeps_rows: sink.is_some(),
                observation: None,
            };
            let kept = sink.as_ref().map_or(0, |it| it.bytes())
                + numbering.as_ref().map_or(0, Numbering::bytes);
            let mut report = self.expand(&level, task, kept);
            self.levels += 1;
            let mut done = self.count(&level, &mut report, &mut exploration);
            if let (Ok(()), Some(sink), Some(numbering)) = (&done, &mut sink, &mut numbering) {
                done = numbering
                    .deliver(report.rows, &self.frontier, *sink, &*self.source)
                    .map_err(Stop::from);
            }
            if let Err(stop) = done {
                exploration.stop = Some(stop);
                return exploration;
            }
        }
        exploration.is_complete = true;
        exploration
    }

    fn count(
        &mut self,
        level: &[Chunk],
        report: &mut Report,
        exploration: &mut Exploration,
    ) -> Result<(), Stop> {
        exploration.states += level.iter().map(|it| it.states.len() as u64).sum::<u64>();
        exploration.transitions += report.transitions;
        exploration.deadlocks += report.deadlocks.len() as u64;
        if exploration.deadlock.is_none() {
            let deadlock = self.first_of(level, std::mem::take(&mut report.deadlocks));
            let run = deadlock
                .map(|it| self.run_to(it, Task::default()))
                .transpose();
            exploration.deadlock =
                run.or_else(|it| report.abortion.clone().map_or(Err(it), Err))?;
        }
        self.require_whole(level, report, Task::default())
    }

    /// Fails if some state of the level has no steps to give, or a limit has ended it.
    pub(crate) fn require_whole(
        &mut self,
        level: &[Chunk],
        report: &mut Report,
        task: Task<'_>,
    ) -> Result<(), Stop> {
        if let Some(failure) = report
            .abortion
            .take_if(|it| it.kind() == FailureKind::Cancelled)
        {
            return Err(failure.into());
        }
        if let Some(((chunk, rank), failure)) = report.failure.take() {
            let run: Outcome<Run> = self.run_to(level[chunk].states[rank], task);
            return Err(Stop {
                failure,
                run: run.ok(),
            });
        }
        match report.abortion.take().or_else(|| self.state_limit()) {
            Some(limit) => Err(self.blame(limit).into()),
            None => Ok(()),
        }
    }
}
