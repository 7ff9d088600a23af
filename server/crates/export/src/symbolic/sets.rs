//! Membership of sets as tests, and the elements of finite ones.

use indexmap::IndexSet;
use procalg_spec::{
    ActionId, Binder, Domain, Element, Outcome, Set, SetExpression, SetId, SortId, Symbol, Term,
};

use super::{Case, Environment, Symbolic, Test, instantiate, instantiate_all};
use crate::refusal::{refuse, require_bound};
use crate::traverse::symbols;

/// The most elements that are listed of a sort or a set.
const MAX_LISTED: usize = 100_000;

/// An action with its arguments, or one term of data.
#[derive(Clone, Copy)]
struct Candidate<'a> {
    action: Option<ActionId>,
    terms: &'a [Term],
}

impl Symbolic {
    pub fn has_action(
        &mut self,
        set: SetId,
        action: ActionId,
        arguments: &[Term],
    ) -> Outcome<Vec<Test>> {
        self.in_set(
            set,
            Candidate {
                action: Some(action),
                terms: arguments,
            },
        )
    }

    /// The tests that keep each bound variable that has a value within its domain.
    pub fn within_domains(
        &mut self,
        binders: &[Binder],
        environment: &Environment,
    ) -> Outcome<Vec<Test>> {
        let mut tests = Vec::new();
        for binder in binders {
            if let (Domain::Set(set), Some(value)) =
                (binder.domain, environment.get(&binder.variable))
            {
                tests.extend(self.in_set(
                    set,
                    Candidate {
                        action: None,
                        terms: std::slice::from_ref(value),
                    },
                )?);
            }
        }
        Ok(tests)
    }

    fn in_set(&mut self, set: SetId, candidate: Candidate) -> Outcome<Vec<Test>> {
        let source = self.source();
        self.in_expression(&source.sets[set], &source.sets[set].expression, candidate)
    }

    fn in_expression(
        &mut self,
        set: &Set,
        expression: &SetExpression,
        candidate: Candidate,
    ) -> Outcome<Vec<Test>> {
        use SetExpression::*;
        let mut each = |operands: &[SetExpression]| -> Outcome<Vec<_>> {
            operands
                .iter()
                .map(|operand| self.in_expression(set, operand, candidate))
                .collect()
        };
        Ok(match expression {
            Union(operands) => vec![Test::any(each(operands)?)],
            Intersection(operands) => each(operands)?.concat(),
            Difference(operands) => {
                let mut tests = each(operands)?.into_iter();
                tests
                    .next()
                    .into_iter()
                    .flatten()
                    .chain(tests.map(Test::NotAll))
                    .collect()
            }
            Domain(procalg_spec::Domain::Set(other)) => self.in_set(*other, candidate)?,
            Actions(actions) if !actions.iter().any(|&it| Some(it) == candidate.action) => {
                vec![Test::NEVER]
            }
            Domain(_) | AllActions | Actions(_) => Vec::new(),
            Enumeration { elements, binders } => {
                let fitting = elements.iter().filter_map(|element| match element {
                    Element::Data(term) => Some(std::slice::from_ref(term)),
                    Element::Action(it) => {
                        (Some(it.action) == candidate.action).then_some(&it.arguments[..])
                    }
                });
                let alternatives =
                    fitting.map(|terms| self.is_instance(candidate, terms, binders, set));
                vec![Test::any(alternatives.collect::<Outcome<Vec<_>>>()?)]
            }
            Unbound => {
                require_bound(&set.declaration)?;
                return refuse("a set without a definition", set.declaration.span);
            }
        })
    }

