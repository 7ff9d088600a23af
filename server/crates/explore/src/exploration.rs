//! Lists all states of a model, and finds its nearest deadlocks.

use procalg_spec::{Failure, FailureKind, Outcome};

use crate::search::{Run, Search};
use crate::sink::{Numbering, Sink};
use crate::worker::{Chunk, Place, Report, Task};
use crate::{Handle, Model, Source, Vector};

#[derive(Default)]
pub struct Exploration {
    pub states: u64,
    pub transitions: u64,
    pub deadlocks: u64,
    /// A shortest run to a deadlock.
    pub deadlock: Option<Run>,
    /// Shortest runs to the next nearest ones, as many as were wanted.
    pub further_deadlocks: Vec<Run>,
    pub valid_ends: u64,
    /// If not, there is more than was counted.
    pub is_complete: bool,
    pub stop: Option<Stop>,
}

/// Whether a state without steps is a valid end, and so no deadlock.
pub type EndTest<'a, M> = &'a mut dyn FnMut(&mut M, Vector<'_>) -> Outcome<bool>;

/// What is done with the states that have no step.
pub struct Inquiry<'a, M> {
    pub is_valid: Option<EndTest<'a, M>>,
    /// To how many deadlocks after the first a run is wanted.
    pub further: usize,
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
        mut inquiry: Inquiry<'_, S::Model>,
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
            let mut done = self.count(&level, &mut report, &mut inquiry, &mut exploration);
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
        inquiry: &mut Inquiry<'_, S::Model>,
        exploration: &mut Exploration,
    ) -> Result<(), Stop> {
        exploration.states += level.iter().map(|it| it.states.len() as u64).sum::<u64>();
        exploration.transitions += report.transitions;
        let mut deadlocks = std::mem::take(&mut report.deadlocks);
        if let Some(is_valid) = &mut inquiry.is_valid {
            for (chunk, rank) in std::mem::take(&mut deadlocks) {
                self.shared.budget.control.check()?;
                match self.read(level[chunk].states[rank], &mut **is_valid)? {
                    true => exploration.valid_ends += 1,
                    false => deadlocks.push((chunk, rank)),
                }
            }
        }
        exploration.deadlocks += deadlocks.len() as u64;
        let known = exploration.deadlock.iter().len() + exploration.further_deadlocks.len();
        let wanted = inquiry.further.saturating_add(1) - known;
        for state in self.firsts_of(level, deadlocks, wanted) {
            let run = self.run_to(state, Task::default());
            let run = run.or_else(|it| report.abortion.clone().map_or(Err(it), Err))?;
            match exploration.deadlock {
                None => exploration.deadlock = Some(run),
                Some(_) => exploration.further_deadlocks.push(run),
            }
        }
        self.require_whole(level, report, Task::default())
    }

    /// Up to `count` of some states of a level, in an order that does not depend on the threads.
    fn firsts_of(&mut self, level: &[Chunk], places: Vec<Place>, count: usize) -> Vec<Handle> {
        if count == 0 {
            return Vec::new();
        }
        let mut states = Vec::from_iter(places.iter().map(|it| level[it.0].states[it.1]));
        let first = self.first_of(level, places);
        states.retain(|&it| count > 1 && Some(it) != first);
        states.sort_by_cached_key(|&it| self.read(it, |model, state| model.content_hash(state)));
        first.into_iter().chain(states).take(count).collect()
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
