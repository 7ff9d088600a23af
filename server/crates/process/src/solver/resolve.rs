//! Lists the steps that an offer stands for, once no partner can fix its unknowns any more.

use std::sync::Arc;

use indexmap::IndexSet;
use procalg_rewrite::{Bounded, Extent, MAX_ELEMENTS, TermId};
use procalg_spec::{
    Code, Dialect, Domain, Failure, FailureKind, Outcome, Remedy, SetKind, SortId, ValuesOf,
};
use rustc_hash::FxBuildHasher;

use super::{Solver, ValuesFor};
use crate::offer::{Instance, Membership, Offer};
use crate::state::Values;

/// A simulation asks for the values of a step that has more cases than this.
const MAX_MENU_CASES: u64 = 10_000;
const MAX_CASES: usize = 4_000_000;
/// How many elements of an infinite sort are tried for a variable that only a guard mentions.
const WITNESS_TRIES: usize = 64;
/// The most rewrite steps for a term with values that it may never be given.
const MAX_SPECULATIVE_STEPS: u64 = 100_000;

type Cases = IndexSet<Instance, FxBuildHasher>;

impl Solver {
    /// The cases of an instance, each once. Those that cannot be listed are left open.
    pub(crate) fn resolve(&mut self, instance: Instance) -> Outcome<Vec<Instance>> {
        if self.is_resolved(&instance) {
            return Ok(vec![instance]);
        }
        let mut cases = Cases::default();
        match instance.offer.conditions.is_empty() {
            true => self.enumerate(instance, &mut cases)?,
            false => self.narrow_and_enumerate(instance, &mut cases)?,
        }
        Ok(cases.into_iter().collect())
    }

    pub(crate) fn is_resolved(&self, instance: &Instance) -> bool {
        instance.offer.conditions.is_empty()
            && self.are_closed(&instance.offer.arguments)
            && self.are_closed(&instance.values)
    }

    /// The cases of an offer by its guards alone, if that gets rid of them.
    pub(crate) fn narrowed(&mut self, offer: &Offer) -> Outcome<Option<Vec<Instance>>> {
        let instance = Instance::of(offer.clone());
        let max_steps = self.rewriter.set_max_steps(MAX_SPECULATIVE_STEPS);
        let narrowed = self.narrow(&instance);
        self.rewriter.set_max_steps(max_steps);
        match narrowed {
            Ok((cases, refined)) => {
                let is_solved = |it: &Instance| it.offer.conditions.constraints.is_empty();
                Ok((refined.is_empty() && cases.iter().all(is_solved)).then_some(cases))
            }
            // A partner may never send the value on which the guard fails, or never ends.
            Err(failure) if failure.kind() != FailureKind::Cancelled => Ok(None),
            Err(failure) => Err(failure),
        }
    }

    /// Also gives the unknowns that were refined only in part, as `n` is to `S(S(?m))`.
    fn narrow(&mut self, instance: &Instance) -> Outcome<(Vec<Instance>, Vec<TermId>)> {
        let conditions = &instance.offer.conditions;
        let given = self.own_unknowns_in(conditions.terms());
        let (mut cases, mut refined) = (Vec::new(), Vec::new());
        let mut stencil = self.stencil(
            instance
                .offer
                .arguments
                .iter()
                .chain(&instance.values)
                .copied(),
        );
        for solution in self.solutions(conditions)?.iter() {
            if conditions.memberships.is_empty()
                && self.context.is_empty()
                && solution.residual.is_empty()
            {
                let terms = self.fill_stencil(&mut stencil, &solution.bindings);
                let Some(terms) = self.tolerate(terms)? else {
                    continue;
                };
                if self.are_closed(&terms) {
                    cases.push(instance.with_closed(&terms));
                    continue;
                }
            }
            for &(unknown, value) in &solution.bindings {
                for new in self.own_unknowns_in([value]) {
                    if !given.contains(&new) && self.size(self.sort_of(new))?.is_none() {
                        refined.push(unknown);
                    }
                }
            }
            cases.extend(self.assign(instance, solution.clone())?);
        }
        if cases.iter().all(|case| self.is_resolved(case)) {
            refined.clear();
        }
        Ok((cases, refined))
    }

    fn narrow_and_enumerate(&mut self, instance: Instance, all: &mut Cases) -> Outcome<()> {
        let (cases, refined) = self.narrow(&instance)?;
        if refined.is_empty() {
            return cases
                .into_iter()
                .try_for_each(|case| self.enumerate(case, all));
        }
        // Bounds, and the question to the user, are about the variable as it was written.
        if self.input_with_values(&instance).is_none()
            && refined
                .iter()
                .all(|&it| self.bounded(self.sort_of(it)).is_none())
        {
            let mut listed = Cases::default();
            for case in cases {
                self.enumerate(case, &mut listed)?;
            }
            if listed.iter().all(|case| self.is_resolved(case)) {
                all.extend(listed);
                return Ok(());
            }
        }
        let instance = self.renumber(instance, 0)?;
        self.enumerate(instance, all)
    }

