//! Lists the states of a process.

use std::io::{Seek, Write};
use std::sync::Arc;

use procalg_explore::{AutSink, Cluster, EndTest, Inquiry, LtsSink, Search, Sink, Stop, Vector};
use procalg_lts::{
    Budget, Equivalence, Labels, Lts, Network, Pace, Reduced, Reducer, Relation, System, UNPACED,
};
use procalg_spec::{Code, Failure, FailureKind, Outcome, ProcessId, Specification};

use crate::ends::{Ends, Judge};
use crate::labels::LabelTable;
use crate::model::{ProcessModel, ProcessSource};
use crate::network::Anatomy;
use crate::solver::{Bounds, ValuesFor};
use crate::state::State;
use crate::stepper::{Purpose, Stepper};
use crate::{Findings, Run, Spaces, StateSpace};

/// A process, and how far to explore it.
#[derive(Clone)]
pub struct Explorer {
    pub spec: Arc<Specification>,
    /// It has no parameters.
    pub process: ProcessId,
    pub bounds: Bounds,
    pub budget: Budget,
    /// 0 for one on each core.
    pub threads: usize,
    pub findings: Findings,
    /// The processes whose calls stay in the states, so that a tool can ask where components stand.
    pub watched: Vec<ProcessId>,
    pub ends: Ends,
    /// The machines that list the states, or search for an observer, in place of this one.
    pub cluster: Option<Arc<dyn Cluster>>,
    /// Where the states are kept for further questions about the process.
    pub spaces: Option<Spaces>,
}

/// The size of a state space, and its deadlocks.
#[derive(Clone, Debug, Default)]
pub struct Summary {
    pub states: u64,
    pub transitions: u64,
    pub deadlocks: u64,
    /// It is a shortest one, unless the components were reduced first.
    pub deadlock: Option<Run>,
    /// If not, the search stopped after a deadlock, and there is more than was counted.
    pub is_complete: bool,
    /// The counts are those of a quotient with all actions hidden, which was made in place of a search.
    pub is_reduced: bool,
}

/// Up to this many states, reducing components first does not pay.
const SMALL_STATE_SPACE: usize = 20_000;

impl Explorer {
    /// On one thread of this machine, with no values for open steps.
    pub fn new(spec: Arc<Specification>, process: ProcessId, budget: Budget) -> Self {
        Self {
            spec,
            process,
            bounds: Bounds::default(),
            budget,
            threads: 1,
            findings: Findings::default(),
            watched: Vec::new(),
            ends: Ends::default(),
            cluster: None,
            spaces: None,
        }
    }

    /// Keeps no transitions.
    pub fn count(&self) -> Outcome<Summary> {
        Ok(self.search(None, None)?.0)
    }

    /// As [`Self::count`], but a large or infinite state space is left once it has shown a deadlock.
    pub fn count_until_deadlock(&self) -> Outcome<Summary> {
        let search = |it: &Self| it.search_for_deadlock();
        self.racing(search, Self::deadlock_by_parts)
    }

    /// Whether there is a deadlock, by reducing the components with all actions hidden. `None` if the
    /// process has no such components.
    pub fn deadlock_by_parts(&self, pace: Pace<'_>) -> Outcome<Option<Summary>> {
        let mut space = self.system()?;
        let Some(network) = space.network(pace)? else {
            return Ok(None);
        };
        let relation = Equivalence::DivergenceBranching;
        let mut reduced = Reduced::new(network, &|_| true, relation, pace, &self.budget)?;
        let deadlock = reduced.deadlock(&mut space, &self.budget)?;
        Ok(Some(Summary {
            states: reduced.lts.state_count() as u64,
            transitions: reduced.lts.transition_count() as u64,
            deadlocks: deadlock.is_some().into(),
            is_complete: deadlock.is_none(),
            is_reduced: true,
            deadlock: deadlock.map(|it| space.run(&it)),
        }))
    }

