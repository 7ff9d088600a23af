//! Simplifies tests, and removes each summed variable that an equality determines.

use std::mem::take;

use procalg_spec::{Outcome, Span, Term, VariableId};

use super::{Case, Environment, Symbolic, Test, Value, instantiate};
use crate::declare::as_variable;
use crate::refusal::refuse;
use crate::traverse::arguments;

/// The most values that are tried in order to be rid of variables.
const MAX_TRIED: usize = 10_000;

/// What one test comes down to.
enum Reduction {
    Keep(Test),
    Replace(Vec<Test>),
    Bind(VariableId, Term),
    Fail,
}

impl Reduction {
    fn decided(holds: bool) -> Self {
        if holds {
            Self::Replace(Vec::new())
        } else {
            Self::Fail
        }
    }
}

impl Symbolic {
    /// A simpler case with the same solutions, and the values of the variables that it no longer
    /// has. `None` if there is evidently no solution.
    pub fn solve(&mut self, case: Case) -> Option<(Case, Environment)> {
        let Case {
            mut sums,
            tests: mut pending,
        } = case;
        pending.reverse();
        let (mut tests, mut found) = (Vec::new(), Environment::default());
        while let Some(test) = pending.pop() {
            match self.reduce(test, &sums) {
                Reduction::Fail => return None,
                Reduction::Keep(test)
                    if tests.iter().any(|known| self.contradict(known, &test)) =>
                {
                    return None;
                }
                Reduction::Keep(test) if tests.contains(&test) => {}
                Reduction::Keep(test) => tests.push(test),
                Reduction::Replace(parts) => pending.extend(parts.into_iter().rev()),
                Reduction::Bind(variable, value) => {
                    sums.retain(|&other| other != variable);
                    let binding = Environment::from_iter([(variable, value)]);
                    pending.extend(take(&mut tests).into_iter().rev());
                    pending = Test::instantiate_all(&pending, &binding);
                    found
                        .values_mut()
                        .for_each(|term| *term = instantiate(term, &binding));
                    found.extend(binding);
                }
            }
        }
        Some((Case { sums, tests }, found))
    }

    /// The tests simplified, or `None` if they evidently fail.
    pub fn decide(&mut self, tests: Vec<Test>) -> Option<Vec<Test>> {
        self.solve(Case::default().and(tests))
            .map(|(case, _)| case.tests)
    }

    /// Tests that say that the case has a solution, and hold none of its variables. `construct` is
    /// what is refused if there are no such tests.
    pub fn exists(&mut self, case: Case, construct: &str, span: Span) -> Outcome<Vec<Test>> {
        let (mut pending, mut alternatives, mut tried) = (vec![case], Vec::new(), 0);
        while let Some(case) = pending.pop() {
            let Some((case, _)) = self.solve(case) else {
                continue;
            };
            let mut variables = case.terms().flat_map(|term| term.root().variables());
            let Some(variable) = variables.find(|variable| case.sums.contains(variable)) else {
                alternatives.push(case.tests.clone());
                continue;
            };
            let values = self.sort_elements(self.variables[variable].sort);
            tried += values.as_ref().map_or(MAX_TRIED, Vec::len);
            if tried >= MAX_TRIED {
                let name = &self.variables[variable].name;
                return refuse(
                    format!("{construct}: that needs a search through the values of `{name}`"),
                    span,
                );
            }
            for value in values.into_iter().flatten() {
                pending.push(
                    case.clone()
                        .and([Test::Equal(Term::variable(variable), value)]),
                );
            }
        }
        Ok(vec![Test::any(alternatives)])
    }

    fn reduce(&mut self, test: Test, sums: &[VariableId]) -> Reduction {
        match test {
            Test::Equal(left, right) => {
                let sides = [self.simplified(&left), self.simplified(&right)];
                self.reduce_equality(sides, sums)
            }
            Test::Holds(term) => {
                let term = self.simplified(&term);
                let truth = match self.value(&term) {
                    Value::Known(value) => self.rewriter.truth(value),
                    _ => None,
                };
                truth.map_or(Reduction::Keep(Test::Holds(term)), Reduction::decided)
            }
            Test::Is(head, term) => {
                let term = self.simplified(&term);
                match self.value(&term) {
                    Value::Known(value) => {
                        Reduction::decided(self.rewriter.symbol(value).as_ref() == Some(&head))
                    }
                    Value::Failed => Reduction::Fail,
                    Value::Unknown if self.is_free(term.root().symbol()) => {
                        Reduction::decided(*term.root().symbol() == head)
                    }
                    Value::Unknown => Reduction::Keep(Test::Is(head, term)),
                }
            }
            Test::NotAll(tests) => match self.decide(tests).as_deref() {
                None => Reduction::decided(true),
                Some([]) => Reduction::Fail,
                Some([Test::NotAll(inner)]) => Reduction::Replace(inner.clone()),
                Some(tests) => Reduction::Keep(Test::NotAll(tests.to_vec())),
            },
        }
    }

    fn reduce_equality(&mut self, [left, right]: [Term; 2], sums: &[VariableId]) -> Reduction {
        match (self.value(&left), self.value(&right)) {
            (Value::Failed, _) | (_, Value::Failed) => return Reduction::Fail,
            (Value::Known(left), Value::Known(right)) => return Reduction::decided(left == right),
            _ if left == right => return Reduction::decided(true),
            _ => {}
        }
        let both_ways = [(&left, &right), (&right, &left)];
        for (side, other) in both_ways {
            if let Some(variable) = as_variable(side).filter(|variable| sums.contains(variable))
                && other.root().variables().all(|inner| inner != variable)
            {
                return Reduction::Bind(variable, other.clone());
            }
        }
        let heads = [&left, &right].map(|side| side.root().symbol());
        if heads.iter().all(|head| self.is_free(head)) {
            let pairs = arguments(&left).into_iter().zip(arguments(&right));
            return match heads[0] == heads[1] {
                true => Reduction::Replace(
                    pairs
                        .map(|(left, right)| Test::Equal(left, right))
                        .collect(),
                ),
                false => Reduction::Fail,
            };
        }
        let is_summed = |term: &Term| {
            term.root()
                .variables()
                .any(|variable| sums.contains(&variable))
        };
        for (pattern, subject) in both_ways {
            let head = pattern.root().symbol();
            if self.is_free(head) && is_summed(pattern) && !is_summed(subject) {
                let parts = arguments(pattern).into_iter().enumerate();
                let parts =
                    parts.map(|(rank, part)| Test::Equal(part, self.project(head, rank, subject)));
                return Reduction::Replace(
                    [Test::Is(head.clone(), subject.clone())]
                        .into_iter()
                        .chain(parts)
                        .collect(),
                );
            }
        }
        // A closed side goes to the right, so that two tests on one term are seen to be that.
        Reduction::Keep(if left.root().is_closed() {
            Test::Equal(right, left)
        } else {
            Test::Equal(left, right)
        })
    }

    fn contradict(&mut self, first: &Test, second: &Test) -> bool {
        match (first, second) {
            (Test::Equal(term, one), Test::Equal(same, other)) if term == same => {
                let differ = self.reduce_equality([one.clone(), other.clone()], &[]);
                matches!(differ, Reduction::Fail)
            }
            (Test::Is(one, term), Test::Is(other, same)) => term == same && one != other,
            (Test::NotAll(tests), test) | (test, Test::NotAll(tests)) => {
                tests == std::slice::from_ref(test)
            }
            _ => false,
        }
    }
}
