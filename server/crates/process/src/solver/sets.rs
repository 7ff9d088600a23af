//! Membership of sets, for closed and for open terms.

use std::sync::Arc;

use index_vec::IndexVec;
use procalg_rewrite::TermId;
use procalg_spec::{
    Binder, Code, Domain, Element, Failure, Function, FunctionId, Outcome, Set, SetExpression,
    Specification, Symbol, Term, Variables, Visibility,
};
use rustc_hash::FxHashMap;

use super::Solver;
use crate::filter::{all, any, combine};
use crate::offer::{Conditions, Instance, Membership, Offer};
use crate::state::Values;

pub(super) struct Sets {
    answers: FxHashMap<Membership, Option<bool>>,
    heads: IndexVec<FunctionId, Head>,
}

/// What the equations of a function make of its applications. A later case says less.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Head {
    /// They are as written, but for the order of a bag's elements. Matching finds every instance.
    Free,
    /// Their normal forms have the same head, as in an insertion that drops duplicates.
    Kept,
    Defined,
}

impl Sets {
    pub(super) fn new(spec: &Specification) -> Self {
        let head = |function: &Function| match function.declaration.visibility {
            Visibility::Formal => Head::Defined,
            _ => Head::Free,
        };
        let mut heads: IndexVec<_, _> = spec.functions.iter().map(head).collect();
        for equation in &spec.equations {
            let (left, right) = (equation.left.root(), equation.right.root());
            if let &Symbol::Function(function) = left.symbol()
                && equation.permutation().is_none()
            {
                let keeps = left.symbol() == right.symbol();
                let head = if keeps { Head::Kept } else { Head::Defined };
                heads[function] = heads[function].max(head);
            }
        }
        Self {
            answers: FxHashMap::default(),
            heads,
        }
    }

    pub(super) fn is_defined(&self, symbol: &Symbol) -> bool {
        self.head(symbol) == Head::Defined
    }

    fn head(&self, symbol: &Symbol) -> Head {
        match *symbol {
            Symbol::Function(function) => self.heads[function],
            Symbol::Builtin(_) => Head::Defined,
            _ => Head::Free,
        }
    }

    /// Whether each instance of the term matches it.
    fn is_pattern(&self, term: &Term) -> bool {
        let mut nodes = term.root().postfix().iter();
        term.root().is_closed() || nodes.all(|it| self.head(&it.symbol) == Head::Free)
    }
}

impl Solver {
    /// `None` if it depends on the values of unknowns.
    pub(super) fn holds(&mut self, membership: &Membership) -> Outcome<Option<bool>> {
        if let Some(&known) = self.sets.answers.get(membership) {
            return Ok(known);
        }
        let context = std::mem::take(&mut self.context);
        let answer = self.deeper(|this| this.is_member(membership));
        self.context = context;
        let answer = answer?.map(|it| it == membership.is_member);
        self.sets.answers.insert(membership.clone(), answer);
        Ok(answer)
    }

    fn is_member(&mut self, query: &Membership) -> Outcome<Option<bool>> {
        let spec = Arc::clone(&self.spec);
        let set = &spec.sets[query.set];
        match part(set, &query.part) {
            SetExpression::Domain(Domain::Sort(_)) | SetExpression::AllActions => Ok(Some(true)),
            &SetExpression::Domain(Domain::Set(other)) => {
                self.holds(&Membership::new(other, query.action, &query.arguments))
            }
            SetExpression::Actions(actions) => {
                Ok(Some(query.action.is_some_and(|it| actions.contains(&it))))
            }
            SetExpression::Enumeration { elements, binders } => {
                let mut answer = Some(false);
                for terms in candidates(elements, query) {
                    answer = any([answer, self.is_element(query, terms, binders, set)?]);
                    if answer == Some(true) {
                        break;
                    }
                }
                Ok(answer)
            }
            operation @ (SetExpression::Union(operands)
            | SetExpression::Intersection(operands)
            | SetExpression::Difference(operands)) => {
                let answers = (0..operands.len()).map(|rank| self.holds(&operand(query, rank)));
                Ok(combine(operation, answers.collect::<Outcome<_>>()?))
            }
            SetExpression::Unbound => Err(unbound(set)),
        }
    }

