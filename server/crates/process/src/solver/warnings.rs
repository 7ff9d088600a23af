//! Remembers where a step is missing because a term has no value: once for each place in the source.

use std::collections::BTreeMap;

use procalg_rewrite::{Setback, TermId};
use procalg_spec::{Code, Failure, Outcome, Span, Warning, brief};

use super::Solver;
use crate::program::Test;

/// The most characters of a guard in a message.
const MAX_GUARD: usize = 80;

#[derive(Default)]
pub(super) struct Warnings {
    /// The guards that became conditions on unknowns. A move knows the place of the outermost only.
    open_guards: BTreeMap<Span, Test>,
}

impl Solver {
    /// The value of a guard `[left = right]` whose sides are closed.
    #[inline]
    pub(crate) fn guard_value(&mut self, sides: [TermId; 2], guard: Span) -> Outcome<bool> {
        self.rewriter.take_setbacks();
        let value = self.rewriter.are_same(sides[0], sides[1])?;
        if let Some(Setback::Stuck(call)) = self.rewriter.take_setbacks().pop() {
            self.warn_of_stuck_guard(guard, call);
        }
        Ok(value)
    }

    pub(crate) fn note_open_guard(&mut self, guard: Test) {
        self.warnings.open_guards.entry(guard.span).or_insert(guard);
    }

    /// For those of solving conditions whose outermost guard is at `outermost`.
    pub(super) fn warn_of_setbacks(&mut self, outermost: Option<Span>) {
        for setback in self.rewriter.take_setbacks() {
            match (setback, outermost) {
                (Setback::Stuck(call), Some(outermost)) => {
                    self.warn_of_stuck_guard(self.guard_with(call, outermost), call)
                }
                (Setback::Stuck(_), None) => {}
                (Setback::Failed(failure), Some(span)) => self.warn_of_failure(&failure.at(span)),
                (Setback::Failed(failure), None) => self.warn_of_failure(&failure),
            }
        }
    }

    pub(super) fn warn_of_failure(&mut self, failure: &Failure) {
        let warning = || failure.clone().in_context("a step is left out").into();
        self.findings.warn(failure.span(), warning);
    }

    fn warn_of_stuck_guard(&mut self, guard: Span, call: TermId) {
        self.findings.warn(Some(guard), || {
            let message = format!(
                "the guard `{}` is taken to be false, because no equation applies to `{}`",
                brief(self.spec.text(guard), MAX_GUARD),
                self.rewriter.brief_text(call)
            );
            Warning::new(Code::StuckGuard, message).at(guard)
        });
    }

    /// The first open guard from `outermost` on that names the function of a call, or else one
    /// before it, or else that one.
    fn guard_with(&self, call: TermId, outermost: Span) -> Span {
        let names_it = |guard: &&Test| {
            let mut sides = [guard.left].into_iter().chain(guard.right);
            sides.any(|side| self.rewriter.has_head_of(side, call))
        };
        let guards = &self.warnings.open_guards;
        let guards = guards.range(outermost..).chain(guards.range(..outermost));
        let found = guards.map(|it| it.1).find(names_it);
        found.map_or(outermost, |guard| guard.span)
    }
}
