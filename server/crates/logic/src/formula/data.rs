//! The values of a formula's terms.

use std::sync::Arc;

use indexmap::IndexMap;
use procalg_lts::{Labels, ValueId, Values};
use procalg_rewrite::{Constraint, Extent, MAX_ELEMENTS, Rewriter, Setback, TermId};
use procalg_spec::{
    Code, Control, Excerpt, Failure, FailureKind, Formula, Guard, Number, Outcome, SortId, Span,
    Symbol, Term, VariableId,
};
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;
use smol_str::SmolStr;

use super::generics::Generic;

/// A value, or [`TermId::UNSET`], for each variable of the formula.
pub(super) type Environment = Vec<TermId>;

pub(super) type Terms = SmallVec<[TermId; 4]>;

pub(super) struct Data<'f> {
    pub formula: &'f Formula,
    pub rewriter: Rewriter,
    /// By their unknowns, the oldest first.
    pub generics: IndexMap<TermId, Generic, FxBuildHasher>,
    /// How many exceptions they have together.
    pub exception_count: usize,
    /// The values of the system's labels.
    copies: FxHashMap<ValueId, TermId>,
}

/// Whether a failure leaves only one test open, so that an answer may be found without it.
pub(super) fn is_local(failure: &Failure) -> bool {
    failure.kind() == FailureKind::Input || failure.code == Code::ElementLimit
}

/// The inner failure is [local](is_local).
pub(super) fn caught<T>(outcome: Outcome<T>) -> Outcome<Outcome<T>> {
    match outcome {
        Err(failure) if !is_local(&failure) => Err(failure),
        outcome => Ok(outcome),
    }
}

impl<'f> Data<'f> {
    pub(super) fn new(formula: &'f Formula, labels: &Labels, control: &Control) -> Self {
        let spec = formula.data.as_ref().or(labels.spec());
        Self {
            formula,
            rewriter: Rewriter::new(spec.cloned().unwrap_or_default(), control.clone()),
            generics: IndexMap::default(),
            exception_count: 0,
            copies: FxHashMap::default(),
        }
    }

    pub(super) fn environment(&self) -> Environment {
        vec![TermId::UNSET; self.formula.variables.len()]
    }

    pub(super) fn evaluate(&mut self, term: &Term, environment: &[TermId]) -> Outcome<TermId> {
        let value = self.rewriter.evaluate_term(term, environment);
        value.map_err(|it| it.located(self.rewriter.spec()))
    }

    /// A value of a label or a call.
    pub(super) fn import(&mut self, values: &Values, root: ValueId) -> TermId {
        let mut pending = vec![root];
        while let Some(value) = pending.pop() {
            if self.copies.contains_key(&value) {
                continue;
            }
            let arguments = values.arguments_of(value);
            let known = arguments.iter().map(|it| self.copies.get(it).copied());
            match known.collect::<Option<Terms>>() {
                Some(terms) => {
                    let term = self.rewriter.copy(values.symbol_of(value), &terms);
                    self.copies.insert(value, term);
                }
                None => pending.extend([value].iter().chain(arguments)),
            }
        }
        self.copies[&root]
    }

    /// That a guard is true, and that it is false.
    pub(super) fn claims(
        &mut self,
        guard: &Guard,
        environment: &[TermId],
    ) -> Outcome<[Constraint; 2]> {
        Ok(match guard {
            Guard::Holds(term) => {
                let value = self.evaluate(term, environment)?;
                [true, false].map(|it| Constraint::Holds(value, it))
            }
            Guard::Equal(left, right) => {
                let left = self.evaluate(left, environment)?;
                let right = self.evaluate(right, environment)?;
                [
                    Constraint::Equal(left, right),
                    Constraint::Different(left, right),
                ]
            }
        })
    }

    /// The truth of a `val`.
    pub(super) fn test(
        &mut self,
        guard: &Guard,
        span: Span,
        environment: &[TermId],
    ) -> Outcome<bool> {
        let place = self.formula.excerpt(span);
        let truth = self.claims(guard, environment).and_then(|[claim, denial]| {
            match self.closed_truth(claim)? {
                Some(truth) => Ok(truth),
                None => self.generic_truth(&[claim], Some(denial), place.as_ref()),
            }
        });
        truth.map_err(|it| self.placed(it, place))
    }