    /// Whether the subject of `query` is an instance of `terms`.
    fn is_element(
        &mut self,
        query: &Membership,
        terms: &[Term],
        binders: &[Binder],
        set: &Set,
    ) -> Outcome<Option<bool>> {
        if terms.iter().all(|term| self.sets.is_pattern(term)) {
            return self.matches_element(query, terms, binders, set);
        }
        let mut pairs = terms.iter().zip(&query.arguments);
        if pairs.any(|(term, &value)| self.has_other_head(term, value)) {
            return Ok(Some(false));
        }
        // A match spares a search that may have no end, though the lack of one proves nothing.
        let mut nodes = terms.iter().flat_map(|it| it.root().postfix());
        if !nodes.any(|it| matches!(it.symbol, Symbol::Builtin(_)))
            && self.matches_element(query, terms, binders, set)? == Some(true)
        {
            return Ok(Some(true));
        }
        self.is_computed_element(query, terms, binders, set)
    }

    fn has_other_head(&self, term: &Term, value: TermId) -> bool {
        let head = term.root().symbol();
        matches!(head, Symbol::Function(_))
            && !self.sets.is_defined(head)
            && self.rewriter.is_closed(value)
            && !self.rewriter.has_formal(value)
            && self.rewriter.symbol(value).as_ref() != Some(head)
    }

    fn matches_element(
        &mut self,
        query: &Membership,
        terms: &[Term],
        binders: &[Binder],
        set: &Set,
    ) -> Outcome<Option<bool>> {
        let patterns: Vec<_> = terms.iter().map(|it| self.rewriter.template(it)).collect();
        let unset = vec![TermId::UNSET; set.variables.len()];
        let mut answer = Some(false);
        for found in
            self.rewriter
                .match_patterns(&patterns, &query.arguments, &set.variables, &unset)?
        {
            let mut fits = Some(true);
            if !found.constraints.is_empty() {
                let is_impossible = self.rewriter.solve(&found.constraints, 0)?.is_empty();
                fits = is_impossible.then_some(false);
            }
            for membership in binder_memberships(binders, &found.environment) {
                fits = all([fits, self.holds(&membership)?]);
            }
            answer = any([answer, fits]);
        }
        Ok(answer)
    }

    /// For an element such as `next(x)`, which only a search over its variables can find.
    fn is_computed_element(
        &mut self,
        query: &Membership,
        terms: &[Term],
        binders: &[Binder],
        set: &Set,
    ) -> Outcome<Option<bool>> {
        let conditions = self.element_conditions(query, terms, binders, &set.variables)?;
        let search = Instance::of(Offer {
            conditions,
            ..Offer::default()
        });
        if !self.are_closed(&query.arguments) {
            return Ok(self.simplify(&search)?.is_none().then_some(false));
        }
        let bounds = std::mem::take(&mut self.bounds);
        let cases = self.resolve(search);
        self.bounds = bounds;
        let cases = cases?;
        if cases.iter().any(|case| self.is_resolved(case)) || cases.is_empty() {
            return Ok(Some(!cases.is_empty()));
        }
        let message = format!(
            "cannot tell whether `{}`: that needs a search through an infinite sort; \
             write the elements of the set with constructors that have no equations",
            self.membership_text(query)
        );
        Err(Failure::new(Code::UndecidedMembership, message).at(set.declaration.span))
    }

    /// Says that the subject of `query` equals `terms`, for some values of their variables.
    fn element_conditions(
        &mut self,
        query: &Membership,
        terms: &[Term],
        binders: &[Binder],
        variables: &Variables,
    ) -> Outcome<Conditions> {
        let environment = self.fresh_environment(variables, terms);
        let values = self.evaluate_terms(terms, &environment)?;
        let mut conditions = Conditions::default();
        conditions.equate(&query.arguments, &values);
        conditions
            .memberships
            .extend(binder_memberships(binders, &environment));
        Ok(conditions)
    }

