//! A run through the states of a search, in a form that outlasts it, and the means to take the same
//! steps in a simulation.
//!
//! The states of a simulation also hold components and the names of calls. Without those, and under
//! the laws that a search applies, they are the states of the search.

use std::hash::BuildHasher;
use std::sync::{Arc, Mutex};

use procalg_explore::{Search, Value};
use procalg_lts::{LabelId, Labels};
use procalg_spec::{Outcome, ProcessId, lock};
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::labels::LabelTable;
use crate::model::{Codec, Dictionary, ProcessSource};
use crate::offer::Instance;
use crate::program::Growth;
use crate::state::{Node, State, Values};
use crate::{Explorer, Findings, Role, Step, Stepper, with_stack};

/// It starts in the first state of a process.
#[derive(Clone)]
pub struct Run {
    pub(crate) steps: Arc<[RunStep]>,
    /// Its last step is followed by `Terminate`.
    pub terminates: bool,
    /// The processes whose calls its states keep.
    pub(crate) watched: Vec<ProcessId>,
    pub(crate) dictionary: Arc<Mutex<Dictionary>>,
    pub(crate) labels: Arc<Mutex<Labels>>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct RunStep {
    pub(crate) label: LabelId,
    pub(crate) target: Value,
    /// `None` if it does not matter who takes part.
    pub(crate) movers: Option<Movers>,
}

/// A hash of who takes part in a step. A simulation keeps stuck components that a search drops, so
/// only those count that take part in some step of the state.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Movers(u64);

/// Tells which steps of one simulation are those of the runs of one search.
pub struct Tracker {
    /// One as the search has it, with its side of the dictionary.
    explorer: Stepper,
    explored: Codec,
    simulated: Codec,
    labels: LabelTable,
    has_optional: bool,
    canonical: FxHashMap<State, State>,
}

impl Movers {
    /// The ranks of the components that act in some of these steps.
    pub(crate) fn able<'a>(steps: impl Iterator<Item = &'a [Role]>) -> Vec<usize> {
        let acting = steps.flat_map(|it| it.iter().enumerate().filter(|it| *it.1 == Role::Acts));
        let mut ranks = Vec::from_iter(acting.map(|it| it.0));
        ranks.sort_unstable();
        ranks.dedup();
        ranks
    }

    pub(crate) fn of(roles: &[Role], able: &[usize]) -> Self {
        let acts = able.iter().map(|&it| roles.get(it) == Some(&Role::Acts));
        Self(FxBuildHasher.hash_one(Vec::from_iter(acts)))
    }
}

impl Run {
    pub(crate) fn new(search: &mut Search<ProcessSource>, run: &procalg_explore::Run) -> Self {
        let steps = run.iter().filter_map(|&(label, state)| {
            search.read(state, |model, mut state| {
                let state = model.whole_state(&mut state)?;
                Some(RunStep {
                    label,
                    target: model.codec.of_state(&model.stepper, state),
                    movers: None,
                })
            })
        });
        Self {
            steps: steps.collect(),
            terminates: run.last().is_some_and(|it| it.0 == LabelId::TERMINATE),
            watched: search.source().explorer.watched.clone(),
            dictionary: Arc::clone(&search.source().dictionary),
            labels: Arc::clone(&search.source().labels),
        }
    }

    pub fn steps(&self) -> &[RunStep] {
        &self.steps
    }

    pub fn labels(&self) -> impl Iterator<Item = LabelId> {
        let steps = self.steps.iter().map(|it| it.label);
        steps.chain(self.terminates.then_some(LabelId::TERMINATE))
    }

    pub fn trace(&self) -> Vec<String> {
        let labels = lock(&self.labels);
        self.labels().map(|it| labels.text(it)).collect()
    }
}

impl std::fmt::Debug for Run {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.trace().fmt(out)
    }
}

impl Tracker {
    /// For the search of `explorer` that has found this run.
    pub fn new(explorer: &Explorer, run: &Run) -> Outcome<Self> {
        let mut explorer = explorer.stepper(&Findings::default())?;
        explorer.watched.processes.clone_from(&run.watched);
        explorer.watched.unfolds_merges = true;
        Ok(Self {
            explored: Codec::new(Arc::clone(&run.dictionary)),
            simulated: Codec::new(Arc::clone(&run.dictionary)),
            labels: LabelTable::new(Arc::clone(&run.labels)),
            has_optional: Growth::of(&explorer.program).has_optional,
            canonical: FxHashMap::default(),
            explorer,
        })
    }

