//! Lists all states of a process, on all cores.
//!
//! A state is a few words, its *key*. [`Successors`] gives the keys that follow a key, the
//! [`store`] numbers them, and the [`search`] goes through them level by level. A process whose
//! top is a tree of merges is a [`network`] of components, whose steps are cached and combined by
//! a [`product`], perhaps after a [`prelude`].
//! A [`linear`] process has its [`summands`] cached. Any other is stepped as a
//! [`whole`].

mod agenda;
mod batch;
mod components;
mod layout;
mod linear;
mod network;
mod on_demand;
mod pages;
mod plan;
mod prelude;
mod product;
mod routes;
mod search;
mod shared;
mod sink;
mod skeleton;
mod store;
mod summands;
mod whole;

use std::io::{Seek, Write};
use std::sync::Arc;

use procalg_lts::{Budget, Equivalence, Labels, Lts, System};
use procalg_spec::{Code, Outcome, ProcessId, Specification};

use crate::labels::LabelTable;
use crate::state::State;
use crate::stepper::{Bounds, Purpose, Stepper};
use crate::{Findings, StateSpace};
use batch::Successors;
use linear::Linear;
use network::Network;
use on_demand::OnDemand;
use plan::Plan;
use prelude::{Opening, Prelude};
use product::Product;
use sink::{AutSink, LtsSink, Sink};
use skeleton::Skeleton;
use summands::Summands;
use whole::Whole;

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
}

/// The size of a state space, and its deadlocks.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Summary {
    pub states: u64,
    pub transitions: u64,
    pub deadlocks: u64,
    /// A shortest trace to a deadlock.
    pub deadlock_trace: Option<Vec<String>>,
    /// If not, the search stopped after a deadlock, and there is more than was counted.
    pub is_complete: bool,
}

/// Up to this many states, reducing components first does not pay.
const SMALL_STATE_SPACE: usize = 20_000;
/// More threads than this would only wait for each other.
const MAX_THREADS: usize = 256;

impl Explorer {
    /// Keeps no transitions.
    pub fn count(&self) -> Outcome<Summary> {
        Ok(self.search(None, None)?.0)
    }

    /// As [`Self::count`], but a large or infinite state space is left once it has shown a deadlock.
    pub fn count_until_deadlock(&self) -> Outcome<Summary> {
        Ok(self.search(None, Some(SMALL_STATE_SPACE))?.0)
    }

    /// Writes the transitions as they are found, as an [`AutWriter`](procalg_lts::AutWriter) does.
    pub fn write_aut(&self, out: impl Write + Seek + Send, silent: &str) -> Outcome<Summary> {
        let mut sink = AutSink::new(out, silent, &self.budget.control)?;
        let (summary, _) = self.search(Some(&mut sink), None)?;
        sink.finish(summary.states as usize)?;
        Ok(summary)
    }

    pub fn lts(&self) -> Outcome<Lts> {
        let mut sink = LtsSink::default();
        let (summary, labels) = self.search(Some(&mut sink), None)?;
        Ok(sink.finish(summary.states as usize, labels))
    }

    /// The smallest state space that is equivalent to that of the process. If that is large and
    /// silent steps may be dropped, the components are reduced first.
    pub fn reduced(&self, equivalence: Equivalence) -> Outcome<Lts> {
        if equivalence != Equivalence::Strong && self.budget.max_states > SMALL_STATE_SPACE {
            let mut trial = self.clone();
            trial.budget.max_states = SMALL_STATE_SPACE;
            match trial.lts() {
                Ok(lts) => return procalg_lts::reduce(lts, equivalence, &self.budget),
                Err(failure) if failure.code != Code::StateLimit => return Err(failure),
                Err(_) => {}
            }
            if let Some((network, labels)) = self.network()? {
                match procalg_lts::reduce_network(network, labels, equivalence, &self.budget) {
                    // Few of the ways in which the components could communicate may be reachable.
                    Err(failure) if failure.code == Code::NetworkLimit => {}
                    outcome => return outcome,
                }
            }
        }
        procalg_lts::reduce(self.lts()?, equivalence, &self.budget)
    }

    /// The states as a path sees them, made when they are asked for.
    pub fn state_space(&self) -> Outcome<StateSpace> {
        let (stepper, initial) = self.start(&self.findings)?;
        Ok(StateSpace::new(stepper, initial))
    }

    /// The states, made when they are asked for. They come much faster than those of a [`StateSpace`].
    pub fn system(&self) -> Outcome<Box<dyn System>> {
        let (successors, initial) = self.successors().map_err(|it| it.located(&self.spec))?;
        Ok(Box::new(OnDemand::new(successors, &initial, self.clone())?))
    }

    /// The state spaces of the components and the operators between them, if each component has a
    /// small state space of its own.
    pub fn network(&self) -> Outcome<Option<(procalg_lts::Network, Labels)>> {
        // Bounds do not hold for what one component sends to another.
        if !self.bounds.values.is_empty() {
            return Ok(None);
        }
        let findings = Findings::default();
        let (mut stepper, initial) = self.start(&findings)?;
        if stepper.may_meet_formals() {
            return Ok(None);
        }
        let network = components::network(&mut stepper, initial)?;
        Ok(network.inspect(|_| self.findings.adopt_warnings(&findings)))
    }

    fn search(
        &self,
        sink: Option<&mut dyn Sink>,
        enough: Option<usize>,
    ) -> Outcome<(Summary, Labels)> {
        search::search(self, self.successors()?, sink, enough)
    }

    fn thread_count(&self) -> usize {
        let threads = match self.threads {
            0 => std::thread::available_parallelism().map_or(1, usize::from),
            threads => threads,
        };
        threads.min(MAX_THREADS)
    }

    fn start(&self, findings: &Findings) -> Outcome<(Stepper, State)> {
        let (spec, control) = (Arc::clone(&self.spec), self.budget.control.clone());
        let mut stepper = Stepper::with_purpose(spec, &self.bounds, control, Purpose::Exploration)?;
        stepper.findings = findings.clone();
        let initial = stepper.start(self.process)?;
        Ok((stepper, initial))
    }

    /// The fastest source of successors that fits the process, and the key of the first state.
    fn successors(&self) -> Outcome<(Box<dyn Successors>, Vec<u64>)> {
        let (mut stepper, initial) = self.start(&self.findings)?;
        if stepper.may_meet_formals() {
            return Ok((Box::new(Whole::new(stepper)), vec![whole::key_of(initial)]));
        }
        if let Some((skeleton, components)) = Skeleton::of(&stepper, initial) {
            let mut network = Network::new(stepper, skeleton, LabelTable::new(&self.spec));
            let key = network.key(&components);
            return Ok((Box::new(Product::new(network)), key));
        }
        if let Some((plan, first)) = Plan::of(&stepper, initial) {
            let linear = Linear::new(Summands::new(stepper, initial), plan, first);
            return Ok((Box::new(linear), vec![0]));
        }
        Ok(match Opening::of(&mut stepper, initial)? {
            Some(opening) => (
                Box::new(Prelude::new(stepper, opening)),
                vec![prelude::early_key(0)],
            ),
            None => (Box::new(Whole::new(stepper)), vec![whole::key_of(initial)]),
        })
    }
}

impl Summary {
    pub fn of(lts: &Lts) -> Self {
        let deadlocks = lts.deadlocks();
        Self {
            states: lts.state_count() as u64,
            transitions: lts.transition_count() as u64,
            deadlocks: deadlocks.count as u64,
            deadlock_trace: deadlocks.trace,
            is_complete: true,
        }
    }
}
