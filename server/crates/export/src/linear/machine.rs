//! A linear process in the making.

use std::collections::BTreeMap;

use procalg_spec::{ActionTerm, Term, VariableId};

use crate::symbolic::{Case, Environment, Symbolic, Test, instantiate};

pub struct Machine {
    /// Each with its first value, which is the only place where variables from outside occur.
    pub parameters: Vec<(VariableId, Term)>,
    pub summands: Vec<Summand>,
    /// Holds once the process has ended, and then no summand is enabled.
    pub finished: Vec<Test>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Summand {
    pub case: Case,
    /// `None` for a silent step.
    pub action: Option<ActionTerm>,
    /// The parameters that change, with their new values.
    pub next: BTreeMap<VariableId, Term>,
}

impl Summand {
    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        let arguments = self.action.iter().flat_map(|action| &action.arguments);
        self.case.terms().chain(arguments).chain(self.next.values())
    }

    #[must_use]
    pub fn instantiated(mut self, environment: &Environment) -> Self {
        self.case.tests = Test::instantiate_all(&self.case.tests, environment);
        self.results()
            .for_each(|term| *term = instantiate(term, environment));
        self
    }

    /// The summand confined to `tests`, or `None` if it is then evidently never enabled.
    pub fn only_if(
        &self,
        tests: impl IntoIterator<Item = Test>,
        symbolic: &mut Symbolic,
    ) -> Option<Self> {
        Self {
            case: self.case.clone().and(tests),
            ..self.clone()
        }
        .simplified(symbolic)
    }

    pub fn simplified(mut self, symbolic: &mut Symbolic) -> Option<Self> {
        let (case, found) = symbolic.solve(std::mem::take(&mut self.case))?;
        self.results()
            .for_each(|term| *term = symbolic.simplified(&instantiate(term, &found)));
        self.next
            .retain(|&parameter, value| *value != Term::variable(parameter));
        self.case.tests = case.tests;
        let is_used = |sum: &VariableId| {
            self.terms()
                .any(|term| term.root().variables().any(|it| it == *sum))
        };
        self.case.sums = case.sums.into_iter().filter(is_used).collect();
        Some(self)
    }

    /// The part of the summand after which `finished` does not hold, and the part after which it does.
    pub fn split(self, finished: &[Test], symbolic: &mut Symbolic) -> [Option<Self>; 2] {
        let after = Test::instantiate_all(finished, &self.next.clone().into_iter().collect());
        match symbolic.decide(after) {
            None => [Some(self), None],
            Some(after) => [
                self.only_if([Test::NotAll(after.clone())], symbolic),
                self.only_if(after, symbolic),
            ],
        }
    }

    fn results(&mut self) -> impl Iterator<Item = &mut Term> {
        let arguments = self
            .action
            .iter_mut()
            .flat_map(|action| &mut action.arguments);
        arguments.chain(self.next.values_mut())
    }
}
