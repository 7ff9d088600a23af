//! What cannot run while a formal function or sort is unbound. Single terms are the rewriter's care.

use procalg_rewrite::TermId;
use procalg_spec::{Failure, Outcome, SetExpression, SetKind};

use super::Solver;
use crate::offer::Instance;

/// Arguments with more applications of formal functions than this are taken to grow without end.
const MAX_FORMAL_CALLS: usize = 12;

impl Solver {
    /// Whether values with different ids may be equal under some binding, so that no partner or
    /// guard may be looked up by ids.
    pub(crate) fn may_meet_formals(&self) -> bool {
        let lists_data = |set: &procalg_spec::Set| {
            set.kind != SetKind::Actions && set.expression != SetExpression::Unbound
        };
        self.rewriter.has_formals_in_templates()
            || self.rewriter.has_formals() && self.spec.sets.iter().any(lists_data)
    }

    /// A recursion such as `P(x) = a . P(f(x))` has as many states as the actual of `f` gives it.
    pub(crate) fn require_no_growth(&self, arguments: &[TermId]) -> Outcome<()> {
        if self.is_simulating() || !self.rewriter.has_formals() {
            return Ok(());
        }
        for &argument in arguments {
            let mut calls = self.rewriter.formal_parts(argument);
            calls.retain(|&it| !self.rewriter.arguments(it).is_empty());
            if let Some(&call) = calls.get(MAX_FORMAL_CALLS) {
                let consequence = "the states that apply it again and again cannot be told apart";
                return Err(self.rewriter.unbound_function(call, consequence));
            }
        }
        Ok(())
    }

    /// The formal that keeps an instance open, if one does.
    pub(super) fn unbound_cause(&mut self, instance: &Instance) -> Option<Failure> {
        let terms = instance.offer.conditions.terms();
        let mut formals = terms.flat_map(|it| self.rewriter.formal_parts(it));
        if let Some(formal) = formals.next() {
            let conditions = self.conditions_text(&instance.offer.conditions);
            let consequence = format!("it is unknown when `{conditions}` holds");
            return Some(self.rewriter.unbound_function(formal, &consequence));
        }
        let unknown = *self.own_unknowns(instance).first()?;
        self.rewriter.unbound_sort(self.sort_of(unknown))
    }
}
