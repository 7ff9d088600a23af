//! Equal values with different normal forms, such as two lambdas. Only the `==` of their sort tells.

use procalg_spec::{FunctionId, Outcome, Symbol};

use crate::rewriter::Rewriter;
use crate::terms::TermId;

impl Rewriter {
    /// Whether the term is closed, and equal to no other normal form of which this holds.
    #[inline]
    pub fn is_distinctive(&self, term: TermId) -> bool {
        self.is_closed(term) && self.own_equality(term).is_none()
    }

    /// The term that says whether two normal forms are equal, if their structure does not.
    pub(crate) fn equality_test(&mut self, left: TermId, right: TermId) -> Option<TermId> {
        let equality = self.own_equality(left).or(self.own_equality(right))?;
        Some(
            self.terms
                .apply(&Symbol::Function(equality), &[left, right]),
        )
    }

    /// For two closed normal forms that are not the same term.
    pub(crate) fn are_synonyms(&mut self, left: TermId, right: TermId) -> Outcome<bool> {
        let Some(test) = self.equality_test(left, right) else {
            return Ok(false);
        };
        let answer = self.normalise(test)?;
        self.truth(answer).ok_or_else(|| self.stuck_guard(answer))
    }

    #[inline]
    fn own_equality(&self, term: TermId) -> Option<FunctionId> {
        if self.spec.equalities.is_empty() {
            return None;
        }
        let equality = *self.spec.equalities.get(&self.sort_of(term)?)?;
        let is_structural = self.spec.functions[equality].primitive.is_some();
        (!is_structural || !self.is_value(term)).then_some(equality)
    }
}
