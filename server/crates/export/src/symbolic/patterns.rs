//! Turns matching, in process heads, sets and conditions, into tests and projections.

use procalg_spec::{Equation, Outcome, Span, Symbol, Term, TermRef};

use super::{Environment, Symbolic, Test, instantiate};
use crate::builtins::is_operation;
use crate::refusal::refuse;

/// An equation whose conditions bind nothing.
#[derive(Clone)]
pub struct Rule {
    pub tests: Vec<Test>,
    pub left: Term,
    pub right: Term,
}

impl Symbolic {
    /// The tests under which the subjects match the patterns, which are terms of the source. The
    /// variables that they bind are added to `environment`.
    pub fn matches(
        &mut self,
        patterns: &[Term],
        subjects: &[Term],
        environment: &mut Environment,
        span: Span,
    ) -> Outcome<Vec<Test>> {
        let pairs = patterns
            .iter()
            .map(Term::root)
            .zip(subjects.iter().cloned());
        let mut pending: Vec<(TermRef, Term)> = pairs.rev().collect();
        let (mut tests, mut computed) = (Vec::new(), Vec::new());
        while let Some((pattern, subject)) = pending.pop() {
            let head = pattern.symbol();
            match head {
                Symbol::Variable(variable) if !environment.contains_key(variable) => {
                    environment.insert(*variable, subject);
                }
                _ if pattern.arity() == 0 || pattern.is_closed() || is_operation(head) => {
                    computed.push((pattern.to_term(), subject));
                }
                Symbol::Function(function) if self.is_permuted.contains(function) => {
                    let name = self.head_name(head);
                    return refuse(
                        format!("matching modulo the permutative equation of `{name}`"),
                        span,
                    );
                }
                _ => {
                    for (rank, part) in pattern.arguments().into_iter().enumerate().rev() {
                        pending.push((part, self.project(head, rank, &subject)));
                    }
                    tests.push(Test::Is(head.clone(), subject));
                }
            }
        }
        let equalities = computed
            .into_iter()
            .map(|(term, subject)| Test::Equal(subject, instantiate(&term, environment)));
        tests.extend(equalities);
        Ok(tests)
    }

    /// The tests of an equation's conditions, once `environment` binds its left-hand side.
    pub fn conditions(
        &mut self,
        equation: &Equation,
        environment: &mut Environment,
    ) -> Outcome<Vec<Test>> {
        let mut tests = Vec::new();
        for condition in &equation.conditions {
            let is_known = |term: &Term| {
                term.root()
                    .variables()
                    .all(|it| environment.contains_key(&it))
            };
            let (known, other) = match is_known(&condition.left) {
                true => (&condition.left, &condition.right),
                false => (&condition.right, &condition.left),
            };
            let value = instantiate(known, environment);
            if is_known(other) {
                tests.push(Test::Equal(value, instantiate(other, environment)));
            } else {
                tests.extend(self.matches(
                    std::slice::from_ref(other),
                    &[value],
                    environment,
                    equation.span,
                )?);
            }
        }
        Ok(tests)
    }

    pub fn rule(&mut self, equation: &Equation) -> Outcome<Rule> {
        let (_, mut environment) = self.fresh_copies(&equation.variables);
        environment
            .retain(|&variable, _| equation.left.root().variables().any(|it| it == variable));
        let tests = self.conditions(equation, &mut environment)?;
        let [left, right] =
            [&equation.left, &equation.right].map(|side| instantiate(side, &environment));
        Ok(Rule { tests, left, right })
    }
}
