//! Facts about actions: the sets that they are in, their communications, and alphabets.

use std::collections::BTreeSet;
use std::sync::Arc;

use procalg_data::{Membership, Rule};
use procalg_spec::{ActionId, ActionTerm, Domain, Guard, Outcome, SetId, Symbol, Term};
use rustc_hash::FxHashSet;

use super::Theory;

use crate::expression::{Bound, Expression, Operator, Scope, variable};
use crate::refusal::undecided;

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
        let arguments = self.all_stored(scope, &action.arguments)?;
        let membership = Membership::new(set, Some(action.action), &arguments);
        let mut solver = self.sets.solver(&self.spec, &mut self.rewriter);
        Ok(solver.holds(&membership)?.decided())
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
        let spec = Arc::clone(self.rewriter.spec());
        for (partners, rule) in Rule::declared(&spec) {
            for (first, second) in [(one, other), (other, one)] {
                if partners != [first.action, second.action] {
                    continue;
                }
                for result in self.results(scope, rule, [&first.arguments, &second.arguments])? {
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
        let involves = |&([first, second], _): &([ActionId; 2], Rule)| {
            (first == action && alphabet.contains(&second))
                || (second == action && alphabet.contains(&first))
        };
        let rules = Rule::declared(&self.spec).filter(involves);
        rules.map(|(_, rule)| rule.result(&self.spec)).collect()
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
            for (partners, rule) in Rule::declared(&self.spec) {
                if partners.iter().all(|a| alphabet.contains(a)) {
                    alphabet.extend(rule.result(&self.spec));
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
        rule: Rule,
        arguments: [&[Term]; 2],
    ) -> Outcome<Vec<Expression>> {
        let spec = Arc::clone(self.rewriter.spec());
        let joint = rule.apply(&spec, arguments, |_, term| Ok(term.clone()))?;
        let (values, patterns): (Vec<_>, Vec<_>) = joint.equations.into_iter().unzip();
        let atom = |arguments| match joint.is_silent {
            true => Operator::Silent,
            false => Operator::Action(ActionTerm {
                action: joint.action,
                arguments,
            }),
        };
        let Some((variables, mut listed)) = rule.variables(&spec) else {
            let guards = self.equating(scope, &values, &patterns)?;
            return Ok(Vec::from_iter(
                guards.map(|it| guarded(it, atom(joint.arguments.to_vec()))),
            ));
        };
        // Matching finds the values of most variables. Those over a set, under a defined function,
        // or in the result alone are listed instead.
        listed.retain(|binder| {
            let occurs = |term: &&Term| term.root().variables().any(|v| v == binder.variable);
            let mut patterns = patterns.iter().filter(occurs).peekable();
            matches!(binder.domain, Domain::Set(_))
                || patterns.peek().is_none()
                || patterns.any(|term| self.is_computed(term))
        });
        let Some(cases) = self.cases(&listed)? else {
            return undecided("it takes a search through infinitely many values");
        };
        let mut results = Vec::new();
        for case in cases {
            self.spend()?;
            let patterns: Vec<Term> = patterns.iter().map(|it| case.apply(it)).collect();
            for instance in self.matches(scope, &patterns, variables, &values)? {
                let arguments = joint.arguments.iter();
                let arguments = arguments.map(|term| instance.apply(&case.apply(term)));
                let Some(arguments) = arguments.collect() else {
                    return undecided("the partners do not fix the result's arguments");
                };
                results.push(guarded(instance.guards, atom(arguments)));
            }
        }
        if results.is_empty() {
            let values = self.all_stored(scope, &values)?;
            (values.into_iter()).try_for_each(|it| self.require_elements(it))?;
        }
        Ok(results)
    }

    /// Whether a function in the term heads an equation, or is built in.
    pub fn is_computed(&self, term: &Term) -> bool {
        let heads = |symbol: &Symbol| match *symbol {
            Symbol::Function(function) => self.rewriter.has_equations(function),
            _ => matches!(symbol, Symbol::Builtin(_)),
        };
        term.root().postfix().iter().any(|node| heads(&node.symbol))
    }
}

fn guarded(guards: Vec<Guard>, atom: Operator) -> Expression {
    let wrap = |body, guard| Expression::new(Operator::Guarded(guard), vec![body]);
    guards.into_iter().rev().fold(Expression::leaf(atom), wrap)
}
