//! The operational semantics of every operator, for every language.
//!
//! Stepping is symbolic. A sum gives its variable an unknown as its value, a guard over unknowns
//! becomes a condition of the steps below it, and communication unifies. Unknowns get values as
//! late as possible: from a partner, else by narrowing a guard, else by enumeration.

mod absorption;
mod calls;
mod closed;
mod code;
mod construct;
mod direction;
mod expand;
mod gather;
mod merge;
mod priority;
mod roles;
mod settle;
mod standing;
mod target;

use std::sync::Arc;

use procalg_rewrite::TermId;
use procalg_spec::{Code, Control, Failure, Outcome, ProcessId, Specification, Term, Warning};
use rustc_hash::FxHashSet;

use crate::component::{Birth, ComponentId, Components};
use crate::memo::Memo;
use crate::offer::Expansion;
use crate::program::Program;
use crate::solver::{Bounds, DemandId, Solver};
use crate::state::{Node, State, States, Values};
use crate::with_stack;
use calls::Recursion;
pub(crate) use construct::Environment;
pub use roles::Role;
use standing::Watched;

/// The most operators and calls that may stand between a state and one of its first atoms.
const MAX_DEPTH: usize = 100_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// States keep components and the names of calls, and moves keep their atoms.
    Simulation,
    /// States keep nothing but behaviour, so that as many as possible are equal.
    Exploration,
}

/// Computes the steps of the states of one specification. A failure leaves it fit for further use.
pub struct Stepper {
    pub(crate) spec: Arc<Specification>,
    pub(crate) program: Arc<Program>,
    pub(crate) states: States,
    pub(crate) solver: Solver,
    pub(crate) components: Components,
    /// What [`ComponentId::ROOT`](crate::ComponentId::ROOT) is called.
    pub(crate) root: Option<ProcessId>,
    pub(crate) watched: Watched,
    /// The expansions of calls and of operands of merges.
    expansions: Memo<(State, DemandId), Arc<Expansion>>,
    descent: Descent,
}

/// What is known on the way from a state down to its first atoms.
#[derive(Default)]
struct Descent {
    depth: usize,
    /// The multi-actions that the operators passed so far let through.
    demand: DemandId,
    recursion: Recursion,
    /// The calls that are being settled.
    settling: FxHashSet<State>,
}

impl Stepper {
    /// For each guard that was false, and each call that was a deadlock, only because no equation
    /// applies to a term; and for each failed evaluation that disabled a step. In the order of the
    /// source, over all the states so far.
    pub fn warnings(&self) -> Vec<Warning> {
        self.solver.findings.warnings()
    }

    /// A stepper for simulation: its steps tell their atoms and components.
    pub fn new(spec: Arc<Specification>, bounds: &Bounds, control: Control) -> Outcome<Self> {
        Self::with_purpose(spec, bounds, control, Purpose::Simulation)
    }

    pub(crate) fn with_purpose(
        spec: Arc<Specification>,
        bounds: &Bounds,
        control: Control,
        purpose: Purpose,
    ) -> Outcome<Self> {
        let mut solver = Solver::new(Arc::clone(&spec), bounds, control, purpose)?;
        let program = Program::compile(&spec, purpose, &mut solver.rewriter, &mut solver.filters);
        let mut stepper = Self {
            program: Arc::new(program),
            states: States::default(),
            components: Components::new(),
            expansions: Memo::default(),
            descent: Descent::default(),
            root: None,
            watched: Watched::default(),
            spec,
            solver,
        };
        stepper.intern(Node::Done);
        stepper.intern(Node::Deadlock);
        Ok(stepper)
    }

    pub fn spec(&self) -> &Arc<Specification> {
        &self.spec
    }

    pub fn set_control(&mut self, control: Control) {
        self.solver.rewriter.set_control(control.clone());
        self.solver.control = control;
    }

    /// The first state of a process without parameters.
    pub fn start(&mut self, process: ProcessId) -> Outcome<State> {
        self.root = Some(process);
        let call = self.intern(Node::Call(process, Values::new()));
        self.settle(call)
    }

    /// The process and the arguments of a state that is a call.
    pub fn as_call(&self, state: State) -> Option<(ProcessId, &[TermId])> {
        match &self.states[state] {
            Node::Call(process, arguments) => Some((*process, arguments)),
            _ => None,
        }
    }

    pub fn birth(&self, component: ComponentId) -> Birth {
        self.components.birth(component)
    }

    /// The normal forms of closed terms.
    pub fn evaluate(&mut self, terms: &[Term]) -> Outcome<Values> {
        self.solver.evaluate_terms(terms, &[])
    }

    /// An estimate of the memory in use.
    pub(crate) fn bytes(&self) -> usize {
        /// Roughly what a remembered move or solution takes, with what it owns.
        const ITEM_BYTES: usize = 300;
        let items = self.expansions.length() + self.solver.searches.length();
        self.states.bytes()
            + self.solver.rewriter.bytes()
            + self.watched.bytes()
            + items * ITEM_BYTES
    }

    /// Does `work`, and gives the evaluation errors that disabled steps meanwhile.
    pub(crate) fn noting<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> Outcome<(T, Vec<Failure>)> {
        self.solver.notes.clear();
        let result = work(self)?;
        Ok((result, std::mem::take(&mut self.solver.notes)))
    }

    /// Does `work` one level further down.
    fn deeper<T>(&mut self, work: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        if self.descent.depth >= MAX_DEPTH {
            return Err(self.too_deep());
        }
        self.solver.control.check()?;
        self.descent.depth += 1;
        let result = with_stack(|| work(self));
        self.descent.depth -= 1;
        if let Err(failure) = &result
            && failure.code == Code::MemoryLimit
        {
            // It has its place by now.
            self.solver
                .control
                .blame(&failure.clone().located(&self.spec));
        }
        result
    }
}
