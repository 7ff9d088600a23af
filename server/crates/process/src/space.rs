//! The states of a process, made when a tool asks for them.

mod paths;
mod sharing;
mod walks;

use std::sync::Arc;

use procalg_explore::{OnDemand, Search, Stop};
use procalg_lts::{
    Budget, Call, LabelId, Labels, Network, Observed, Observer, Pace, Passage, StateId, Step,
    System,
};
use procalg_spec::{Failure, Outcome};

use crate::labels::LabelTable;
use crate::model::ProcessSource;
use crate::network::Anatomy;
use crate::{Explorer, Run, Tracker};
use sharing::Borrowed;
pub use sharing::Spaces;

pub struct StateSpace {
    /// That of the source may be one that an earlier question had.
    explorer: Explorer,
    source: Arc<ProcessSource>,
    states: Borrowed,
    asked: paths::Asked,
    /// Of the network that it has given.
    anatomy: Option<Box<Anatomy>>,
}

impl StateSpace {
    pub(crate) fn new(source: ProcessSource) -> Outcome<Self> {
        let source = Arc::new(source);
        // The tool counts the states that it uses, and says itself what it was doing.
        let budget = Budget {
            max_states: usize::MAX,
            ..source.explorer.budget.clone()
        };
        let explorer = source.explorer.clone();
        let states = Borrowed::of(&source, || {
            let search = Search::new(Arc::clone(&source), budget, explorer.threads, "exploring");
            search
                .map(OnDemand::new)
                .map_err(|it| it.located(&explorer.spec))
        })?;
        Ok(Self {
            source: Arc::clone(states.search.source()),
            states,

            asked: paths::Asked::default(),
            anatomy: None,
            explorer,
        })
    }

    /// For steps from the first state on.
    pub fn run(&mut self, steps: &[Step]) -> Run {
        let run = steps
            .iter()
            .map(|it| (it.label, self.states.handle(it.target)))
            .collect();
        Run::new(&mut self.states.search, &run)
    }

    fn steps_through(
        &mut self,
        anatomy: &mut Anatomy,
        run: &[Passage],
        images: &[LabelId],
    ) -> Outcome<Option<Vec<Step>>> {
        let start = self.run(&[]);
        let mut tracker = Tracker::new(&self.explorer, &start)?;
        let (mut steps, mut row) = (Vec::<Step>::new(), Vec::new());
        'run: for (passage, target) in run.iter().zip(anatomy.states_along(run)) {
            row.clear();
            self.successors(
                steps.last().map_or(StateId::new(0), |it| it.target),
                &mut row,
            )?;
            for &step in row
                .iter()
                .filter(|it| images.get(it.label.index()) == Some(&passage.label))
            {
                // The state after `Terminate` is no state of a process.
                let fits = match self.run(&[step]).steps() {
                    &[own] => tracker.is_target(&anatomy.stepper, target, own)?,
                    _ => true,
                };
                if fits {
                    steps.push(step);
                    continue 'run;
                }
            }
            return Ok(None);
        }
        Ok(Some(steps))
    }

    /// Notes the run to the state in which a failure arose.
    fn failed(&mut self, state: StateId, failure: Failure) -> Failure {
        let (explorer, run) = (&self.explorer, Some(self.states.run_to(state)));
        explorer
            .noted(Stop { failure, run }, &mut self.states.search)
            .located(&explorer.spec)
    }

    fn search_for(
        &mut self,
        observer: &mut dyn Observer,
        phase: &'static str,
        is_hurried: bool,
    ) -> Outcome<Option<Observed>> {
        if self.states.keeps_steps() {
            self.states.search.hurry(is_hurried);
            let observed = self.observe_kept(observer, phase);
            self.states.search.hurry(false);
            if self.states.keeps_steps() || !matches!(observed, Ok(None)) {
                return observed;
            }
        }
        let explorer = &self.explorer;
        let mut search = Search::new(
            Arc::clone(&self.source),
            explorer.budget.clone(),
            explorer.threads,
            phase,
        )?;
        search.hurry(is_hurried);
        let observed = match &explorer.cluster {
            Some(cluster) => search.observe_on(&**cluster, observer).map(Some),
            None => search.observe(observer),
        }
        .map_err(|stop| explorer.noted(stop, &mut search))?;
        Ok(observed.map(|Observed { run, has_seen_all }| {
            self.states = Borrowed::alone(OnDemand::new(search));
            Observed {
                run: run.map(|it| self.states.adopt(&it)),
                has_seen_all,
            }
        }))
    }
}

impl System for StateSpace {
    fn initial_state(&mut self) -> Outcome<StateId> {
        Ok(StateId::new(0))
    }

    #[inline]
    fn successors(&mut self, state: StateId, steps: &mut Vec<Step>) -> Outcome<()> {
        self.states
            .successors(state, steps)
            .map_err(|it| self.failed(state, it))
    }

    fn labels(&self) -> &Labels {
        self.states.labels()
    }

    fn calls(&mut self, state: StateId, calls: &mut Vec<Call>) -> Outcome<()> {
        let (handle, known) = (self.states.handle(state), calls.len());
        let found = self
            .states
            .search
            .read(handle, |model, mut it| model.calls(&mut it, calls));
        found.map_err(|it| self.failed(state, it))?;
        if calls[known..].iter().any(|it| !it.arguments.is_empty()) {
            self.states.update_labels();
        }
        Ok(())
    }

    /// It has the same table of labels.
    fn network(&mut self, pace: Pace<'_>) -> Outcome<Option<(Network, Labels)>> {
        let labels = LabelTable::new(Arc::clone(&self.source.labels));
        let found = self.explorer.network(labels, pace)?;
        Ok(found.map(|(network, labels, anatomy)| {
            self.anatomy = Some(Box::new(anatomy));
            (network, labels)
        }))
    }

    fn follow(&mut self, run: &[Passage], images: &[LabelId]) -> Outcome<Option<Vec<Step>>> {
        let Some(mut anatomy) = self.anatomy.take() else {
            return Ok(None);
        };
        let steps = self.steps_through(&mut anatomy, run, images);
        self.anatomy = Some(anatomy);
        steps
    }

    fn observe(&mut self, observer: &mut dyn Observer) -> Outcome<Option<Observed>> {
        self.search_for(observer, "checking", false)
    }

    fn is_remote(&self) -> bool {
        self.explorer.cluster.is_some()
    }

    fn bytes(&self) -> usize {
        self.states.bytes()
    }
}