    fn enumerate(&mut self, instance: Instance, all: &mut Cases) -> Outcome<()> {
        self.control.check()?;
        if all.len() >= MAX_CASES {
            let message = format!(
                "`{}` comes from a sum of more than {MAX_CASES} steps",
                self.offer_text(&instance.offer)
            );
            let remedy = Remedy::ListValues(ValuesOf::SomeVariable);
            return Err(Failure::new(Code::ElementLimit, message).with_remedy(remedy));
        }
        let cases = if self.is_resolved(&instance) {
            None
        } else {
            self.split(&instance)?
        };
        let Some(cases) = cases else {
            all.insert(instance);
            return Ok(());
        };
        for case in cases {
            match self.is_resolved(&case) {
                true => self.enumerate(case, all)?,
                false => self.deeper(|this| this.narrow_and_enumerate(case, all))?,
            }
        }
        Ok(())
    }

    /// One round of case distinction. `None` if there is no way to make one.
    fn split(&mut self, instance: &Instance) -> Outcome<Option<Vec<Instance>>> {
        let memberships = &instance.offer.conditions.memberships;
        let domain = memberships
            .iter()
            .position(|it| it.is_member && it.action.is_none());
        if let Some(rank) = domain {
            return self.unfold_membership(instance, rank).map(Some);
        }
        let unknowns = self.own_unknowns(instance);
        let range = match self.bounded_by_guards(instance)? {
            Bounded::Never => return Ok(Some(Vec::new())),
            Bounded::Values(unknown, values) => Some((unknown, values.into())),
            Bounded::TooMany(_) | Bounded::Nothing => match self.input_range(instance) {
                None => self.first_range(&unknowns)?,
                given => given,
            },
        };
        if let Some((unknown, values)) = range {
            let cases = values
                .iter()
                .map(|&value| self.fix(instance, &[(unknown, value)]));
            return cases
                .filter_map(Result::transpose)
                .collect::<Outcome<_>>()
                .map(Some);
        }
        if let Some(witnessed) = self.witness(instance, &unknowns)? {
            return Ok(Some(vec![witnessed]));
        }
        let listed = memberships.iter().position(|it| it.is_member);
        listed
            .map(|rank| self.unfold_membership(instance, rank))
            .transpose()
    }

    /// For the ranges that narrowing leaves, because they are long.
    fn bounded_by_guards(&mut self, instance: &Instance) -> Outcome<Bounded> {
        let (constraints, is_menu) = (&instance.offer.conditions.constraints, self.is_simulating());
        let limit = if is_menu {
            MAX_MENU_CASES
        } else {
            MAX_ELEMENTS as u64
        };
        self.rewriter
            .bounded_values(constraints, &self.context, limit, is_menu)
    }

    /// The instance with values for some unknowns. `None` if that breaks its conditions.
    pub(crate) fn fix(
        &mut self,
        instance: &Instance,
        bindings: &[(TermId, TermId)],
    ) -> Outcome<Option<Instance>> {
        if bindings
            .iter()
            .any(|it| self.rewriter.admits(it.0, it.1) == Some(false))
        {
            return Ok(None);
        }
        let mut conditions = instance.offer.conditions.clone();
        for constraint in &mut conditions.constraints {
            let fixed = self.rewriter.substitute_constraint(*constraint, bindings);
            match self.tolerate(fixed)? {
                Some(fixed) => *constraint = fixed,
                None => return Ok(None),
            }
        }
        let Some(mut solution) = self.simplified(&conditions)? else {
            return Ok(None);
        };
        solution.bindings.extend_from_slice(bindings);
        self.assign(instance, solution)
    }

    /// The first unknown in the arguments of an action that has values of its own, with those.
    fn input_range(&mut self, instance: &Instance) -> Option<(TermId, Arc<[TermId]>)> {
        let input = self.input_with_values(instance)?;
        let unknown = *self
            .own_unknowns_in(instance.offer.arguments.iter().copied())
            .first()?;
        self.findings.note_bounds(input);
        Some((unknown, Arc::clone(&self.bounds[&input])))
    }

    fn input_with_values(&self, instance: &Instance) -> Option<ValuesFor> {
        Some(ValuesFor::Input(instance.offer.action?)).filter(|it| self.bounds.contains_key(it))
    }