    /// `None` if it has a generic value.
    pub(super) fn closed_truth(&mut self, claim: Constraint) -> Outcome<Option<bool>> {
        let rewriter = &mut self.rewriter;
        if !claim.terms().all(|it| rewriter.is_closed(it)) {
            return Ok(None);
        }
        let (left, right) = match claim {
            Constraint::Holds(term, wanted) => {
                let truth = rewriter.truth(term);
                return Ok(Some(
                    truth.ok_or_else(|| rewriter.stuck_guard(term))? == wanted,
                ));
            }
            Constraint::Equal(left, right) | Constraint::Different(left, right) => (left, right),
        };
        rewriter.take_setbacks();
        let are_same = rewriter.are_same(left, right)?;
        if let Some(Setback::Stuck(call)) = rewriter.take_setbacks().pop() {
            let message = format!("the condition has no value: {}", rewriter.why_stuck(call));
            return Err(Failure::new(Code::StuckGuard, message));
        }
        Ok(Some(are_same == matches!(claim, Constraint::Equal(..))))
    }

    pub(super) fn placed(&self, failure: Failure, place: Option<Excerpt>) -> Failure {
        let failure = failure.located(self.rewriter.spec());
        let is_unplaced = failure.excerpt().is_none() && failure.kind() != FailureKind::Cancelled;
        let Some(place) = place.filter(|_| is_unplaced) else {
            return failure;
        };
        // Text that stands in no file has its place in the context.
        match place.source.line_and_column(place.start) {
            _ if place.source.path.is_some() => failure,
            (1, column) => failure.in_context(format!("in the formula, at column {column}")),
            (line, column) => {
                failure.in_context(format!("in the formula, at line {line}, column {column}"))
            }
        }
        .at(place)
    }

    pub(super) fn at_variable(&self, failure: Failure, variable: VariableId) -> Failure {
        let span = self.formula.variables[variable].span;
        self.placed(failure, self.formula.excerpt(span))
    }

    /// The variables that have a name and a value to show. Of namesakes, the last one counts.
    pub(super) fn texts(
        &mut self,
        values: Vec<(VariableId, TermId)>,
    ) -> Outcome<Vec<(SmolStr, String)>> {
        let mut texts = Vec::new();
        for (variable, value) in values {
            let name = &self.formula.variables[variable].name;
            if name != "_"
                && let Some(value) = self.example(value)?
            {
                texts.retain(|(other, _)| other != name);
                texts.push((name.clone(), self.rewriter.text(value)));
            }
        }
        Ok(texts)
    }

    pub(super) fn sort_of(&self, variable: VariableId) -> SortId {
        self.formula.variables[variable].sort
    }

    /// All values of a variable, if there are no more than `most`.
    pub(super) fn elements(
        &mut self,
        variable: VariableId,
        most: usize,
    ) -> Outcome<Option<Arc<[TermId]>>> {
        let sort = self.sort_of(variable);
        let elements = self.rewriter.extent(sort).and_then(|extent| match extent {
            Extent::Finite(count) if count <= most.min(MAX_ELEMENTS) as u64 => {
                self.rewriter.elements(sort)
            }
            _ => Ok(None),
        });
        elements.map_err(|it| self.at_variable(it, variable))
    }

    pub(super) fn has_endless_values(&mut self, variable: VariableId) -> Outcome<bool> {
        Ok(self.is_untyped(variable)
            || self.rewriter.extent(self.sort_of(variable))? == Extent::Infinite)
    }

    /// Some of the first values of a variable.
    pub(super) fn samples(&mut self, variable: VariableId, count: usize) -> Outcome<Vec<TermId>> {
        let sort = self.sort_of(variable);
        let numbers = self.rewriter.spec().sorts[sort].numbers();
        if numbers.is_none() && !self.is_untyped(variable) {
            return Ok(caught(self.rewriter.first_elements(sort, count))?.unwrap_or_default());
        }
        let integers = (0_i64..).flat_map(|it| [it, -it - 1]).map(Number::from);
        let fitting = integers.filter(|it| numbers.is_none_or(|sort| sort.contains(it)));
        let fitting = fitting.take(count);
        Ok(fitting.map(|it| self.rewriter.number(&it)).collect())
    }

    /// Actions may be overloaded, so the argument of a label need not have the sort of a variable.
    pub(super) fn admits(&self, variable: VariableId, value: TermId) -> bool {
        let (spec, sort) = (self.rewriter.spec(), self.sort_of(variable));
        match self.rewriter.symbol(value) {
            _ if self.is_untyped(variable) => true,
            Some(Symbol::Number(number)) => {
                let numbers = spec.sorts[sort].numbers();
                numbers.is_some_and(|it| it.contains(&number))
            }
            Some(Symbol::Function(function)) => spec.gives_values_of(function, sort),
            _ => spec.sorts[sort].numbers().is_none(),
        }
    }

    /// Whether it ranges over all values of a language without types, and so over the integers too.
    pub(super) fn is_untyped(&self, variable: VariableId) -> bool {
        let spec = self.rewriter.spec();
        let booleans = spec.semantics.booleans.as_ref();
        booleans.is_some_and(|it| matches!(it.truth, Symbol::Boolean(_)))
            && spec.sorts[self.sort_of(variable)].builtin.is_none()
    }
}
