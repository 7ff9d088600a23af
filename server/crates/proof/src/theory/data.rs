//! Facts about data terms. A fact about an open term holds for every value of its variables.

use procalg_data::require_distinct;
use procalg_rewrite::{Constraint, Extent, TermId};
use procalg_spec::{Binder, Domain, Guard, Outcome, Symbol, Term, VariableId, Variables};

use super::Theory;
use crate::expression::{Expression, Scope, substitute_term, variable};
use crate::refusal::undecided;

/// The most cases that are listed for a sum or for the variables of a term.
const MAX_CASES: usize = 2_000;

/// One way in which patterns match values, provided that the guards hold.
pub struct Instance {
    /// By variable; `None` for one that is in no pattern.
    pub values: Vec<Option<Term>>,
    pub guards: Vec<Guard>,
}

impl Theory {
    pub fn normal_form(&mut self, scope: &Scope, term: &Term) -> Outcome<Term> {
        let stored = self.stored(scope, term)?;
        self.written(stored)
    }

    /// `None` if the guard depends on a variable.
    pub fn decide(&mut self, scope: &Scope, guard: &Guard) -> Outcome<Option<bool>> {
        match guard {
            Guard::Equal(left, right) => {
                let sides = [std::slice::from_ref(left), std::slice::from_ref(right)];
                Ok(match self.equating(scope, sides[0], sides[1])? {
                    None => Some(false),
                    Some(guards) => guards.is_empty().then_some(true),
                })
            }
            Guard::Holds(term) => {
                let value = self.stored(scope, term)?;
                let truth = self.rewriter.truth(value);
                if truth.is_none() && self.rewriter.is_closed(value) {
                    return Err(self.rewriter.stuck_guard(value));
                }
                Ok(truth)
            }
        }
    }

    /// The guards under which two lists are equal. `None` if they never are.
    pub fn equating(
        &mut self,
        scope: &Scope,
        left: &[Term],
        right: &[Term],
    ) -> Outcome<Option<Vec<Guard>>> {
        let left = self.all_stored(scope, left)?;
        let right = self.all_stored(scope, right)?;
        let equations = left.into_iter().zip(right);
        let constraints: Vec<_> = equations.map(|(a, b)| Constraint::Equal(a, b)).collect();
        let guards = self.guards_of(scope, &constraints)?;
        let mut terms = constraints.iter().flat_map(|it| it.terms());
        if guards.is_none() {
            terms.try_for_each(|term| self.require_elements(term))?;
        }
        Ok(guards)
    }

    /// A closed term of a finite sort that is none of its elements differs from all of them. Yet a
    /// partner can give it to a sum, so nothing may follow from that once the sum is listed.
    pub(super) fn require_elements(&mut self, term: TermId) -> Outcome<()> {
        for call in self.rewriter.non_constructor_parts(term) {
            if let Some(Symbol::Function(function)) = self.rewriter.symbol(call)
                && let sort = self.spec.functions[function].result
                && self.rewriter.is_closed(call)
                && matches!(self.rewriter.extent(sort)?, Extent::Finite(_))
            {
                let (call, sort) = (self.rewriter.brief_text(call), &self.spec.sorts[sort]);
                let sort = &sort.declaration.name;
                return undecided(format!(
                    "no equation says which element of `{sort}` the term `{call}` is"
                ));
            }
        }
        Ok(())
    }

    /// Every way in which `patterns`, over `variables`, match `values`.
    pub fn matches(
        &mut self,
        scope: &Scope,
        patterns: &[Term],
        variables: &Variables,
        values: &[Term],
    ) -> Outcome<Vec<Instance>> {
        let values = self.all_stored(scope, values)?;
        let patterns: Vec<_> = patterns.iter().map(|p| self.rewriter.template(p)).collect();
        let unset = vec![TermId::UNSET; variables.len()];
        let matches = self
            .rewriter
            .match_patterns(&patterns, &values, variables, &unset)?;
        let mut instances = Vec::new();
        for found in matches {
            let Some(guards) = self.guards_of(scope, &found.constraints)? else {
                continue;
            };
            let mut values = Vec::new();
            for value in found.environment {
                let is_set = value != TermId::UNSET;
                values.push(is_set.then(|| self.written_in(scope, value)).transpose()?);
            }
            instances.push(Instance { values, guards });
        }
        Ok(instances)
    }

    /// The elements of a sort or set, if they are few enough to list.
    pub fn elements(&mut self, domain: Domain) -> Outcome<Option<Vec<Term>>> {
        if let Domain::Sort(sort) = domain
            && !matches!(self.rewriter.extent(sort)?, Extent::Finite(count) if count <= MAX_CASES as u64)
        {
            return Ok(None);
        }
        let elements = self
            .sets
            .solver(&self.spec, &mut self.rewriter)
            .elements(domain)?;
        let Some(elements) = elements.ok().filter(|all| all.len() <= MAX_CASES) else {
            return Ok(None);
        };
        require_distinct(&self.rewriter, &elements)?;
        let written = elements.into_iter().map(|it| self.written(it));
        written.collect::<Outcome<_>>().map(Some)
    }

    pub fn is_inhabited(&mut self, domain: Domain) -> Outcome<bool> {
        Ok(match domain {
            Domain::Sort(sort) => {
                matches!(
                    self.rewriter.extent(sort)?,
                    Extent::Infinite | Extent::Finite(1..)
                )
            }
            Domain::Set(_) => self.elements(domain)?.is_some_and(|all| !all.is_empty()),
        })
    }