    /// The first of the unknowns whose values can be listed, with those values.
    fn first_range(&mut self, unknowns: &[TermId]) -> Outcome<Option<(TermId, Arc<[TermId]>)>> {
        let mut cases = 1_u64;
        let mut first_finite = None;
        for &unknown in unknowns {
            let sort = self.sort_of(unknown);
            let size = self.size(sort)?;
            if (size.is_none() || self.bounds.contains_key(&ValuesFor::Sort(sort)))
                && let Some(values) = self.take_bounds(sort)
            {
                return Ok(Some((unknown, values)));
            }
            if let Some(size) = size {
                cases = cases.saturating_mul(size);
                first_finite.get_or_insert((unknown, sort));
            }
        }
        let is_too_long = self.is_simulating() && cases > MAX_MENU_CASES;
        let Some((unknown, sort)) = first_finite.filter(|_| !is_too_long) else {
            return Ok(None);
        };
        Ok(self
            .rewriter
            .elements(sort)?
            .map(|values| (unknown, values)))
    }

    /// Looks for small values that meet the conditions, for unknowns that occur nowhere else.
    fn witness(&mut self, instance: &Instance, unknowns: &[TermId]) -> Outcome<Option<Instance>> {
        let shown = instance.offer.arguments.iter().chain(&instance.values);
        if unknowns.is_empty() || !self.own_unknowns_in(shown.copied()).is_empty() {
            return Ok(None);
        }
        Ok(self
            .samples(instance, WITNESS_TRIES, 1)?
            .pop()
            .map(|sample| sample.1))
    }

    /// Up to `wanted` closed cases with their values, among the `breadth` smallest of each sort.
    pub(crate) fn samples(
        &mut self,
        instance: &Instance,
        breadth: usize,
        wanted: usize,
    ) -> Outcome<Vec<(Values, Instance)>> {
        let unknowns = self.own_unknowns(instance);
        let mut ranges = Vec::new();
        for &unknown in &unknowns {
            ranges.push(self.smallest(self.sort_of(unknown), breadth)?);
        }
        let mut samples = Vec::new();
        for ranks in diagonal(ranges.iter().map(Vec::len).collect()).take(breadth * 32) {
            self.control.check()?;
            let values: Values = ranks
                .iter()
                .zip(&ranges)
                .map(|(&rank, range)| range[rank])
                .collect();
            let bindings: Vec<_> = unknowns.iter().copied().zip(values.clone()).collect();
            if let Some(case) = self.fix(instance, &bindings)? {
                samples.push((values, case));
                if samples.len() == wanted {
                    break;
                }
            }
        }
        Ok(samples)
    }

    /// Where values have no declared sort, whole numbers stand in.
    pub(crate) fn smallest(&mut self, sort: SortId, count: usize) -> Outcome<Vec<TermId>> {
        if let Some(values) = self.take_bounds(sort) {
            return Ok(values.to_vec());
        }
        let is_untyped = self.spec.actions.iter().any(|it| it.parameters.is_none());
        if is_untyped && self.spec.sorts[sort].constructors.is_empty() {
            let integers = (0..count as i64).map(|it| procalg_spec::Symbol::Number(it.into()));
            return integers.map(|it| self.rewriter.apply(&it, &[])).collect();
        }
        self.rewriter.first_elements(sort, count)
    }

    pub(crate) fn bounded(&self, sort: SortId) -> Option<Arc<[TermId]>> {
        self.bounds.get(&self.entry_for(sort)).cloned()
    }

    pub(crate) fn has_bounds(&self) -> bool {
        !self.bounds.is_empty()
    }

    fn entry_for(&self, sort: SortId) -> ValuesFor {
        let own = Some(ValuesFor::Sort(sort)).filter(|it| self.bounds.contains_key(it));
        own.unwrap_or(ValuesFor::Others)
    }

    /// As [`Self::bounded`], for values that the answer will rest on.
    fn take_bounds(&self, sort: SortId) -> Option<Arc<[TermId]>> {
        let values = self.bounded(sort)?;
        self.findings.note_bounds(self.entry_for(sort));
        Some(values)
    }

    fn size(&mut self, sort: SortId) -> Outcome<Option<u64>> {
        Ok(match self.rewriter.extent(sort)? {
            Extent::Finite(size) => Some(size),
            _ => None,
        })
    }

    pub(crate) fn sort_of(&self, unknown: TermId) -> SortId {
        self.rewriter
            .as_unknown(unknown)
            .expect("only unknowns are asked for their sort")
            .sort
    }

    /// The elements of a sort or set, if they can be listed.
    pub(crate) fn domain_elements(&mut self, domain: Domain) -> Outcome<Option<Vec<TermId>>> {
        let set = match domain {
            Domain::Set(set) => set,
            Domain::Sort(sort) => {
                let elements = self
                    .take_bounds(sort)
                    .map_or_else(|| self.rewriter.elements(sort), |it| Ok(Some(it)));
                return Ok(elements?.map(|it| it.to_vec()));
            }
        };
        let SetKind::Data(sort) = self.spec.sets[set].kind else {
            return Ok(None);
        };
        let element = self.rewriter.unknown("element", sort, 0);
        let mut offer = Offer::default();
        offer
            .conditions
            .memberships
            .push(Membership::new(set, None, &[element]));
        let cases = self.closed_values(offer, &[element])?;
        Ok(cases.map(|cases| cases.into_iter().flatten().collect()))
    }

