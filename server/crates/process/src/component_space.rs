//! The states of a process, with what each step does with the components. Fairness needs that.
//!
//! The search packs a state by places, and takes steps that differ only in who acts for one. So
//! here the stepper is asked about whole states, on one thread.

use std::sync::{Arc, Mutex};

use index_vec::IndexVec;
use procalg_lts::{LabelId, Labels, StateId, Step, System};
use procalg_spec::{Failure, FailureKind, Outcome};

use crate::labels::LabelTable;
use crate::model::{Codec, Dictionary};
use crate::offer::{Instance, Move};
use crate::run::{Movers, RunStep};
use crate::state::State;
use crate::stepper::{Role, Stepper};
use crate::table::Table;
use crate::{Explorer, Run};

index_vec::define_index_type! {
    /// A [`Role`] for each component of a state.
    pub struct RolesId = u32;
}

/// Two steps with one label and target may have different participants.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ComponentStep {
    pub label: LabelId,
    pub target: StateId,
    pub roles: RolesId,
}

/// It numbers the states as it gives them, from 0 for the first.
pub struct ComponentSpace {
    explorer: Explorer,
    stepper: Stepper,
    table: LabelTable,
    shared: Arc<Mutex<Labels>>,
    labels: Labels,
    /// `None` is the state after `Terminate`.
    states: Table<StateId, Option<State>>,
    /// The step by which each state was first given.
    parents: IndexVec<StateId, (StateId, LabelId)>,
    roles: Table<RolesId, Vec<Role>>,
    role_count: usize,
}

impl Explorer {
    pub fn component_space(&self) -> Outcome<ComponentSpace> {
        let started = self.start(&self.findings);
        let (stepper, initial) = started.map_err(|it| it.located(&self.spec))?;
        let labels = Labels::of(Arc::clone(&self.spec));
        let shared = Arc::new(Mutex::new(labels.clone()));
        let mut space = ComponentSpace {
            explorer: self.clone(),
            table: LabelTable::new(Arc::clone(&shared)),
            states: Table::default(),
            parents: IndexVec::new(),
            roles: Table::default(),
            role_count: 0,

            stepper,
            shared,
            labels,
        };
        space.number(Some(initial), (StateId::NONE, LabelId::TAU));
        Ok(space)
    }
}

impl ComponentSpace {
    /// Sorted. The label of a silent step says what it hides. Nobody takes part in `Terminate`.
    pub fn steps(&mut self, source: StateId) -> Outcome<Vec<ComponentStep>> {
        let steps = self.list(source);
        self.labels.catch_up(&self.table.labels());
        let mut steps = steps.map_err(|it| self.failed(source, it))?;
        steps.sort_unstable();
        steps.dedup();
        Ok(steps)
    }

    /// By the ranks of the components of the source. Those that it lacks stop.
    pub fn roles(&self, roles: RolesId) -> &[Role] {
        &self.roles[roles]
    }

    /// For steps from the first state on. A simulation takes them with the same participants.
    pub fn run(&mut self, steps: &[ComponentStep]) -> Outcome<Run> {
        let (mut source, mut movers) = (StateId::new(0), Vec::new());
        for step in steps {
            let all = self.steps(source)?;
            let all = all.iter().map(|it| self.roles(it.roles));
            let own = Movers::of(self.roles(step.roles), &Movers::able(all));
            movers.push((step.label, step.target, Some(own)));
            source = step.target;
        }
        Ok(self.run_through(&movers))
    }

    fn run_through(&self, steps: &[(LabelId, StateId, Option<Movers>)]) -> Run {
        let dictionary = Arc::new(Mutex::new(Dictionary::new(&self.explorer.spec)));
        let mut codec = Codec::new(Arc::clone(&dictionary));
        let taken = steps.iter().filter_map(|&(label, target, movers)| {
            Some(RunStep {
                target: codec.of_state(&self.stepper, self.states[target]?),
                label,
                movers,
            })
        });
        Run {
            steps: taken.collect(),
            terminates: steps.last().is_some_and(|it| it.0 == LabelId::TERMINATE),
            watched: self.explorer.watched.clone(),
            labels: Arc::clone(&self.shared),
            dictionary,
        }
    }

    fn list(&mut self, source: StateId) -> Outcome<Vec<ComponentStep>> {
        let (Some(state), mut steps) = (self.states[source], Vec::new()) else {
            return Ok(Vec::new());
        };
        let mut moves = Vec::new();
        if self.stepper.expand(state, &mut moves)? {
            steps.push(self.step(source, LabelId::TERMINATE, None, Vec::new()));
        }
        for each in &moves {
            self.add_steps((source, state), each, &mut steps)
                .map_err(|it| it.at(each.span))?;
        }
        Ok(steps)
    }

    fn add_steps(
        &mut self,
        (source, state): (StateId, State),
        general: &Move,
        steps: &mut Vec<ComponentStep>,
    ) -> Outcome<()> {
        let (offer, residual) = (&general.offer, &general.residual);
        let instance = Instance::of(offer.clone());
        for (label, values) in self.table.closed_cases(&mut self.stepper, instance)? {
            let target = self.stepper.arrive(residual, &offer.carried, &values)?;
            let bindings = Vec::from_iter(offer.carried.iter().copied().zip(values));
            let roles = self.stepper.roles(state, residual, Some(&bindings))?;
            steps.push(self.step(source, label, Some(target), roles));
        }
        Ok(())
    }

    fn step(
        &mut self,
        source: StateId,
        label: LabelId,
        target: Option<State>,
        roles: Vec<Role>,
    ) -> ComponentStep {
        let (known, count) = (self.roles.len(), roles.len());
        let roles = self.roles.intern(roles);
        self.role_count += (self.roles.len() - known) * count;
        ComponentStep {
            target: self.number(target, (source, label)),
            label,
            roles,
        }
    }

    fn number(&mut self, state: Option<State>, parent: (StateId, LabelId)) -> StateId {
        let number = self.states.intern(state);
        if number == self.parents.next_idx() {
            self.parents.push(parent);
        }
        number
    }

    /// Notes the run to the state in which a failure arose.
    fn failed(&self, mut state: StateId, failure: Failure) -> Failure {
        let mut steps = Vec::new();
        while let (parent, label) = self.parents[state]
            && parent != StateId::NONE
        {
            steps.push((label, state, None));
            state = parent;
        }
        steps.reverse();
        if failure.kind() != FailureKind::Cancelled {
            let run = self.run_through(&steps);
            self.explorer.findings.note_failure(&failure, run);
        }
        failure.located(&self.explorer.spec)
    }
}

impl System for ComponentSpace {
    fn initial_state(&mut self) -> Outcome<StateId> {
        Ok(StateId::new(0))
    }

    fn successors(&mut self, state: StateId, steps: &mut Vec<Step>) -> Outcome<()> {
        steps.extend(self.steps(state)?.iter().map(|it| Step {
            label: it.label,
            target: it.target,
        }));
        Ok(())
    }

    fn labels(&self) -> &Labels {
        &self.labels
    }

    fn bytes(&self) -> usize {
        let states = self.states.bytes() + size_of_val(&self.parents.raw[..]);
        let roles = self.roles.bytes() + self.role_count * size_of::<Role>();
        states + roles + self.stepper.bytes() + self.table.bytes() + 2 * self.labels.bytes()
    }
}
