//! Conditions on data, before any form has given them a notation.

use procalg_spec::{Symbol, Term, VariableId};

use super::{Environment, instantiate};

/// A list of tests means all of them. They are taken in order, so that one may rely on another.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Test {
    Equal(Term, Term),
    /// The term is the specification's truth.
    Holds(Term),
    /// The symbol heads the term's normal form.
    Is(Symbol, Term),
    NotAll(Vec<Test>),
}

/// Some values of the variables pass the tests.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Case {
    pub sums: Vec<VariableId>,
    pub tests: Vec<Test>,
}

impl Test {
    pub const NEVER: Test = Test::NotAll(Vec::new());

    pub fn any(alternatives: impl IntoIterator<Item = Vec<Test>>) -> Test {
        Self::NotAll(alternatives.into_iter().map(Self::NotAll).collect())
    }

    pub fn map(&self, change: &mut impl FnMut(&Term) -> Term) -> Test {
        match self {
            Self::Equal(left, right) => Self::Equal(change(left), change(right)),
            Self::Holds(term) => Self::Holds(change(term)),
            Self::Is(head, term) => Self::Is(head.clone(), change(term)),
            Self::NotAll(tests) => {
                Self::NotAll(tests.iter().map(|test| test.map(change)).collect())
            }
        }
    }

    pub fn instantiate_all(tests: &[Test], environment: &Environment) -> Vec<Test> {
        tests
            .iter()
            .map(|test| test.map(&mut |term| instantiate(term, environment)))
            .collect()
    }

    pub fn terms(&self) -> Vec<&Term> {
        match self {
            Self::Equal(left, right) => vec![left, right],
            Self::Holds(term) | Self::Is(_, term) => vec![term],
            Self::NotAll(tests) => tests.iter().flat_map(Self::terms).collect(),
        }
    }
}

impl Case {
    #[must_use]
    pub fn and(mut self, tests: impl IntoIterator<Item = Test>) -> Self {
        self.tests.extend(tests);
        self
    }

    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        self.tests.iter().flat_map(Test::terms)
    }
}
