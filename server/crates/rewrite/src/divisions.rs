//! Finds where a division by 0 is written, at no cost to runs that have none.
//!
//! A term does not know where it came from. So it is rewritten once more, with the divisions of each
//! equation replaced by functions of their own that compute the same.

use std::sync::Arc;

use procalg_spec::{
    Arithmetic, BehaviourKind, Code, Failure, FunctionId, Guard, Primitive, Span, Specification,
    Symbol, Term, TermBuilder, TermRef, VariableId,
};
use rustc_hash::FxHashMap;

use crate::rewriter::{Rewriter, Template};
use crate::terms::TermId;

#[derive(Clone, Default)]
pub(crate) struct Divisions {
    /// Some arithmetic has had no value.
    pub(crate) has_failed: bool,
    /// Only in a rewriter that looks for a division: where each such function is written.
    places: FxHashMap<FunctionId, Span>,
}

impl Rewriter {
    /// If not, no term holds a division by 0.
    #[inline]
    pub fn may_have_divided_by_zero(&self) -> bool {
        self.divisions.has_failed
    }

    /// The divisions by 0 in a normal form, the innermost first.
    pub fn divisions_by_zero(&self, term: TermId) -> Vec<TermId> {
        if !self.divisions.has_failed || term == TermId::UNSET || self.arguments(term).is_empty() {
            return Vec::new();
        }
        let mut calls = self.stuck_calls(term);
        calls.retain(|&call| self.divides_by_zero(call));
        calls
    }

    pub(crate) fn divides_by_zero(&self, call: TermId) -> bool {
        let function = self.terms.function(call);
        function.is_some_and(|it| is_division(&self.spec, it))
            && self.as_number(self.arguments(call)[1]) == Some(0.into())
    }

    /// The equation that puts this division in the value of a template, if one does.
    pub fn dividing_equation(
        &mut self,
        template: Template,
        environment: &[TermId],
        call: TermId,
    ) -> Option<Span> {
        let (mut probe, term) = self.division_probe(template, environment, None)?;
        let value = probe.normalise_by_strategy(term, None).ok()?;
        let (text, found) = (self.brief_text(call), probe.divisions_by_zero(value));
        let mut twins = found.into_iter().filter(|&it| probe.brief_text(it) == text);
        twins.find_map(|it| probe.place_of(it))
    }

    /// Moves the failure of a template to the division by 0 that is its cause, if one is. `own` is
    /// the place of those that stand in no equation.
    pub fn at_division(
        &mut self,
        mut failure: Failure,
        (template, environment): (Template, &[TermId]),
        own: Option<Span>,
    ) -> Failure {
        if self.divisions.has_failed
            && failure.code == Code::StuckCondition
            && let Some((mut probe, term)) = self.division_probe(template, environment, own)
            && let Err(again) = probe.normalise_by_strategy(term, None)
            && again.code == failure.code
        {
            failure.site = again.site.or(failure.site);
        }
        failure
    }

    /// In a rewriter that looks for a division, the place of the first in a normal form.
    pub(crate) fn division_place(&self, term: TermId) -> Option<Span> {
        let calls = self.divisions_by_zero(term);
        calls.into_iter().find_map(|it| self.place_of(it))
    }

    /// Where each division stands that waits for an unknown in the `value` of a template. `own` is
    /// the place of those that stand in no equation.
    pub fn open_division_places(
        &mut self,
        (template, environment): (Template, &[TermId]),
        value: TermId,
        own: Span,
    ) -> Vec<Span> {
        if self.open_divisions(value).is_empty() {
            return Vec::new();
        }
        let places = |(mut probe, term): (Rewriter, TermId)| {
            let value = probe.normalise_by_strategy(term, None).ok()?;
            let calls = probe.open_divisions(value).into_iter();
            Some(calls.filter_map(|it| probe.place_of(it)).collect())
        };
        let probe = self.division_probe(template, environment, Some(own));
        probe.and_then(places).unwrap_or_default()
    }

    fn open_divisions(&self, term: TermId) -> Vec<TermId> {
        let mut parts = self.terms.subterms(term, |it| !self.is_closed(it));
        parts.retain(|&part| {
            self.terms
                .function(part)
                .is_some_and(|it| is_division(&self.spec, it))
        });
        parts
    }

