//! Which actions communicate, when, and into what.

use index_vec::IndexVec;
use procalg_rewrite::{Rewriter, TermId};
use procalg_spec::{
    ActionId, ActionTerm, Binder, Communication, Outcome, Polarity, SetId, Specification, Term,
    Variables,
};
use smallvec::SmallVec;

use crate::conditions::{Conditions, Unknowns};
use crate::form::{domains, used_binders};

/// The rules of a specification, by action.
pub struct Communications {
    partners: IndexVec<ActionId, Vec<Partner>>,
    /// The grouping of a merge makes no difference to what can communicate.
    pub is_associative: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Partner {
    pub action: ActionId,
    pub rule: Rule,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Rule {
    /// For equal arguments, which the result takes too.
    Equal { result: ActionId, is_silent: bool },
    /// A communication of the specification, and the side of it on which the partner stands.
    Pattern { rank: usize, side: usize },
}

/// The step that two actions take together, and what that requires. `T` is a term, stored or written.
pub struct Joint<T> {
    /// For a silent step, the action by which it is known.
    pub action: ActionId,
    pub is_silent: bool,
    pub arguments: SmallVec<[T; 4]>,
    /// Arguments of the two actions, each with what it must equal.
    pub equations: SmallVec<[(T, T); 4]>,
    /// Values, each with the set that it must be in.
    pub domains: Vec<(SetId, T)>,
}

impl Communications {
    pub fn new(spec: &Specification) -> Self {
        let mut partners: IndexVec<_, _> = spec.actions.iter().map(|_| Vec::new()).collect();
        for (rank, communication) in spec.communications.iter().enumerate() {
            let pair = communication.partners();
            for side in [1, 0] {
                let rule = match communication.is_plain() {
                    true => Rule::equal(spec, communication),
                    false => Rule::Pattern { rank, side },
                };
                let (action, known) = (pair[side], &mut partners[pair[1 - side]]);
                if !known.contains(&Partner { action, rule }) {
                    known.push(Partner { action, rule });
                }
            }
        }
        Self {
            partners,
            is_associative: spec.has_associative_merge(),
        }
    }

    #[inline]
    pub fn partners(&self, action: ActionId) -> &[Partner] {
        &self.partners[action]
    }
}

impl Rule {
    /// The communications as they are written, each with its two actions.
    pub fn declared(spec: &Specification) -> impl Iterator<Item = ([ActionId; 2], Self)> {
        (spec.communications.iter().enumerate()).map(|(rank, it)| match it {
            Communication::Direct { .. } => (it.partners(), Self::equal(spec, it)),
            Communication::Pattern { .. } => (it.partners(), Self::Pattern { rank, side: 1 }),
        })
    }

    /// `None` for a silent step.
    pub fn result(self, spec: &Specification) -> Option<ActionId> {
        match self {
            Self::Equal { result, is_silent } => (!is_silent).then_some(result),
            Self::Pattern { rank, .. } => spec.communications[rank].result(),
        }
    }

    /// The variables of its patterns, and the binders of those that occur.
    pub fn variables(self, spec: &Specification) -> Option<(&Variables, Vec<Binder>)> {
        let Self::Pattern { rank, side } = self else {
            return None;
        };
        let (variables, binders, atoms) = pattern(spec, rank, side);
        let terms = atoms.iter().flat_map(|it| &it.arguments);
        Some((variables, used_binders(binders, terms)))
    }

    /// The communication of an action with its partner. `value` brings over a term of the rule.
    pub fn apply<T: Clone>(
        self,
        spec: &Specification,
        [own, other]: [&[T]; 2],
        mut value: impl FnMut(&Variables, &Term) -> Outcome<T>,
    ) -> Outcome<Joint<T>> {
        let (rank, side) = match self {
            Self::Pattern { rank, side } => (rank, side),
            Self::Equal { result, is_silent } => {
                return Ok(Joint {
                    action: result,
                    is_silent,
                    arguments: own.iter().cloned().collect(),
                    equations: own.iter().cloned().zip(other.iter().cloned()).collect(),
                    domains: Vec::new(),
                });
            }
        };
        let (variables, binders, atoms) = pattern(spec, rank, side);
        let terms = || atoms.iter().flat_map(|it| &it.arguments);
        let mut value = |term: &Term| value(variables, term);
        let equations = own.iter().chain(other).zip(terms());
        Ok(Joint {
            action: atoms[2].action,
            is_silent: false,
            equations: (equations.map(|(given, term)| Ok((given.clone(), value(term)?))))
                .collect::<Outcome<_>>()?,
            arguments: (atoms[2].arguments.iter().map(&mut value)).collect::<Outcome<_>>()?,
            domains: (domains(&used_binders(binders, terms())).into_iter())
                .map(|(set, variable)| Ok((set, value(&Term::variable(variable))?)))
                .collect::<Outcome<_>>()?,
        })
    }

    /// As [`Self::apply`], with new unknowns for the variables. Adds what it requires to `conditions`.
    pub fn communicate(
        self,
        spec: &Specification,
        rewriter: &mut Rewriter,
        arguments: [&[TermId]; 2],
        conditions: &mut Conditions,
    ) -> Outcome<Joint<TermId>> {
        let mut unknowns = Unknowns::default();
        let joint = self.apply(spec, arguments, |variables, term| {
            unknowns.value(rewriter, variables, term)
        })?;
        for &(left, right) in &joint.equations {
            conditions.equate(&[left], &[right]);
        }
        conditions.confine(joint.domains.iter().copied());
        Ok(joint)
    }

    /// Whether a glance shows that the arguments do not fit.
    #[inline]
    pub fn clashes(self, rewriter: &Rewriter, own: &[TermId], other: &[TermId]) -> bool {
        let is_known = |it| rewriter.is_closed(it) && !rewriter.has_formal(it);
        let differ = |(&a, &b)| a != b && is_known(a) && is_known(b);
        matches!(self, Self::Equal { .. })
            && (own.len() != other.len() || own.iter().zip(other).any(differ))
    }

    /// The pairs of ranks of arguments, of an action with `arity` arguments and of its partner, that
    /// must be equal; and the arity of the partner.
    pub fn equated_arguments(
        self,
        spec: &Specification,
        arity: usize,
    ) -> (Vec<(usize, usize)>, usize) {
        let Self::Pattern { rank, side } = self else {
            return ((0..arity).map(|it| (it, it)).collect(), arity);
        };
        let [own, other, _] = pattern(spec, rank, side).2.map(|it| &it.arguments);
        let pairs = own.iter().enumerate().filter_map(|(rank, argument)| {
            Some((rank, other.iter().position(|it| it == argument)?))
        });
        (pairs.collect(), other.len())
    }

    fn equal(spec: &Specification, communication: &Communication) -> Self {
        let (partners, result) = (communication.partners(), communication.result());
        let is_output = spec.actions[partners[0]].polarity == Polarity::Output;
        Self::Equal {
            result: result.unwrap_or(partners[usize::from(is_output)]),
            is_silent: result.is_none(),
        }
    }
}

/// The atoms are the action's own, its partner's and the result.
fn pattern(
    spec: &Specification,
    rank: usize,
    side: usize,
) -> (&Variables, &[Binder], [&ActionTerm; 3]) {
    match &spec.communications[rank] {
        Communication::Pattern {
            variables,
            binders,
            partners,
            result,
            ..
        } => (
            variables,
            binders,
            [&partners[1 - side], &partners[side], result],
        ),
        Communication::Direct { .. } => unreachable!("only patterns have pattern rules"),
    }
}
