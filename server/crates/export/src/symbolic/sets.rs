//! Sets and communications as tests on written terms.

use std::slice::from_ref;

use procalg_data::{Form, Part, Pattern, Rule};
use procalg_spec::{ActionId, ActionTerm, Domain, Outcome, SetId, SortId, Symbol, Term};

use super::{Case, Environment, Symbolic, Test, instantiate, instantiate_all};
use crate::refusal::{refuse, require_bound};
use crate::traverse::symbols;

/// The most elements that are listed of a sort or a set.
const MAX_LISTED: usize = 100_000;

impl Symbolic {
    /// The tests under which an action with its arguments, or else one datum, is in the set.
    pub fn membership(
        &mut self,
        part: impl Into<Part>,
        action: Option<ActionId>,
        terms: &[Term],
    ) -> Outcome<Vec<Test>> {
        let (source, part) = (self.source(), part.into());
        let any = |alternatives: Outcome<Vec<_>>| Ok(vec![Test::any(alternatives?)]);
        match part.form(&source, action) {
            Form::Actions(actions) if actions.is_empty() => Ok(vec![Test::NEVER]),
            Form::Sort(_) | Form::Actions(_) => Ok(Vec::new()),
            Form::Patterns(all) => any(all.iter().map(|it| self.is_instance(it, terms)).collect()),
            Form::Any(parts) => {
                let parts = parts.into_iter();
                any(parts.map(|it| self.membership(it, action, terms)).collect())
            }
            Form::All(parts) => {
                let mut tests = Vec::new();
                for (part, is_member) in parts {
                    let more = self.membership(part, action, terms)?;
                    tests.extend(if is_member {
                        more
                    } else {
                        vec![Test::NotAll(more)]
                    });
                }
                Ok(tests)
            }
            Form::Unbound => {
                let declaration = &source.sets[part.set].declaration;
                require_bound(declaration)?;
                refuse("a set without a definition", declaration.span)
            }
        }
    }

    /// Adds to `case` what the rule asks of the two argument lists. `None` is a silent step.
    pub fn communicate(
        &mut self,
        rule: Rule,
        arguments: [&[Term]; 2],
        case: &mut Case,
    ) -> Outcome<Option<ActionTerm>> {
        let source = self.source();
        let variables = rule.variables(&source).map(|it| self.fresh_copies(it.0));
        let has_patterns = variables.is_some();
        let (copies, environment) = variables.unwrap_or_default();
        let joint = rule.apply(&source, arguments, |_, it| {
            Ok(instantiate(it, &environment))
        })?;
        case.sums.extend(copies);
        // Of two summed variables the left one goes, which is then the pattern's.
        let equal = |(given, expected)| match has_patterns {
            true => Test::Equal(expected, given),
            false => Test::Equal(given, expected),
        };
        case.tests.extend(joint.equations.into_iter().map(equal));
        case.tests.extend(self.within_domains(joint.domains)?);
        Ok((!joint.is_silent).then(|| ActionTerm {
            action: joint.action,
            arguments: joint.arguments.into_vec(),
        }))
    }

    /// `None` unless the domain is known to be finite.
    pub fn elements(&mut self, domain: Domain) -> Outcome<Option<Vec<Term>>> {
        let elements = self.listed(domain);
        self.rewriter.control().check()?;
        Ok(elements)
    }

    pub fn sort_elements(&mut self, sort: SortId) -> Option<Vec<Term>> {
        self.listed(Domain::Sort(sort))
    }

    fn listed(&mut self, domain: Domain) -> Option<Vec<Term>> {
        if self.spec.semantics.failed_evaluation_disables {
            return None;
        }
        let source = self.source();
        let elements = self
            .sets
            .solver(&source, &mut self.rewriter)
            .elements(domain);
        let elements = elements.ok()?.ok().filter(|all| all.len() <= MAX_LISTED)?;
        elements.into_iter().map(|it| self.written(it)).collect()
    }

    fn within_domains(
        &mut self,
        values: impl IntoIterator<Item = (SetId, Term)>,
    ) -> Outcome<Vec<Test>> {
        let values = values.into_iter();
        let tests = values.map(|(set, value)| self.membership(set, None, from_ref(&value)));
        Ok(tests.collect::<Outcome<Vec<_>>>()?.concat())
    }

    fn is_instance(&mut self, pattern: &Pattern<'_>, given: &[Term]) -> Outcome<Vec<Test>> {
        let (terms, span) = (pattern.terms, self.spec.sets[pattern.set].declaration.span);
        let domains = |environment: Environment| {
            let domains = pattern.domains().into_iter();
            domains.map(move |(set, it)| (set, instantiate(&Term::variable(it), &environment)))
        };
        let is_rigid =
            |symbol: &Symbol| matches!(symbol, Symbol::Variable(_)) || self.is_free(symbol);
        if (terms.iter()).all(|term| term.root().is_closed() || symbols(term).all(is_rigid)) {
            let mut environment = Environment::default();
            let mut tests = self.matches(terms, given, &mut environment, span)?;
            tests.extend(self.within_domains(domains(environment))?);
            return Ok(tests);
        }
        let (sums, environment) = self.fresh_copies(pattern.variables);
        let pairs = instantiate_all(terms, &environment).into_iter().zip(given);
        let tests = pairs
            .map(|(term, given)| Test::Equal(term, given.clone()))
            .collect();
        let case = Case { sums, tests }.and(self.within_domains(domains(environment))?);
        self.exists(case, "membership of this set", span)
    }
}