    fn is_instance(
        &mut self,
        candidate: Candidate,
        terms: &[Term],
        binders: &[Binder],
        set: &Set,
    ) -> Outcome<Vec<Test>> {
        let span = set.declaration.span;
        let is_rigid =
            |symbol: &Symbol| matches!(symbol, Symbol::Variable(_)) || self.is_free(symbol);
        if terms
            .iter()
            .all(|term| term.root().is_closed() || symbols(term).all(is_rigid))
        {
            let mut environment = Environment::default();
            let mut tests = self.matches(terms, candidate.terms, &mut environment, span)?;
            tests.extend(self.within_domains(binders, &environment)?);
            return Ok(tests);
        }
        let (sums, mut environment) = self.fresh_copies(&set.variables);
        environment.retain(|&variable, _| {
            terms
                .iter()
                .any(|it| it.root().variables().any(|it| it == variable))
        });
        let pairs = instantiate_all(terms, &environment)
            .into_iter()
            .zip(candidate.terms);
        let case = Case {
            sums,
            tests: pairs
                .map(|(term, given)| Test::Equal(term, given.clone()))
                .collect(),
        };
        let case = case.and(self.within_domains(binders, &environment)?);
        self.exists(case, "membership of this set", span)
    }

    /// `None` unless the domain is known to be finite.
    pub fn elements(&mut self, domain: Domain) -> Outcome<Option<Vec<Term>>> {
        let set = match domain {
            Domain::Sort(sort) => return Ok(self.sort_elements(sort)),
            Domain::Set(set) => set,
        };
        let source = self.source();
        let Some(candidates) = self.candidates(&source.sets[set].expression)? else {
            return Ok(None);
        };
        let mut elements = Vec::new();
        for term in candidates {
            let tests = self.in_set(
                set,
                Candidate {
                    action: None,
                    terms: std::slice::from_ref(&term),
                },
            )?;
            match self.decide(tests).as_deref() {
                Some([]) => elements.push(term),
                Some(_) => return Ok(None),
                None => {}
            }
        }
        Ok(Some(elements))
    }

    pub fn sort_elements(&mut self, sort: SortId) -> Option<Vec<Term>> {
        if self.spec.semantics.failed_evaluation_disables {
            return None;
        }
        let elements = self
            .rewriter
            .elements(sort)
            .ok()?
            .filter(|all| all.len() <= MAX_LISTED)?;
        elements
            .iter()
            .map(|&element| self.written(element))
            .collect()
    }

    /// Normal forms among which are all elements of the expression.
    fn candidates(&mut self, expression: &SetExpression) -> Outcome<Option<IndexSet<Term>>> {
        use SetExpression::*;
        let mut each = |operands: &[SetExpression]| -> Outcome<Vec<_>> {
            operands
                .iter()
                .map(|operand| self.candidates(operand))
                .collect()
        };
        Ok(match expression {
            Union(operands) => {
                let lists: Option<Vec<_>> = each(operands)?.into_iter().collect();
                lists.map(|lists| lists.into_iter().flatten().collect())
            }
            Intersection(operands) => each(operands)?.into_iter().flatten().next(),
            Difference(operands) => each(&operands[..1])?.swap_remove(0),
            Domain(domain) => self.elements(*domain)?.map(IndexSet::from_iter),
            Enumeration { elements, binders } => self.instances(elements, binders)?,
            AllActions | Actions(_) | Unbound => None,
        })
    }

    fn instances(
        &mut self,
        elements: &[Element],
        binders: &[Binder],
    ) -> Outcome<Option<IndexSet<Term>>> {
        let mut all = IndexSet::new();
        for element in elements {
            let Element::Data(term) = element else {
                return Ok(None);
            };
            let mut terms = vec![term.clone()];
            for binder in binders.iter().filter(|it| {
                term.root()
                    .variables()
                    .any(|variable| variable == it.variable)
            }) {
                let values = self.elements(binder.domain)?;
                let Some(values) = values.filter(|values| values.len() * terms.len() <= MAX_LISTED)
                else {
                    return Ok(None);
                };
                let bindings = values
                    .into_iter()
                    .map(|value| Environment::from_iter([(binder.variable, value)]));
                terms = bindings
                    .flat_map(|it| terms.iter().map(move |term| instantiate(term, &it)))
                    .collect();
            }
            all.extend(terms.iter().map(|term| self.normalised(term)));
        }
        Ok(Some(all))
    }
}
