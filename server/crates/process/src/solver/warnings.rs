//! Remembers where a step is missing because a term has no value: once for each place in the source.

use std::collections::{BTreeMap, BTreeSet};

use procalg_rewrite::{Setback, Template, TermId};
use procalg_spec::{Code, Failure, Outcome, Span, Warning, brief};

use super::Solver;
use crate::program::Test;

/// The most characters of a guard in a message.
const MAX_GUARD: usize = 80;

/// The divisions by 0 of one guard or call whose origin is looked for. Each takes a second run.
const MAX_TRACED: usize = 16;
/// The open values of one guard or call that are searched for divisions. Each may take one too.
const MAX_SEARCHED: usize = 4;

#[derive(Default)]
pub(super) struct Warnings {
    /// How many were looked for, by the place of the guard or call.
    traced: BTreeMap<Option<Span>, usize>,
    /// How many open values were searched for divisions, likewise.
    searched: BTreeMap<Span, usize>,
    /// The places of the divisions in those. One of them is the origin if an unknown gives a divisor 0.
    open_divisions: BTreeSet<Span>,
    /// The guards that became conditions on unknowns. A move knows the place of the outermost only.
    open_guards: BTreeMap<Span, Test>,
}

impl Solver {
    /// The value of an argument that stands at `span`.
    #[inline]
    pub(crate) fn argument(
        &mut self,
        term: Template,
        environment: &[TermId],
        span: Span,
    ) -> Outcome<TermId> {
        self.value(term, environment, span, Some(span))
    }

    /// The value of a side of a guard. A division in it is warned of if it makes the guard false.
    #[inline]
    pub(crate) fn side(
        &mut self,
        term: Template,
        environment: &[TermId],
        guard: Span,
    ) -> Outcome<TermId> {
        self.value(term, environment, guard, None)
    }

    /// For a value whose origin is not known.
    #[inline]
    pub(crate) fn warn_of_division_in(&mut self, value: TermId) {
        if self.rewriter.may_have_divided_by_zero()
            && let Some(&call) = self.rewriter.divisions_by_zero(value).first()
            && self.may_trace(None)
        {
            let was_open = |span| self.warnings.open_divisions.contains(&span);
            let place = self.rewriter.only_place_of(call, was_open);
            self.warn_of_division(
                call,
                place.or_else(|| self.rewriter.only_place_of(call, |_| true)),
            );
        }
    }

    /// `own` is where to warn of a division that stands in the term itself.
    #[inline]
    fn value(
        &mut self,
        term: Template,
        environment: &[TermId],
        span: Span,
        own: Option<Span>,
    ) -> Outcome<TermId> {
        let value = self.rewriter.evaluate(term, environment);
        if let Ok(value) = value
            && !self.rewriter.is_closed(value)
        {
            self.note_open_divisions((term, environment), value, span);
        }
        match value {
            _ if !self.rewriter.may_have_divided_by_zero() => value.map_err(|it| it.at(span)),
            Ok(value) => {
                let mut calls = self.rewriter.divisions_by_zero(value).into_iter();
                if let Some(call) = calls.find(|it| !self.given_divisions(environment).contains(it))
                    && self.may_trace(Some(span))
                    && let Some(place) = self
                        .rewriter
                        .dividing_equation(term, environment, call)
                        .or(own)
                {
                    self.warn_of_division(call, Some(place));
                }
                Ok(value)
            }
            Err(failure) => {
                let given = self.given_divisions(environment).first().copied();
                let own = given
                    .and_then(|it| self.rewriter.only_place_of(it, |_| true))
                    .or(Some(span));
                Err(self
                    .rewriter
                    .at_division(failure, (term, environment), own)
                    .at(span))
            }
        }
    }

    fn note_open_divisions(&mut self, instance: (Template, &[TermId]), value: TermId, span: Span) {
        let count = self.warnings.searched.entry(span).or_default();
        if *count < MAX_SEARCHED {
            *count += 1;
            let places = self.rewriter.open_division_places(instance, value, span);
            self.warnings.open_divisions.extend(places);
        }
    }

    fn given_divisions(&self, environment: &[TermId]) -> Vec<TermId> {
        let values = environment.iter();
        values
            .flat_map(|&it| self.rewriter.divisions_by_zero(it))
            .collect()
    }

    fn may_trace(&mut self, place: Option<Span>) -> bool {
        let count = self.warnings.traced.entry(place).or_default();
        *count += 1;
        *count <= MAX_TRACED
    }

    fn warn_of_division(&self, call: TermId, place: Option<Span>) {
        self.findings.warn(place, || {
            let message = format!("{}, so it is left as it is", self.rewriter.why_stuck(call));
            let warning = Warning::new(Code::DefinedFunctionLeft, message);
            place.into_iter().fold(warning, Warning::at)
        });
    }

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
                "the guard `{}` is taken to be false, because {}",
                brief(self.spec.text(guard), MAX_GUARD),
                self.rewriter.why_stuck(call)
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