    /// Writes the transitions as they are found, as an [`AutWriter`](procalg_lts::AutWriter) does.
    pub fn write_aut(&self, out: impl Write + Seek, silent: &str) -> Outcome<Summary> {
        let mut sink = AutSink::new(out, silent, &self.budget.control)?;
        let (summary, labels) = self.search(Some(&mut sink), None)?;
        sink.finish(summary.states as usize, &labels)?;
        Ok(summary)
    }

    pub fn lts(&self) -> Outcome<Lts> {
        Ok(self.listed()?.0)
    }

    pub fn listed(&self) -> Outcome<(Lts, Summary)> {
        let mut sink = LtsSink::default();
        let (summary, labels) = self.search(Some(&mut sink), None)?;
        Ok((sink.finish(summary.states as usize, labels), summary))
    }

    /// The smallest state space that is equivalent to that of the process. The deadlocks of the
    /// summary are those of the process, and count as one.
    pub fn reduced(&self, equivalence: Equivalence, reduce: Reducer) -> Outcome<(Lts, Summary)> {
        let (lts, deadlock) = self.listed_or_composed(equivalence)?;
        let quotient = reduce(lts, equivalence, &self.budget)?;
        let summary = Summary {
            states: quotient.state_count() as u64,
            transitions: quotient.transition_count() as u64,
            deadlocks: deadlock.is_some().into(),
            is_complete: true,
            is_reduced: false,
            deadlock,
        };
        Ok((quotient, summary))
    }

    fn listed_or_composed(&self, equivalence: Equivalence) -> Outcome<(Lts, Option<Run>)> {
        let list = |explorer: &Self| {
            explorer
                .listed()
                .map(|(lts, summary)| (lts, summary.deadlock))
        };
        if equivalence != Equivalence::Strong && self.budget.max_states > SMALL_STATE_SPACE {
            let mut trial = self.clone();
            trial.budget.max_states = SMALL_STATE_SPACE;
            match list(&trial) {
                Err(failure) if failure.code == Code::StateLimit => {}
                listed => return listed,
            }
            if let Some(composed) = self.composed(equivalence)? {
                return Ok(composed);
            }
        }
        list(self)
    }

    /// An equivalent state space, made by reducing the components first, and a run of the process to
    /// a deadlock. `None` if the process has no such components.
    pub fn composed(&self, equivalence: Equivalence) -> Outcome<Option<(Lts, Option<Run>)>> {
        let mut space = self.system()?;
        let Some(network) = space.network(UNPACED)? else {
            return Ok(None);
        };
        // Endless silent steps must not come to look like a deadlock.
        let is_weak = !Relation::Equivalence(equivalence).sees_silent_steps();
        let finer = if is_weak {
            Equivalence::DivergenceBranching
        } else {
            Equivalence::Strong
        };
        let mut reduced = match Reduced::new(network, &|_| false, finer, UNPACED, &self.budget) {
            // Few of the ways in which the components could communicate may be reachable.
            Err(failure) if failure.code == Code::NetworkLimit => return Ok(None),
            reduced => reduced?,
        };
        if let Some(known) = self.findings.deadlock() {
            return Ok(Some((reduced.lts, Some(known))));
        }
        let deadlock = reduced.deadlock(&mut space, &self.budget)?;
        Ok(Some((reduced.lts, deadlock.map(|it| space.run(&it)))))
    }

    /// The states, made when they are asked for.
    pub fn system(&self) -> Outcome<StateSpace> {
        StateSpace::new(ProcessSource::new(self, false))
    }

    /// The same, for a path: the label of a silent step says what it hides.
    pub fn path_system(&self) -> Outcome<StateSpace> {
        StateSpace::new(ProcessSource::new(self, true))
    }

