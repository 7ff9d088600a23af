//! What a step asks of its unknowns: constraints, and membership of sets.

use procalg_rewrite::{Constraint, Rewriter, TermId};
use procalg_spec::{ActionId, Outcome, SetId, Span, Term, Variables};
use smallvec::SmallVec;

use crate::form::Part;

pub type Values = SmallVec<[TermId; 4]>;

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Conditions {
    pub constraints: Vec<Constraint>,
    pub memberships: Vec<Membership>,
    /// The guard to blame if a constraint cannot be evaluated.
    pub span: Option<Span>,
}

/// Says that a value, or an action with its arguments, is in a set or is not.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Membership {
    pub part: Part,
    pub action: Option<ActionId>,
    pub arguments: Values,
    pub is_member: bool,
}

impl Conditions {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.constraints.is_empty() && self.memberships.is_empty()
    }

    pub fn terms(&self) -> impl Iterator<Item = TermId> {
        let constraints = self.constraints.iter().flat_map(|it| it.terms());
        let memberships = self.memberships.iter().flat_map(|it| &it.arguments);
        constraints.chain(memberships.copied())
    }

    #[inline]
    pub fn extend(&mut self, other: &Conditions) {
        self.constraints.extend_from_slice(&other.constraints);
        self.memberships.extend_from_slice(&other.memberships);
        self.span = self.span.or(other.span);
    }

    #[inline]
    pub fn equate(&mut self, left: &[TermId], right: &[TermId]) {
        let pairs = left.iter().zip(right);
        self.constraints
            .extend(pairs.map(|(&left, &right)| Constraint::Equal(left, right)));
    }

    pub(crate) fn confine(&mut self, domains: impl IntoIterator<Item = (SetId, TermId)>) {
        let membership = |(set, value)| Membership::new(set, None, &[value]);
        self.memberships.extend(domains.into_iter().map(membership));
    }
}

impl Membership {
    pub fn new(set: SetId, action: Option<ActionId>, arguments: &[TermId]) -> Self {
        Self {
            part: set.into(),
            action,
            arguments: Values::from_slice(arguments),
            is_member: true,
        }
    }

    /// The like statement about another set.
    pub(crate) fn of(&self, (part, is_member): (Part, bool)) -> Self {
        Self {
            part,
            action: self.action,
            arguments: self.arguments.clone(),
            is_member,
        }
    }
}

/// Gives each variable of a set or a communication a new unknown, when it is first met.
#[derive(Default)]
pub(crate) struct Unknowns(Vec<TermId>);

impl Unknowns {
    pub(crate) fn value(
        &mut self,
        rewriter: &mut Rewriter,
        variables: &Variables,
        term: &Term,
    ) -> Outcome<TermId> {
        self.0.resize(variables.len(), TermId::UNSET);
        for id in term.root().variables() {
            if self.0[id.index()] == TermId::UNSET {
                self.0[id.index()] = rewriter.fresh(&variables[id].name, variables[id].sort);
            }
        }
        rewriter.evaluate_term(term, &self.0)
    }
}
