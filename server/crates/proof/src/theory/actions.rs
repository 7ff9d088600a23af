//! Facts about actions: the sets that they are in, their communications, and alphabets.

use std::collections::BTreeSet;

use procalg_spec::{
    ActionId, ActionTerm, Binder, Communication, Domain, Element, Guard, Outcome, SetExpression,
    SetId, Symbol, Term, Variables,
};
use rustc_hash::FxHashSet;

use super::Theory;
use super::data::{Case, Instance};
use crate::expression::{Bound, Expression, Operator, Scope, variable};
use crate::refusal::{attempted, undecided};

/// At least the actions that a process, or any part of it, can take.
pub type Alphabet = BTreeSet<ActionId>;

impl Theory {
    /// `None` if it depends on a variable.
    pub fn contains(
        &mut self,
        scope: &Scope,
        set: SetId,
        action: &ActionTerm,
    ) -> Outcome<Option<bool>> {
        let set = self.spec.sets[set].clone();
        self.is_in(scope, &set.expression, &set.variables, action)
    }

    /// Whether the action is in the set with all arguments, or with none. Otherwise `None`.
    pub fn contains_wholly(&mut self, set: SetId, action: ActionId) -> Outcome<Option<bool>> {
        let sorts = self.spec.actions[action].parameters.iter().flatten();
        let scope = Scope::new(sorts.map(|&sort| Bound::of_sort("x", sort)).collect());
        let arguments = (0..scope.len()).rev().map(variable).collect();
        self.contains(&scope, set, &ActionTerm { action, arguments })
    }

    /// What two actions communicate into, each under the guards that make their arguments fit.
    pub fn communications(
        &mut self,
        scope: &Scope,
        one: &ActionTerm,
        other: &ActionTerm,
    ) -> Outcome<Vec<Expression>> {
        let mut results = Vec::new();
        for index in 0..self.spec.communications.len() {
            for (first, second) in [(one, other), (other, one)] {
                let rule = &self.spec.communications[index];
                if rule.partners() != [first.action, second.action] {
                    continue;
                }
                for result in self.results(scope, &rule.clone(), first, second)? {
                    if !results.contains(&result) {
                        results.push(result);
                    }
                }
            }
        }
        Ok(results)
    }

    /// The results, whatever the arguments, of `action` with any action of the alphabet. `None`
    /// stands for a silent step.
    pub fn results_with(&self, action: ActionId, alphabet: &Alphabet) -> Vec<Option<ActionId>> {
        let involves = |rule: &&Communication| {
            let [first, second] = rule.partners();
            (first == action && alphabet.contains(&second))
                || (second == action && alphabet.contains(&first))
        };
        let rules = self.spec.communications.iter().filter(involves);
        rules.map(Communication::result).collect()
    }

    /// The actions written in the expression or in a definition that it reaches, with all that they
    /// can communicate or be renamed into.
    pub fn alphabet(&self, expression: &Expression) -> Alphabet {
        let mut alphabet = Alphabet::new();
        let mut renamings: Vec<(ActionId, ActionId)> = Vec::new();
        let (mut pending, mut seen) = (vec![expression.clone()], FxHashSet::default());
        while let Some(next) = pending.pop() {
            next.walk(&mut |part| match part.operator() {
                Operator::Action(action) => _ = alphabet.insert(action.action),
                Operator::Rename(pairs) => renamings.extend(pairs.iter()),
                Operator::Call(process, _) if seen.insert(*process) => {
                    pending.extend(self.clauses[process].iter().map(|c| c.body.clone()));
                }
                _ => {}
            });
        }
        loop {
            let before = alphabet.len();
            for (old, new) in &renamings {
                if alphabet.contains(old) {
                    alphabet.insert(*new);
                }
            }
            for rule in &self.spec.communications {
                if rule.partners().iter().all(|a| alphabet.contains(a)) {
                    alphabet.extend(rule.result());
                }
            }
            if alphabet.len() == before {
                return alphabet;
            }
        }
    }

    fn results(
        &mut self,
        scope: &Scope,
        rule: &Communication,
        first: &ActionTerm,
        second: &ActionTerm,
    ) -> Outcome<Vec<Expression>> {
        match rule {
            Communication::Direct { result, .. } => {
                let guards = self.equating(scope, &first.arguments, &second.arguments)?;
                let arguments = first.arguments.clone();
                let result = result.map(|action| ActionTerm { action, arguments });
                let result = result.map_or(Operator::Silent, Operator::Action);
                Ok(guards.map(|g| guarded(g, result)).into_iter().collect())
            }
            Communication::Pattern {
                variables,
                binders,
                partners,
                result,
                ..
            } => {
                let patterns = [&partners[0].arguments[..], &partners[1].arguments].concat();
                let values = [&first.arguments[..], &second.arguments].concat();
                let rule = Comprehension {
                    variables,
                    binders,
                    patterns: &patterns,
                    outputs: &result.arguments,
                };
                let mut results = Vec::new();
                for (case, instance) in self.instances(scope, &rule, &values)? {
                    let arguments = result.arguments.iter();
                    let arguments = arguments.map(|term| instance.apply(&case.apply(term)));
                    let Some(arguments) = arguments.collect() else {
                        return undecided("the partners do not fix the result's arguments");
                    };
                    let action = result.action;
                    let result = Operator::Action(ActionTerm { action, arguments });
                    results.push(guarded(instance.guards, result));
                }
                Ok(results)
            }
        }
    }

