//! All work on data that stepping needs: guards, sums, sets and communication. It knows offers, and
//! no states.
//!
//! The unknowns of the sums that are being passed form the *context*. All other unknowns of an offer
//! are its own, and are numbered from 0 in order of occurrence, so that equal offers are equal.

mod bags;
mod cases;
mod communication;
mod formals;
mod guards;
mod instance;
mod resolve;
mod stencil;
mod text;
mod warnings;

use std::sync::Arc;

use procalg_data::{Communications, Sets};
use procalg_rewrite::{Constraint, Options, Rewriter, Solution, TermId};
use procalg_spec::{Code, Control, Failure, Outcome, SortId, Specification, Term};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::filter::Filters;
use crate::findings::Findings;
use crate::memo::Memo;
use crate::offer::Conditions;
use crate::state::Values;
use crate::stepper::Purpose;
use crate::with_stack;
pub(crate) use bags::DemandId;
use bags::Demands;
pub(crate) use instance::{FIRST_OF_CONTEXT, FIRST_OF_PARTNER};
pub(crate) use procalg_data::{Partner, Rule};
use warnings::Warnings;

/// The values that variables range over when neither a partner nor a guard fixes them.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Bounds {
    pub values: Vec<(ValuesFor, Vec<Term>)>,
}

/// The variables that an entry of the [`Bounds`] serves. The first kind that fits goes before the rest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum ValuesFor {
    /// Those in the arguments of this action.
    Input(procalg_spec::ActionId),
    Sort(SortId),
    /// Those of every sort that is not finite.
    Others,
}

/// The most sets and sums that may wait for each other.
const MAX_DEPTH: usize = 100_000;

pub(crate) struct Solver {
    pub rewriter: Rewriter,
    pub filters: Filters,
    pub communications: Communications,
    pub control: Control,
    pub findings: Findings,
    pub context: Vec<TermId>,
    /// Values may be atoms, which no listing of a sort gives.
    pub has_atoms: bool,
    /// The conditions on the context that were passed.
    pub path: Conditions,
    /// The evaluation errors that have disabled steps. Only in simulations.
    pub notes: Vec<Failure>,
    /// The outcomes of narrowing.
    pub searches: Memo<Vec<Constraint>, Arc<[Solution]>>,
    spec: Arc<Specification>,
    purpose: Purpose,
    sets: Sets,
    demands: Demands,
    bounds: FxHashMap<ValuesFor, Arc<[TermId]>>,
    warnings: Warnings,
    depth: usize,
}

impl Solver {
    pub(crate) fn new(
        spec: Arc<Specification>,
        bounds: &Bounds,
        control: Control,
        purpose: Purpose,
    ) -> Outcome<Self> {
        // Most guards and arguments are so short that generating code pays only after many of them.
        let options = Options {
            interpreted_calls: 50_000,
            ..Options::default()
        };
        let mut rewriter = Rewriter::with_options(Arc::clone(&spec), options, control.clone());
        let filters = Filters::new(Arc::clone(&spec));
        Ok(Self {
            demands: Demands::new(&filters.names),
            bounds: normalised_bounds(bounds, &mut rewriter)?,
            filters,
            communications: Communications::new(&spec),
            sets: Sets::new(&spec),
            searches: Memo::default(),
            warnings: Warnings::default(),
            findings: Findings::default(),
            context: Vec::new(),
            has_atoms: false,
            path: Conditions::default(),
            notes: Vec::new(),
            depth: 0,
            spec,
            rewriter,
            control,
            purpose,
        })
    }

    /// Does `work` one level further down.
    fn deeper<T>(&mut self, work: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        if self.depth >= MAX_DEPTH {
            let message = format!("a step nests more than {MAX_DEPTH} sets and sums");
            return Err(Failure::new(Code::DepthLimit, message));
        }
        self.control.check()?;
        self.depth += 1;
        let result = with_stack(|| work(self));
        self.depth -= 1;
        result
    }

    /// Turns a failed evaluation into `None`, in a language where it only disables a step.
    pub(crate) fn tolerate<T>(&mut self, result: Outcome<T>) -> Outcome<Option<T>> {
        match result {
            Ok(value) => Ok(Some(value)),
            Err(failure) if self.disables(&failure) => {
                self.warn_of_failure(&failure);
                if self.is_simulating() && !self.notes.contains(&failure) {
                    self.notes.push(failure);
                }
                Ok(None)
            }
            Err(failure) => Err(failure),
        }
    }

    pub(crate) fn disables(&self, failure: &Failure) -> bool {
        self.spec.semantics.failed_evaluation_disables
            && [Code::EvaluationError, Code::StuckGuard].contains(&failure.code)
    }

    pub(crate) fn evaluate_terms(
        &mut self,
        terms: &[Term],
        environment: &[TermId],
    ) -> Outcome<Values> {
        let value = |term| self.rewriter.evaluate_term(term, environment);
        terms.iter().map(value).collect()
    }

    pub(crate) fn are_closed(&self, values: &[TermId]) -> bool {
        values
            .iter()
            .all(|&it| it == TermId::UNSET || self.rewriter.is_closed(it))
    }

    pub(crate) fn is_simulating(&self) -> bool {
        self.purpose == Purpose::Simulation
    }
}

fn normalised_bounds(
    bounds: &Bounds,
    rewriter: &mut Rewriter,
) -> Outcome<FxHashMap<ValuesFor, Arc<[TermId]>>> {
    let mut all: FxHashMap<_, indexmap::IndexSet<TermId>> = FxHashMap::default();
    for (subject, terms) in &bounds.values {
        let values = all.entry(*subject).or_default();
        for term in terms {
            values.insert(rewriter.evaluate_term(term, &[])?);
        }
    }
    Ok(all
        .into_iter()
        .map(|(subject, values)| (subject, values.into_iter().collect()))
        .collect())
}