    /// Whether a variable over `domain` may take the value of `term`, in every case.
    ///
    /// A sum over a finite sort may be listed, so its variable never takes a stuck term. A sum over
    /// any other sort takes whatever a partner gives it.
    pub fn is_element(&mut self, scope: &Scope, term: &Term, domain: Domain) -> Outcome<bool> {
        if let Domain::Sort(sort) = domain
            && !matches!(self.rewriter.extent(sort)?, Extent::Finite(_))
        {
            return Ok(true);
        }
        let term = self.normal_form(scope, term)?;
        let binders = free_binders(scope, &term);
        if term.root().postfix().len() == 1 && binders.iter().any(|b| b.domain == domain) {
            return Ok(true);
        }
        let (Some(elements), Some(cases)) = (self.elements(domain)?, self.cases(&binders)?) else {
            return Ok(false);
        };
        for case in cases {
            let value = self.normal_form(&Scope::default(), &case.apply(&term))?;
            if !elements.contains(&value) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The sides with each choice of elements for their variables, if there are some and few enough.
    pub fn instances(
        &mut self,
        scope: &Scope,
        sides: [&Expression; 2],
    ) -> Outcome<Option<Vec<[Expression; 2]>>> {
        let free = sides[0].or(sides[1]).free_variables().into_iter();
        let binders = free.map(|index| Binder {
            variable: VariableId::new(index),
            domain: scope.get(index).domain,
        });
        let cases = self.cases(&Vec::from_iter(binders))?;
        let instance = |case: &Case| {
            let sides =
                sides.map(|side| side.substitute(&mut |it| Some(case.apply(&variable(it)))));
            sides.map(|side| side.expect("every variable has a value"))
        };
        let cases = cases.filter(|all| !all.is_empty());
        Ok(cases.map(|all| all.iter().map(instance).collect()))
    }

    /// Every way to give the binders' variables a value, if there are few enough.
    pub(super) fn cases(&mut self, binders: &[Binder]) -> Outcome<Option<Vec<Case>>> {
        let mut cases = vec![Case::default()];
        for binder in binders {
            let Some(elements) = self.elements(binder.domain)? else {
                return Ok(None);
            };
            if cases.len() * elements.len() > MAX_CASES {
                return Ok(None);
            }
            let earlier = std::mem::take(&mut cases);
            for case in earlier {
                for element in &elements {
                    let mut longer = case.clone();
                    longer.0.push((binder.variable, element.clone()));
                    cases.push(longer);
                }
            }
        }
        Ok(Some(cases))
    }

    /// Equations as guards. `None` if they have no solution.
    fn guards_of(
        &mut self,
        scope: &Scope,
        equations: &[Constraint],
    ) -> Outcome<Option<Vec<Guard>>> {
        let (mut left, mut right) = (Vec::new(), Vec::new());
        for equation in equations {
            let &Constraint::Equal(one, other) = equation else {
                return undecided("the match depends on a condition");
            };
            left.push(one);
            right.push(other);
        }
        let Some(solution) = self.rewriter.unify(&left, &right)? else {
            return Ok(None);
        };
        let mut pairs = solution.bindings;
        for rest in solution.residual {
            let Constraint::Equal(one, other) = rest else {
                return undecided("the match depends on a condition");
            };
            pairs.push((one, other));
        }
        let mut guards = Vec::new();
        for (one, other) in pairs {
            let sides = (self.written_in(scope, one)?, self.written_in(scope, other)?);
            guards.push(Guard::Equal(sides.0, sides.1));
        }
        Ok(Some(guards))
    }

    fn unknowns(&mut self, scope: &Scope) -> Vec<TermId> {
        let unknown = |index| {
            let bound = scope.get(index);
            self.rewriter.unknown(&bound.name, bound.sort, index as u32)
        };
        (0..scope.len()).map(unknown).collect()
    }

    fn stored(&mut self, scope: &Scope, term: &Term) -> Outcome<TermId> {
        let unknowns = self.unknowns(scope);
        self.rewriter.evaluate_term(term, &unknowns)
    }

    pub(super) fn all_stored(&mut self, scope: &Scope, terms: &[Term]) -> Outcome<Vec<TermId>> {
        terms.iter().map(|term| self.stored(scope, term)).collect()
    }

    fn written(&self, term: TermId) -> Outcome<Term> {
        self.rewriter.export(term, |unknown| {
            let unknown = self.rewriter.as_unknown(unknown);
            VariableId::from_raw(unknown.map_or(0, |unknown| unknown.index))
        })
    }

    /// Refuses a term with an unknown that matching made up for a part of a variable.
    fn written_in(&mut self, scope: &Scope, term: TermId) -> Outcome<Term> {
        let known = self.unknowns(scope);
        let mut unknowns = Vec::new();
        self.rewriter.collect_unknowns(term, &mut unknowns);
        if unknowns.iter().any(|unknown| !known.contains(unknown)) {
            return undecided("which pattern fits depends on the value of a variable");
        }
        self.written(term)
    }
}

/// A value for each of some variables.
#[derive(Clone, Default)]
pub(super) struct Case(Vec<(VariableId, Term)>);

impl Case {
    pub(super) fn apply(&self, term: &Term) -> Term {
        term.substitute(|variable| {
            let entry = self.0.iter().find(|(known, _)| *known == variable);
            entry.map(|(_, value)| value.clone())
        })
    }
}

impl Instance {
    /// `None` if the term has a variable that the match did not bind.
    pub fn apply(&self, term: &Term) -> Option<Term> {
        substitute_term(term, |index| self.values[index].clone())
    }
}

fn free_binders(scope: &Scope, term: &Term) -> Vec<Binder> {
    let mut variables: Vec<VariableId> = term.root().variables().collect();
    variables.sort_unstable();
    variables.dedup();
    let binder = |variable: VariableId| Binder {
        variable,
        domain: scope.get(variable.index()).domain,
    };
    variables.into_iter().map(binder).collect()
}
