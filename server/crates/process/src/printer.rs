//! The texts of states and steps. They are made on demand, as a value can be far larger as text than in the
//! store.
//!
//! A text that is longer than its limit in bytes is cut there, and ends in an ellipsis.

mod states;

use procalg_rewrite::TermId;
use procalg_spec::{ActionId, Specification};

use crate::menu::Step;
use crate::offer::Origin;
use crate::program::Program;
use crate::solver::Solver;
use crate::state::States;
use crate::stepper::Stepper;

/// The highest limit. With it, each value is cut at this length, and not the text as a whole.
pub const WHOLE: usize = 1 << 20;
/// For a message.
pub const BRIEF: usize = 200;
pub const ELLIPSIS: char = '…';

#[derive(Clone, Copy)]
pub struct Printer<'a> {
    spec: &'a Specification,
    program: &'a Program,
    states: &'a States,
    solver: &'a Solver,
}

impl Stepper {
    pub fn printer(&self) -> Printer<'_> {
        Printer {
            spec: &self.spec,
            program: &self.program,
            states: &self.states,
            solver: &self.solver,
        }
    }
}

impl Printer<'_> {
    pub fn brief_value(&self, value: TermId) -> String {
        self.solver.rewriter.brief_text(value)
    }

    /// Such as `r(?d)` or `tau`. Where the language shows origins, such as `tau(up(0))`.
    pub fn label(&self, step: &Step, limit: usize) -> String {
        let offer = &step.symbolic.offer;
        if limit >= WHOLE || offer.arguments.is_empty() || self.is_plain_tau(step) {
            return self.solver.label_text(offer);
        }
        let text = self.actions_text(step, limit);
        match step.silent {
            true if text.ends_with(ELLIPSIS) => format!("tau({text}"),
            true => format!("tau({text})"),
            false => text,
        }
    }

    /// What a silent step was.
    pub fn hidden(&self, step: &Step, limit: usize) -> Option<String> {
        step.is_hidden().then(|| self.actions_text(step, limit))
    }

    /// The actions of a step, also if they are hidden.
    pub fn actions_text(&self, step: &Step, limit: usize) -> String {
        self.solver.parts_text(step.parts(self.spec), limit)
    }

    /// What the values of the open variables must satisfy.
    pub fn condition(&self, step: &Step) -> Option<String> {
        let conditions = &step.symbolic.offer.conditions;
        (!conditions.is_empty()).then(|| self.solver.conditions_text(conditions))
    }

    pub fn origin_text(&self, atom: &Origin, limit: usize) -> String {
        self.solver.parts_text(atom.parts(self.spec), limit)
    }

    /// Whether the label says no more than that the step is silent.
    pub fn is_plain_tau(&self, step: &Step) -> bool {
        step.silent && !(step.action.is_some() && self.spec.semantics.silent_labels_show_origin)
    }

    pub fn action_text(
        &self,
        action: Option<ActionId>,
        arguments: &[TermId],
        limit: usize,
    ) -> String {
        self.solver
            .parts_text(action.map(|it| (it, arguments)).into_iter(), limit)
    }
}
