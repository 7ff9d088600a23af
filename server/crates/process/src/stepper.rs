//! The operational semantics of every operator, for every language.
//!
//! Stepping is symbolic. A sum gives its variable an unknown as its value, a guard over unknowns
//! becomes a condition of the steps below it, and communication unifies. Unknowns get values as
//! late as possible: from a partner, else by narrowing a guard, else by enumeration.
//!
//! The unknowns of the sums that are being passed form the *context*. All other unknowns of a move
//! are its own, and are numbered from 0 in order of occurrence, so that equal offers are equal.

mod absorption;
mod calls;
mod code;
mod communication;
mod construct;
mod expand;
mod formals;
mod guards;
mod instance;
mod merge;
mod print;
mod priority;
mod resolve;
mod sets;
mod settle;
mod stencil;
mod target;
mod warnings;

use std::sync::Arc;

use procalg_rewrite::{Constraint, Rewriter, Solution, TermId};
use procalg_spec::{Code, Control, Failure, Outcome, ProcessId, SortId, Specification, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::component::Components;
use crate::filter::Filters;
use crate::findings::Findings;
use crate::memo::Memo;
use crate::offer::{Conditions, Expansion};
use crate::program::Program;
use crate::state::{Node, State, States, Values};
use crate::with_stack;
use calls::Recursion;
use communication::Communications;
pub(crate) use communication::{Partner, Rule};
use sets::Sets;
use warnings::Warnings;

/// The most operators and calls that may stand between a state and one of its first atoms.
const MAX_DEPTH: usize = 100_000;

/// The values that variables range over when neither a partner nor a guard fixes them.
#[derive(Clone, Debug, Default)]
pub struct Bounds {
    /// An entry without a sort serves every sort that is not finite and has no entry of its own.
    pub values: Vec<(Option<SortId>, Vec<Term>)>,
}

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
    pub(crate) rewriter: Rewriter,
    pub(crate) states: States,
    pub(crate) filters: Filters,
    pub(crate) components: Components,
    pub(crate) communications: Communications,
    pub(crate) program: Arc<Program>,
    pub(crate) control: Control,
    /// What [`ComponentId::ROOT`](crate::ComponentId::ROOT) is called.
    pub(crate) root: Option<ProcessId>,
    purpose: Purpose,
    sets: Sets,
    bounds: FxHashMap<Option<SortId>, Arc<[TermId]>>,
    /// The expansions of calls and of operands of merges.
    expansions: Memo<State, Arc<Expansion>>,
    /// The outcomes of narrowing.
    searches: Memo<Vec<Constraint>, Arc<[Solution]>>,
    descent: Descent,
    warnings: Warnings,
    pub(crate) findings: Findings,
}

/// What is known on the way from a state down to its first atoms.
#[derive(Default)]
struct Descent {
    depth: usize,
    context: Vec<TermId>,
    /// The conditions on the context that were passed.
    path: Conditions,
    recursion: Recursion,
    /// The calls that are being settled.
    settling: FxHashSet<State>,
    notes: Vec<Failure>,
}

impl Stepper {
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
        let mut rewriter = Rewriter::new(Arc::clone(&spec), control.clone());
        let mut filters = Filters::new(Arc::clone(&spec));
        let program = Program::compile(&spec, purpose, &mut rewriter, &mut filters);
        let mut stepper = Self {
            bounds: normalised_bounds(bounds, &mut rewriter)?,
            communications: Communications::new(&spec),
            sets: Sets::new(&spec),
            program: Arc::new(program),
            states: States::default(),
            components: Components::new(),
            expansions: Memo::default(),
            searches: Memo::default(),
            descent: Descent::default(),
            warnings: Warnings::default(),
            findings: Findings::default(),
            root: None,
            spec,
            rewriter,
            filters,
            control,
            purpose,
        };
        stepper.intern(Node::Done);
        stepper.intern(Node::Deadlock);
        Ok(stepper)
    }

    pub fn spec(&self) -> &Arc<Specification> {
        &self.spec
    }

    pub fn set_control(&mut self, control: Control) {
        self.rewriter.set_control(control.clone());
        self.control = control;
    }

    /// The first state of a process without parameters.
    pub fn start(&mut self, process: ProcessId) -> Outcome<State> {
        self.root = Some(process);
        let call = self.intern(Node::Call(process, Values::new()));
        self.settle(call)
    }

    /// An estimate of the memory in use.
    pub(crate) fn bytes(&self) -> usize {
        /// Roughly what a remembered move or solution takes, with what it owns.
        const ITEM_BYTES: usize = 300;
        let items = self.expansions.length() + self.searches.length();
        self.states.bytes() + self.rewriter.bytes() + items * ITEM_BYTES
    }

    /// Does `work`, and gives the evaluation errors that disabled steps meanwhile.
    pub(crate) fn noting<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> Outcome<(T, Vec<Failure>)> {
        self.descent.notes.clear();
        let result = work(self)?;
        Ok((result, std::mem::take(&mut self.descent.notes)))
    }

    fn is_simulating(&self) -> bool {
        self.purpose == Purpose::Simulation
    }

    /// Does `work` one level further down.
    fn deeper<T>(&mut self, work: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        if self.descent.depth >= MAX_DEPTH {
            return Err(self.too_deep());
        }
        self.control.check()?;
        self.descent.depth += 1;
        let result = with_stack(|| work(self));
        self.descent.depth -= 1;
        if let Err(failure) = &result
            && failure.code == Code::MemoryLimit
        {
            // It has its place by now.
            self.control.blame(&failure.clone().located(&self.spec));
        }
        result
    }

    /// Turns a failed evaluation into `None`, in a language where it only disables a step.
    pub(crate) fn tolerate<T>(&mut self, result: Outcome<T>) -> Outcome<Option<T>> {
        match result {
            Ok(value) => Ok(Some(value)),
            Err(failure) if self.disables(&failure) => {
                self.warn_of_failure(&failure);
                if self.is_simulating() && !self.descent.notes.contains(&failure) {
                    self.descent.notes.push(failure);
                }
                Ok(None)
            }
            Err(failure) => Err(failure),
        }
    }

    fn disables(&self, failure: &Failure) -> bool {
        self.spec.semantics.failed_evaluation_disables
            && [Code::EvaluationError, Code::StuckGuard].contains(&failure.code)
    }

    pub(crate) fn are_closed(&self, values: &[TermId]) -> bool {
        values
            .iter()
            .all(|&it| it == TermId::UNSET || self.rewriter.is_closed(it))
    }
}

fn normalised_bounds(
    bounds: &Bounds,
    rewriter: &mut Rewriter,
) -> Outcome<FxHashMap<Option<SortId>, Arc<[TermId]>>> {
    let mut all: FxHashMap<_, indexmap::IndexSet<TermId>> = FxHashMap::default();
    for (sort, terms) in &bounds.values {
        let values = all.entry(*sort).or_default();
        for term in terms {
            values.insert(rewriter.evaluate_term(term, &[])?);
        }
    }
    Ok(all
        .into_iter()
        .map(|(sort, values)| (sort, values.into_iter().collect()))
        .collect())
}