    /// The values that unknowns of the context can have under the guards passed so far, if they can
    /// be listed. This is the last resort, for where the operator itself needs them.
    pub(crate) fn ground(&mut self, unknowns: &[TermId]) -> Outcome<Option<Vec<Values>>> {
        if self.has_atoms {
            for unknown in self.own_and_outer_unknowns(unknowns) {
                if self.size(self.sort_of(unknown))?.is_none() {
                    return Ok(None);
                }
            }
        }
        let offer = Offer {
            conditions: self.path.clone(),
            ..Offer::default()
        };
        self.closed_values(offer, unknowns)
    }

    fn own_and_outer_unknowns(&self, unknowns: &[TermId]) -> Vec<TermId> {
        let mut all = unknowns.to_vec();
        self.path
            .terms()
            .for_each(|it| self.rewriter.collect_unknowns(it, &mut all));
        all
    }

    fn closed_values(&mut self, offer: Offer, unknowns: &[TermId]) -> Outcome<Option<Vec<Values>>> {
        let context = std::mem::take(&mut self.context);
        let cases = self.resolve(Instance {
            offer,
            values: Values::from_slice(unknowns),
        });
        self.context = context;
        let all: IndexSet<_, FxBuildHasher> = cases?.into_iter().map(|it| it.values).collect();
        let is_listed = all.iter().all(|values| self.are_closed(values));
        Ok(is_listed.then(|| all.into_iter().collect()))
    }

    /// Explains that an instance cannot be listed. `step` is what it is called.
    pub(crate) fn open_step(&mut self, instance: &Instance, step: &str) -> Failure {
        if let Some(failure) = self.unbound_cause(instance) {
            return failure;
        }
        if let Ok(Bounded::TooMany(unknown)) = self.bounded_by_guards(instance)
            && let Some(unknown) = self
                .rewriter
                .as_unknown(unknown)
                .filter(|_| !self.is_simulating())
        {
            let message = format!(
                "the guard of `{step}` leaves the variable `{}` more than {MAX_ELEMENTS} values, too many to list",
                unknown.name
            );
            let values = ValuesOf::Sort(self.spec.sorts[unknown.sort].declaration.name.clone());
            return Failure::new(Code::ElementLimit, message)
                .with_remedy(Remedy::ListValues(values));
        }
        let unknown = self
            .own_unknowns(instance)
            .first()
            .and_then(|&it| self.rewriter.as_unknown(it));
        let Some((name, sort)) = unknown.map(|it| (it.name.clone(), it.sort)) else {
            let conditions = self.conditions_text(&instance.offer.conditions);
            let message =
                format!("cannot tell whether `{step}` is possible: `{conditions}` is undecided");
            return Failure::new(Code::OpenStep, message);
        };
        let why = match self.rewriter.extent(sort) {
            Ok(Extent::NoConstructors) => "has no constructors",
            Ok(Extent::Infinite) => "is infinite",
            Ok(Extent::Finite(_)) => "is too large to list",
            Ok(Extent::Undecided) | Err(_) => "is not known to be finite",
        };
        let sort = &self.spec.sorts[sort].declaration.name;
        let (reason, values) = match self.spec.semantics.dialect {
            Dialect::Acs => (
                format!("no partner gives `{name}` a value"),
                ValuesOf::Inputs,
            ),
            _ => (
                format!(
                    "no partner or guard fixes the variable `{name}`, and its sort `{sort}` {why}"
                ),
                ValuesOf::Sort(sort.clone()),
            ),
        };
        Failure::new(
            Code::OpenStep,
            format!("the step `{step}` is open: {reason}"),
        )
        .with_remedy(Remedy::ListValues(values))
    }
}

/// All tuples of ranks below `sizes`, in order of their greatest rank.
fn diagonal(sizes: Vec<usize>) -> impl Iterator<Item = Vec<usize>> {
    let rounds = if sizes.contains(&0) {
        0
    } else {
        sizes.iter().copied().max().unwrap_or(1)
    };
    (0..rounds).flat_map(move |greatest| {
        let limits: Vec<_> = sizes.iter().map(|&size| size.min(greatest + 1)).collect();
        let tuples = std::iter::successors(Some(vec![0; limits.len()]), move |tuple| {
            let place = (0..limits.len()).rfind(|&place| tuple[place] + 1 < limits[place])?;
            let mut next = tuple.clone();
            next[place] += 1;
            next[place + 1..].fill(0);
            Some(next)
        });
        tuples.filter(move |tuple| greatest == 0 || tuple.contains(&greatest))
    })
}
