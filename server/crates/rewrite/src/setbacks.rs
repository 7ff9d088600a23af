//! Comparisons that came out false, and constraints that were dropped, because a term has no value.

use procalg_spec::{Failure, Outcome};
use rustc_hash::FxHashSet;

use crate::rewriter::{Rewriter, Template};
use crate::terms::TermId;

/// Those past this number are dropped, until the caller takes them.
const MAX_SETBACKS: usize = 16;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Setback {
    /// Two terms differ only where a defined function is left in one. No equation applies to this
    /// call of it.
    Stuck(TermId),
    /// In a language where that is no error.
    Failed(Failure),
}

impl Rewriter {
    /// Those since the last call.
    #[inline]
    pub fn take_setbacks(&mut self) -> Vec<Setback> {
        std::mem::take(&mut self.setbacks)
    }

    /// Whether two closed normal forms are the same. It fails if that depends on a formal function,
    /// and notes a setback if they differ for the lack of an equation.
    #[inline]
    pub fn are_same(&mut self, left: TermId, right: TermId) -> Outcome<bool> {
        if left != right {
            self.require_comparable(left, right)?;
            if self.are_synonyms(left, right)? {
                return Ok(true);
            }
            self.note_difference(left, right);
        }
        Ok(left == right)
    }

    /// Whether the head of a term occurs in a template.
    pub fn has_head_of(&self, template: Template, term: TermId) -> bool {
        let parts = self.terms.subterms(template.0, |_| true);
        (parts.iter()).any(|&it| self.terms.head(it) == self.terms.head(term))
    }

    pub(crate) fn note(&mut self, setback: Setback) {
        if self.setbacks.len() < MAX_SETBACKS && !self.setbacks.contains(&setback) {
            self.setbacks.push(setback);
        }
    }

    /// For two normal forms that are never the same.
    pub(crate) fn note_difference(&mut self, left: TermId, right: TermId) {
        // Most differ in a constructor, and the first difference shows that.
        let mut pair = (left, right);
        while !self.is_stuck(pair.0) && !self.is_stuck(pair.1) {
            match self.terms.first_different_arguments(pair.0, pair.1) {
                Some(inner) => pair = inner,
                None => return,
            }
        }
        if let Some(call) = self.stuck_difference(left, right) {
            self.note_if_stuck(call);
        }
    }

    /// For a normal form whose head is not the one that was needed.
    pub(crate) fn note_if_stuck(&mut self, term: TermId) {
        if self.is_stuck(term) {
            let innermost = self.stuck_calls(term).first().copied();
            self.note(Setback::Stuck(innermost.unwrap_or(term)));
        }
    }

    #[inline]
    fn is_stuck(&self, term: TermId) -> bool {
        let is_defined = |it| self.has_equations(it) && self.is_defined(it);
        self.terms.function(term).is_some_and(is_defined) && self.terms.awaited(term).is_none()
    }

    /// A stuck call where two terms differ, unless they also differ in a constructor.
    fn stuck_difference(&self, left: TermId, right: TermId) -> Option<TermId> {
        let (mut found, mut seen) = (None, FxHashSet::default());
        let mut pending = vec![(left, right)];
        while let Some((left, right)) = pending.pop() {
            let is_open = self
                .terms
                .awaited(left)
                .or(self.terms.awaited(right))
                .is_some();
            if left == right || is_open || !seen.insert((left, right)) {
                continue;
            }
            match [left, right].into_iter().find(|&it| self.is_stuck(it)) {
                Some(call) => found = found.or(Some(call)),
                None if self.terms.head(left) != self.terms.head(right) => return None,
                None => pending.extend(self.terms.argument_pairs(left, right).rev()),
            }
        }
        found
    }
}