    /// Matching finds the values of most variables. Those over a set, under a defined function, or
    /// in the outputs alone are listed instead.
    fn instances(
        &mut self,
        scope: &Scope,
        rule: &Comprehension<'_>,
        values: &[Term],
    ) -> Outcome<Vec<(Case, Instance)>> {
        let mut listed = rule.binders.to_vec();
        listed.retain(|binder| {
            let occurs = |term: &&Term| term.root().variables().any(|v| v == binder.variable);
            let patterns: Vec<&Term> = rule.patterns.iter().filter(occurs).collect();
            if patterns.is_empty() {
                return rule.outputs.iter().any(|term| occurs(&term));
            }
            matches!(binder.domain, Domain::Set(_))
                || patterns.iter().any(|term| self.is_computed(term))
        });
        let Some(cases) = self.cases(&listed)? else {
            return undecided("it takes a search through infinitely many values");
        };
        let mut instances = Vec::new();
        for case in cases {
            self.spend()?;
            let patterns: Vec<Term> = rule.patterns.iter().map(|p| case.apply(p)).collect();
            for instance in self.matches(scope, &patterns, rule.variables, values)? {
                instances.push((case.clone(), instance));
            }
        }
        Ok(instances)
    }

    /// Whether a function in the term heads an equation.
    pub fn is_computed(&self, term: &Term) -> bool {
        let heads = |symbol: &Symbol| {
            let mut equations = self.spec.equations.iter();
            matches!(symbol, Symbol::Builtin(_))
                || equations.any(|equation| equation.left.root().symbol() == symbol)
        };
        term.root().postfix().iter().any(|node| heads(&node.symbol))
    }

    fn is_in(
        &mut self,
        scope: &Scope,
        set: &SetExpression,
        variables: &Variables,
        action: &ActionTerm,
    ) -> Outcome<Option<bool>> {
        let mut each = |operands: &[SetExpression]| -> Outcome<Vec<Option<bool>>> {
            let answers = operands.iter();
            answers
                .map(|set| self.is_in(scope, set, variables, action))
                .collect()
        };
        Ok(match set {
            SetExpression::Union(operands) => any(each(operands)?),
            SetExpression::Intersection(operands) => not(any(each(operands)?.into_iter().map(not))),
            SetExpression::Difference(operands) => {
                let mut exclusions = each(operands)?;
                exclusions[0] = not(exclusions[0]);
                not(any(exclusions))
            }
            SetExpression::AllActions => Some(true),
            SetExpression::Actions(actions) => Some(actions.contains(&action.action)),
            SetExpression::Domain(Domain::Set(set)) => self.contains(scope, *set, action)?,
            SetExpression::Domain(Domain::Sort(_)) => Some(false),
            SetExpression::Unbound => None,
            SetExpression::Enumeration { elements, binders } => {
                let mut answers = Vec::new();
                for element in elements {
                    match element {
                        Element::Action(element) if element.action == action.action => {
                            let rule = Comprehension {
                                variables,
                                binders,
                                patterns: &element.arguments,
                                outputs: &[],
                            };
                            answers.push(self.has_instance(scope, &rule, &action.arguments)?);
                        }
                        _ => {}
                    }
                }
                any(answers)
            }
        })
    }

    fn has_instance(
        &mut self,
        scope: &Scope,
        rule: &Comprehension<'_>,
        values: &[Term],
    ) -> Outcome<Option<bool>> {
        let instances = attempted(self.instances(scope, rule, values))?;
        Ok(instances.and_then(|instances| {
            let instances = instances.iter();
            any(instances.map(|(_, instance)| instance.guards.is_empty().then_some(true)))
        }))
    }
}

/// Patterns and outputs `for` the binders: an element of a set, or a communication.
struct Comprehension<'a> {
    variables: &'a Variables,
    binders: &'a [Binder],
    patterns: &'a [Term],
    outputs: &'a [Term],
}

fn guarded(guards: Vec<Guard>, atom: Operator) -> Expression {
    let wrap = |body, guard| Expression::new(Operator::Guarded(guard), vec![body]);
    guards.into_iter().rev().fold(Expression::leaf(atom), wrap)
}

/// Disjunction, where `None` is an answer that is not known.
fn any(answers: impl IntoIterator<Item = Option<bool>>) -> Option<bool> {
    let mut result = Some(false);
    for answer in answers {
        match answer {
            Some(true) => return Some(true),
            Some(false) => {}
            None => result = None,
        }
    }
    result
}

fn not(answer: Option<bool>) -> Option<bool> {
    answer.map(|answer| !answer)
}