    /// The equation, guard or call that can have made this division, if it is the only suspect.
    pub fn only_place_of(&self, call: TermId, is_suspect: impl Fn(Span) -> bool) -> Option<Span> {
        let (head, operands) = (self.symbol(call)?, self.arguments(call));
        let agrees = |(written, &value): (TermRef<'_>, &TermId)| match written.symbol() {
            Symbol::Number(number) => self.as_number(value).as_ref() == Some(number),
            _ => true,
        };
        let can_make_it = |term: &Term| {
            let nodes = term.root().postfix();
            let mut parts = (1..=nodes.len()).filter_map(|end| TermRef::last_of(&nodes[..end]));
            parts.any(|it| {
                *it.symbol() == head && it.arguments().into_iter().zip(operands).all(agrees)
            })
        };
        let terms = written_terms(&self.spec).into_iter();
        let mut places = terms
            .filter(|it| is_suspect(it.1) && can_make_it(it.0))
            .map(|it| it.1);
        let first = places.next()?;
        places.all(|it| it == first).then_some(first)
    }

    fn place_of(&self, call: TermId) -> Option<Span> {
        self.divisions
            .places
            .get(&self.terms.function(call)?)
            .copied()
    }

    /// A rewriter that tells the divisions apart, and the instance of the template in it.
    fn division_probe(
        &mut self,
        template: Template,
        environment: &[TermId],
        own: Option<Span>,
    ) -> Option<(Rewriter, TermId)> {
        let term = self.terms.instantiate(template.0, environment);
        let mut spec = Specification::clone(&self.spec);
        let mut places = mark_divisions(&mut spec);
        places.extend(
            self.spec
                .functions
                .indices()
                .filter_map(|it| Some((it, own?))),
        );
        let mut probe = Rewriter::with_options(Arc::new(spec), self.options, self.control.clone());
        probe.divisions = Divisions {
            has_failed: true,
            places,
        };
        let term = match probe.terms.copied(&self.terms, term) {
            Some(closed) => closed,
            None => self.open_copy(term, &mut probe)?,
        };
        Some((probe, term))
    }

    fn open_copy(&self, term: TermId, into: &mut Rewriter) -> Option<TermId> {
        let unknowns = self.terms.unknowns(term);
        let variable =
            |unknown| VariableId::new(unknowns.iter().take_while(|&&it| it != unknown).count());
        let written = self.export(term, variable).ok()?;
        let copies = unknowns.iter().filter_map(|&it| self.as_unknown(it));
        let copies = Vec::from_iter(copies.map(|it| into.unknown(&it.name, it.sort, it.index)));
        let template = into.terms.import(&written);
        Some(into.terms.instantiate(template, &copies))
    }
}

fn is_division(spec: &Specification, function: FunctionId) -> bool {
    use Arithmetic::{Divide, Quotient, Remainder};
    let primitive = spec.functions[function].primitive;
    matches!(
        primitive,
        Some(Primitive::Arithmetic(Quotient | Remainder | Divide))
    )
}

/// Gives each division in an equation a function of its own.
fn mark_divisions(spec: &mut Specification) -> FxHashMap<FunctionId, Span> {
    let (mut equations, mut places) = (std::mem::take(&mut spec.equations), FxHashMap::default());
    for equation in &mut equations {
        let conditions = equation.conditions.iter_mut();
        let sides = conditions.flat_map(|it| [&mut it.left, &mut it.right]);
        for term in sides.chain([&mut equation.right]) {
            let mut builder = TermBuilder::default();
            for node in term.root().postfix() {
                let mut symbol = node.symbol.clone();
                if let Symbol::Function(function) = &mut symbol
                    && is_division(spec, *function)
                {
                    *function = spec.functions.push(spec.functions[*function].clone());
                    places.insert(*function, equation.span);
                }
                builder.apply(symbol, node.arity as usize);
            }
            *term = builder.finish();
        }
    }
    spec.equations = equations;
    places
}

/// The terms that equations and processes evaluate, each with its place.
fn written_terms(spec: &Specification) -> Vec<(&Term, Span)> {
    let mut terms = Vec::new();
    for equation in &spec.equations {
        let sides = equation
            .conditions
            .iter()
            .flat_map(|it| [&it.left, &it.right]);
        terms.extend(sides.chain([&equation.right]).map(|it| (it, equation.span)));
    }
    let definitions = spec.processes.iter().flat_map(|it| &it.definitions);
    let mut pending = Vec::from_iter(definitions.map(|it| &it.body));
    while let Some(behaviour) = pending.pop() {
        pending.extend(behaviour.operands());
        let (own, span) = match &behaviour.kind {
            BehaviourKind::Action(action) => (Vec::from_iter(&action.arguments), behaviour.span),
            BehaviourKind::Call(_, arguments) => (Vec::from_iter(arguments), behaviour.span),
            BehaviourKind::Conditional {
                guard, guard_span, ..
            } => match guard {
                Guard::Holds(term) => (vec![term], *guard_span),
                Guard::Equal(left, right) => (vec![left, right], *guard_span),
            },
            _ => continue,
        };
        terms.extend(own.into_iter().map(|it| (it, span)));
    }
    terms
}