    /// The steps of a simulation that have the label and the participants of this one. Those that stay
    /// open are open only in values that make no difference.
    pub fn candidates(
        &mut self,
        simulation: &mut Stepper,
        state: State,
        step: RunStep,
    ) -> Outcome<Vec<Step>> {
        let steps = self.labelled(simulation, state, step)?;
        let Some(movers) = step.movers.filter(|_| steps.len() > 1) else {
            return Ok(steps);
        };
        let mut all = Vec::new();
        for each in simulation.menu(state)?.steps {
            all.push(simulation.roles(state, &each.symbolic.residual, None)?);
        }
        let (able, mut own) = (Movers::able(all.iter().map(Vec::as_slice)), Vec::new());
        for each in &steps {
            let roles = simulation.roles(state, &each.symbolic.residual, None)?;
            own.extend((Movers::of(&roles, &able) == movers).then(|| each.clone()));
        }
        // Where stuck components are all that keeps a merge, the two may count a handler differently.
        Ok(if own.is_empty() { steps } else { own })
    }

    fn labelled(
        &mut self,
        simulation: &mut Stepper,
        state: State,
        step: RunStep,
    ) -> Outcome<Vec<Step>> {
        let wanted = self.labels.offer(simulation, step.label);
        let spec = Arc::clone(simulation.spec());
        let parts = wanted.parts(&spec).map(|(action, arguments)| {
            (
                spec.actions[action].declaration.name.clone(),
                Values::from_slice(arguments),
            )
        });
        let parts = Vec::from_iter(parts);
        simulation.steps_within(state, |stepper, offer| match wanted.action {
            _ if offer.is_silent != wanted.is_silent => Ok(Vec::new()),
            None => Ok(vec![Instance::of(offer.clone())]),
            Some(_) if !offer.actions().eq(wanted.actions()) => Ok(Vec::new()),
            Some(_) if parts.len() > 1 => stepper.with_bag(offer, &parts),
            Some(_) => Ok(Vec::from_iter(
                stepper.with_arguments(offer, wanted.arguments.clone())?,
            )),
        })
    }

    /// Whether a state of a simulation is the target of this step.
    pub fn is_target(
        &mut self,
        simulation: &Stepper,
        state: State,
        step: RunStep,
    ) -> Outcome<bool> {
        let own = self.simulated.of_state(simulation, state);
        Ok(own == step.target || self.canonical_form(own)? == self.canonical_form(step.target)?)
    }

    fn canonical_form(&mut self, value: Value) -> Outcome<State> {
        let state = self.explored.state(&mut self.explorer, value);
        let state = self.represented(state)?;
        self.explorer.settle(state)
    }

    /// With the codes that a search uses, and with all that has started settled.
    fn represented(&mut self, state: State) -> Outcome<State> {
        if let Some(&known) = self.canonical.get(&state) {
            return Ok(known);
        }
        let node = self.explorer.states[state].clone();
        let mut operands = node.operands();
        for operand in &mut operands {
            *operand = with_stack(|| self.represented(*operand))?;
        }
        let (explorer, values) = (&mut self.explorer, Values::from_slice(node.values()));
        let code = |code: crate::program::CodeId| explorer.program.codes[code].representative;
        let node = match node {
            Node::Thunk(own, _) => Node::Thunk(code(own), values),
            Node::Scope(_, own, _) => Node::Scope(operands[0], code(own), values),
            Node::Interrupt(..) => Node::Interrupt(explorer.settle(operands[0])?, operands[1]),
            node => node.with(values, &operands),
        };
        let mut result = explorer.intern(node);
        if !self.has_optional && matches!(explorer.states[result], Node::Merge(_)) {
            result = explorer.settle(result)?;
            result = with_deadlock_last(explorer, result);
        }
        self.canonical.insert(state, result);
        Ok(result)
    }
}

/// Without rule Com2 it makes no difference where a merge has a deadlock, nor whether it has one
/// beside another operand that never ends.
fn with_deadlock_last(stepper: &mut Stepper, state: State) -> State {
    let Node::Merge(operands) = &stepper.states[state] else {
        return state;
    };
    let (deadlocks, mut others): (Vec<State>, Vec<State>) =
        operands.iter().partition(|it| **it == State::DEADLOCK);
    if others
        .iter()
        .all(|&it| stepper.states.facts[it].can_terminate)
    {
        others.extend(deadlocks.first());
    }
    stepper.merged(&others)
}