    /// The state spaces of the components and the operators between them, if each component has a
    /// small state space of its own.
    pub(crate) fn network(
        &self,
        labels: LabelTable,
        pace: Pace<'_>,
    ) -> Outcome<Option<(Network, Labels, Anatomy)>> {
        // Which of those an input takes depends on the name that it has in the end.
        if self
            .bounds
            .values
            .iter()
            .any(|it| matches!(it.0, ValuesFor::Input(_)))
        {
            return Ok(None);
        }
        // A quotient has lost its calls, and its deadlocks count as one.
        if self.cluster.is_some() || !self.watched.is_empty() || !self.ends.is_default() {
            return Ok(None);
        }
        let findings = Findings::default();
        let (stepper, initial) = self.start(&findings)?;
        if stepper.solver.may_meet_formals() {
            return Ok(None);
        }
        let span = self.spec.processes[self.process].declaration.span;
        let network = crate::network::network(stepper, (initial, span), labels, pace)?;
        Ok(network.inspect(|_| self.findings.adopt(&findings)))
    }

    pub(crate) fn start(&self, findings: &Findings) -> Outcome<(Stepper, State)> {
        let mut stepper = self.stepper(findings)?;
        let initial = stepper.start(self.process)?;
        Ok((stepper, initial))
    }

    pub(crate) fn stepper(&self, findings: &Findings) -> Outcome<Stepper> {
        let (spec, control) = (Arc::clone(&self.spec), self.budget.control.clone());
        let mut stepper = Stepper::with_purpose(spec, &self.bounds, control, Purpose::Exploration)?;
        stepper.solver.findings = findings.clone();
        stepper.watched.processes.clone_from(&self.watched);
        Ok(stepper)
    }

    pub(crate) fn search_for_deadlock(&self) -> Outcome<Summary> {
        let may_share = self.spaces.is_some() && self.cluster.is_none() && self.ends.is_default();
        if may_share && let Some(summary) = self.system()?.count_kept(SMALL_STATE_SPACE)? {
            return Ok(summary);
        }
        Ok(self.search(None, Some(SMALL_STATE_SPACE))?.0)
    }

    /// Whether nobody waits any more for what was found before the failure.
    pub(crate) fn is_abandoned(&self, failure: &Failure) -> bool {
        failure.kind() == FailureKind::Cancelled && !self.budget.control.is_overdue()
    }

    /// The failure of a search, whose run goes to the findings.
    pub(crate) fn noted(
        &self,
        Stop { failure, run }: Stop,
        search: &mut Search<ProcessSource>,
    ) -> Failure {
        if let Some(run) = run.filter(|_| failure.kind() != FailureKind::Cancelled) {
            self.findings.note_failure(&failure, Run::new(search, &run));
        }
        failure
    }

    fn search(
        &self,
        sink: Option<&mut dyn Sink>,
        enough: Option<usize>,
    ) -> Outcome<(Summary, Labels)> {
        let source = Arc::new(ProcessSource::new(self, false));
        let mut search = Search::new(
            Arc::clone(&source),
            self.budget.clone(),
            self.threads,
            "exploring",
        )?;
        let mut is_valid = Judge::of(&source).map(|mut judge| {
            move |model: &mut ProcessModel, state: Vector<'_>| judge.accepts(model, state)
        });
        let inquiry = Inquiry {
            is_valid: is_valid.as_mut().map(|it| it as EndTest<'_, _>),
            further: self.ends.further,
        };
        let found = match &self.cluster {
            Some(cluster) => search.explore_on(&**cluster, sink)?,
            None => search.explore(sink, enough, inquiry),
        };
        let further = found
            .further_deadlocks
            .iter()
            .map(|it| Run::new(&mut search, it));
        self.findings.note_ends(further.collect(), found.valid_ends);
        self.findings.note_statistics(search.statistics());
        let deadlock = found.deadlock.map(|it| Run::new(&mut search, &it));
        deadlock
            .iter()
            .for_each(|it| self.findings.note_deadlock(it));
        let is_enough = enough.is_some() && deadlock.is_some();
        if let Some(stop) = found
            .stop
            .filter(|it| !is_enough || self.is_abandoned(&it.failure))
        {
            return Err(self.noted(stop, &mut search));
        }
        let summary = Summary {
            states: found.states,
            transitions: found.transitions,
            deadlocks: found.deadlocks,
            is_complete: found.is_complete,
            is_reduced: false,
            deadlock,
        };
        Ok((summary, search.labels()))
    }
}