    /// A new unknown for each variable of `terms`.
    pub(super) fn fresh_environment<'a>(
        &mut self,
        variables: &Variables,
        terms: impl IntoIterator<Item = &'a Term>,
    ) -> Vec<TermId> {
        let mut environment = vec![TermId::UNSET; variables.len()];
        for id in terms.into_iter().flat_map(|term| term.root().variables()) {
            if environment[id.index()] == TermId::UNSET {
                environment[id.index()] =
                    self.rewriter.fresh(&variables[id].name, variables[id].sort);
            }
        }
        environment
    }

    pub(crate) fn evaluate_terms(
        &mut self,
        terms: &[Term],
        environment: &[TermId],
    ) -> Outcome<Values> {
        terms
            .iter()
            .map(|term| self.rewriter.evaluate_term(term, environment))
            .collect()
    }

    /// Replaces a positive membership by the cases that the definition of its set gives.
    pub(super) fn unfold_membership(
        &mut self,
        instance: &Instance,
        rank: usize,
    ) -> Outcome<Vec<Instance>> {
        let mut rest = instance.clone();
        let query = rest.offer.conditions.memberships.remove(rank);
        let mut cases = Vec::new();
        for conditions in self.membership_cases(&query)? {
            let mut case = rest.clone();
            case.offer.conditions.extend(&conditions);
            cases.extend(self.simplify(&case)?);
        }
        Ok(cases)
    }

    fn membership_cases(&mut self, query: &Membership) -> Outcome<Vec<Conditions>> {
        let spec = Arc::clone(&self.spec);
        let set = &spec.sets[query.set];
        let requiring = |memberships| Conditions {
            memberships,
            ..Conditions::default()
        };
        Ok(match part(set, &query.part) {
            SetExpression::Domain(Domain::Sort(_)) | SetExpression::AllActions => {
                vec![Conditions::default()]
            }
            SetExpression::Actions(actions) => {
                let is_listed = query.action.is_some_and(|it| actions.contains(&it));
                is_listed.then(Conditions::default).into_iter().collect()
            }
            &SetExpression::Domain(Domain::Set(other)) => {
                vec![requiring(vec![Membership::new(
                    other,
                    query.action,
                    &query.arguments,
                )])]
            }
            SetExpression::Enumeration { elements, binders } => candidates(elements, query)
                .map(|terms| self.element_conditions(query, terms, binders, &set.variables))
                .collect::<Outcome<_>>()?,
            SetExpression::Union(operands) => (0..operands.len())
                .map(|rank| requiring(vec![operand(query, rank)]))
                .collect(),
            SetExpression::Intersection(operands) => {
                vec![requiring(
                    (0..operands.len())
                        .map(|rank| operand(query, rank))
                        .collect(),
                )]
            }
            SetExpression::Difference(operands) => {
                let signed = |rank| Membership {
                    is_member: rank == 0,
                    ..operand(query, rank)
                };
                vec![requiring((0..operands.len()).map(signed).collect())]
            }
            SetExpression::Unbound => return Err(unbound(set)),
        })
    }
}

pub(super) fn part<'a>(set: &'a Set, ranks: &[u32]) -> &'a SetExpression {
    ranks
        .iter()
        .fold(&set.expression, |expression, &rank| match expression {
            SetExpression::Union(operands)
            | SetExpression::Intersection(operands)
            | SetExpression::Difference(operands) => &operands[rank as usize],
            _ => expression,
        })
}

/// The positive query about an operand of the set expression of `query`.
fn operand(query: &Membership, rank: usize) -> Membership {
    let mut operand = Membership {
        is_member: true,
        ..query.clone()
    };
    operand.part.push(rank as u32);
    operand
}

/// The arguments of the elements that have the action of `query`.
fn candidates<'a>(
    elements: &'a [Element],
    query: &'a Membership,
) -> impl Iterator<Item = &'a [Term]> {
    let terms = elements.iter().filter_map(|element| match element {
        Element::Data(term) => Some(std::slice::from_ref(term)),
        Element::Action(it) => (Some(it.action) == query.action).then_some(&it.arguments[..]),
    });
    terms.filter(|terms| terms.len() == query.arguments.len())
}

/// What the binders ask of the variables that have a value.
pub(super) fn binder_memberships(
    binders: &[Binder],
    environment: &[TermId],
) -> impl Iterator<Item = Membership> {
    binders.iter().filter_map(|binder| {
        match (binder.domain, environment[binder.variable.index()]) {
            (Domain::Set(set), value) if value != TermId::UNSET => {
                Some(Membership::new(set, None, &[value]))
            }
            _ => None,
        }
    })
}

fn unbound(set: &Set) -> Failure {
    let message = format!(
        "the set `{}` is a formal parameter that no import has bound, so its elements are unknown; \
         import its module with `bound by`",
        set.declaration.name
    );
    Failure::new(Code::UnboundParameter, message).at(set.declaration.span)
}
