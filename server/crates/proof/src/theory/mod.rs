//! What a proof may take from its specification: definitions, facts about data, and facts about
//! actions. The kernel trusts the answers given here.

mod actions;
mod canonical;
mod data;
mod definitions;
mod names;
mod namesakes;
mod sets;
mod termination;
mod text;

use std::sync::Arc;

use procalg_data::Sets;
use procalg_rewrite::{Options, Rewriter};
use procalg_spec::{
    Behaviour, Code, Control, Failure, Outcome, ProcessId, SetExpression, SetId, Specification,
    Variables,
};
use rustc_hash::FxHashMap;

use crate::expression::{Expression, Scope};

pub use actions::Alphabet;
pub use definitions::Clause;
use namesakes::{Namesakes, prime_generated_processes};

/// Reads a process expression in the specification's language. The given variables are in scope and
/// keep their ids; those of the expression's sums are added after them.
pub trait Reader:
    Fn(&mut Specification, &str, &Variables) -> Outcome<(Variables, Behaviour)> + Send + Sync + 'static
{
}

impl<T> Reader for T where
    T: Fn(&mut Specification, &str, &Variables) -> Outcome<(Variables, Behaviour)>
        + Send
        + Sync
        + 'static
{
}

/// The most operators in one expression.
pub const MAX_SIZE: usize = 50_000;
/// The deepest nesting of one expression.
pub const MAX_DEPTH: usize = 2_000;
/// The most laws that one step may apply.
pub const MAX_INFERENCES: u64 = 5_000_000;
/// The most rewrite steps for one data term.
const MAX_REWRITES: u64 = 10_000_000;

pub struct Theory {
    /// Grows by the processes that folding defines, and by the sets that steps make.
    spec: Specification,
    /// The processes that the specification has itself.
    given: Vec<procalg_spec::Process>,
    names: names::Names,
    /// Their names in `spec` are qualified, but for the time in which text is read.
    namesakes: Namesakes,
    reader: Box<dyn Reader>,
    rewriter: Rewriter,
    sets: Sets,
    control: Control,
    inferences: u64,
    is_associative: bool,
    clauses: FxHashMap<ProcessId, Arc<[Clause]>>,
    /// One of each group of equal sets that are written in place, with its contents.
    distinct_sets: Vec<(SetId, SetExpression)>,
    canonical_forms: FxHashMap<(Scope, Expression), Expression>,
    perpetual: FxHashMap<Expression, bool>,
}

impl Theory {
    pub fn new(spec: &Arc<Specification>, reader: impl Reader) -> Self {
        let options = Options {
            max_steps: MAX_REWRITES,
            // What is trusted holds no generated code.
            runs_natively: false,
            ..Options::default()
        };
        let mut own = Specification::clone(spec);
        prime_generated_processes(&mut own);
        let mut namesakes = Namesakes::of(&own);
        namesakes.swap(&mut own);
        let mut names = names::Names::default();
        for (id, process) in own.processes.iter_enumerated() {
            names.add(&process.declaration.name, id);
        }
        Self {
            given: own.processes.raw.clone(),
            spec: own,
            names,
            namesakes,
            reader: Box::new(reader),
            rewriter: Rewriter::with_options(spec.clone(), options, Control::default()),
            sets: Sets::new(spec),
            control: Control::default(),
            inferences: 0,
            is_associative: spec.has_associative_merge(),
            clauses: FxHashMap::default(),
            distinct_sets: Vec::new(),
            canonical_forms: FxHashMap::default(),
            perpetual: FxHashMap::default(),
        }
    }

    pub fn spec(&self) -> &Specification {
        &self.spec
    }

    /// How many processes the specification has itself. The rest are named by folding.
    pub fn given_processes(&self) -> usize {
        self.given.len()
    }

    pub fn processes_named(&self, name: &str) -> Vec<procalg_spec::ProcessId> {
        let mut found = self.names.within(name);
        found.retain(|&it| self.spec.processes[it].declaration.name == name);
        found
    }

    pub fn control(&self) -> &Control {
        &self.control
    }

    /// Gives the next step a full budget.
    pub fn begin_step(&mut self, control: &Control) {
        self.inferences = 0;
        self.control = control.clone();
        self.rewriter.set_control(control.clone());
    }

    /// Counts one inference, so that every step ends and can be cancelled.
    pub fn spend(&mut self) -> Outcome<()> {
        self.inferences += 1;
        if self.inferences > MAX_INFERENCES {
            let message = format!(
                "the step needs more than {MAX_INFERENCES} inferences; apply it to a smaller subterm"
            );
            return Err(Failure::new(Code::ProofLimit, message));
        }
        self.control.check()
    }

    /// Whether `||` is.
    pub fn is_associative(&self) -> bool {
        self.is_associative
    }
}

pub fn check_size(expression: &Expression) -> Outcome<()> {
    if expression.size() > MAX_SIZE || expression.depth() > MAX_DEPTH {
        return Err(too_large());
    }
    Ok(())
}

pub fn too_large() -> Failure {
    let message = format!(
        "an expression in a proof may have {MAX_SIZE} operators, nested {MAX_DEPTH} deep; \
         give a part of this one a name, and work on that"
    );
    Failure::new(Code::ProofLimit, message)
}
