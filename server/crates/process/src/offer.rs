//! Symbolic steps: an [`Offer`] is what a step shows to its surroundings, and a [`Move`] adds what
//! becomes of the process.

use std::sync::Arc;

use procalg_data::{Atom, Bag};
pub(crate) use procalg_data::{Conditions, Membership};
use procalg_rewrite::{Rewriter, TermId};
use procalg_spec::{ActionId, Failure, ProcessId, Span, Specification, VariableId};

use crate::component::ComponentId;
use crate::state::{State, Values};

/// Stands for one step for each assignment to its unknowns that meets the conditions.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Offer {
    /// For a silent step, the action that was hidden, if any.
    pub action: Option<ActionId>,
    /// The other actions of a multi-action. All are in rising order.
    pub further: Vec<ActionId>,
    pub is_silent: bool,
    /// Those of all its actions, one after the other.
    pub arguments: Values,
    pub conditions: Conditions,
    /// The unknowns whose values the rest of the move needs.
    pub carried: Values,
}

/// A special case of one or two offers.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Instance {
    pub offer: Offer,
    /// What their carried unknowns have become, over the unknowns of `offer`.
    pub values: Values,
}

#[derive(Clone)]
pub(crate) struct Move {
    pub offer: Offer,
    pub residual: Residual,
    /// The variables that the step binds for what follows in the same definition.
    pub received: Vec<(VariableId, TermId)>,
    /// The first atom.
    pub span: Span,
    /// Only in simulations.
    pub atoms: Vec<Origin>,
}

/// An atom that takes part in a move.
#[derive(Clone)]
pub struct Origin {
    pub span: Span,
    /// The process in whose definition it is written.
    pub process: ProcessId,
    /// Before any renaming.
    pub action: Option<ActionId>,
    /// The other actions, if it is a multi-action.
    pub(crate) further: Vec<ActionId>,
    pub arguments: Values,
    pub component: ComponentId,
    /// The calls that were passed on the way, innermost first.
    pub calls: Vec<State>,
    /// The outermost sum that it came from.
    pub sum: Option<Span>,
    /// A partner supplies it with data, or is the output to this input.
    pub receives: bool,
    /// What was hidden of a step that it is the first atom of, and that still shows other actions.
    pub concealed: Vec<Atom>,
}

/// How to build the target of a move. Most moves are blocked, so it is built only on demand.
#[derive(Clone)]
pub(crate) enum Residual {
    State(State),
    /// An operator, with another running operand.
    Inside(State, Arc<Residual>),
    /// A merge, with the operands of these ranks replaced.
    Merged(State, Arc<[(usize, Residual)]>),
    /// The operand of a merge with this rank, which discards the others.
    Alone(State, usize, Arc<Residual>),
    /// With values for its unknowns.
    Filled(Arc<(Residual, Vec<(TermId, TermId)>)>),
}

/// The first steps of a state.
#[derive(Clone, Default)]
pub(crate) struct Expansion {
    pub moves: Vec<Move>,
    pub terminates: bool,
    /// The evaluation errors that disabled steps. Only in simulations.
    pub notes: Vec<Failure>,
}

impl Offer {
    /// Whether it stands for exactly one step.
    pub(crate) fn is_closed(&self, rewriter: &Rewriter) -> bool {
        self.carried.is_empty()
            && self.conditions.is_empty()
            && self.arguments.iter().all(|&it| rewriter.is_closed(it))
    }

    /// A visible one with no conditions. The bag is sorted.
    pub(crate) fn of_bag(bag: &[Atom]) -> Self {
        Self {
            action: bag.first().map(|it| it.action),
            further: bag.iter().skip(1).map(|it| it.action).collect(),
            arguments: bag
                .iter()
                .flat_map(|it| it.arguments.iter().copied())
                .collect(),
            ..Self::default()
        }
    }

    /// Also if they are hidden.
    pub(crate) fn actions(&self) -> impl Iterator<Item = ActionId> + Clone {
        self.action.into_iter().chain(self.further.iter().copied())
    }

    /// Each of its actions with its arguments, also if they are hidden.
    pub(crate) fn parts<'a>(&'a self, spec: &'a Specification) -> impl Parts<'a> {
        parts(self.action, &self.further, &self.arguments, spec)
    }

    pub(crate) fn bag(&self, spec: &Specification) -> Bag {
        let atom = |(action, arguments)| Atom {
            action,
            arguments: Values::from_slice(arguments),
        };
        self.parts(spec).map(atom).collect()
    }

    /// The action under which it can communicate.
    pub(crate) fn visible_action(&self) -> Option<ActionId> {
        self.action.filter(|_| !self.is_silent)
    }
}

impl Origin {
    /// Each of its actions with its arguments.
    pub fn parts<'a>(&'a self, spec: &'a Specification) -> impl Parts<'a> {
        parts(self.action, &self.further, &self.arguments, spec)
    }
}

/// The actions of a step, each with its arguments.
pub trait Parts<'a>: Iterator<Item = (ActionId, &'a [TermId])> {}

impl<'a, T: Iterator<Item = (ActionId, &'a [TermId])>> Parts<'a> for T {}

fn parts<'a>(
    first: Option<ActionId>,
    further: &'a [ActionId],
    mut arguments: &'a [TermId],
    spec: &'a Specification,
) -> impl Parts<'a> {
    let actions = first.into_iter().chain(further.iter().copied());
    actions.map(move |action| {
        let sorts = spec.actions[action].parameters.as_ref();
        let own;
        (own, arguments) = arguments.split_at(sorts.map_or(arguments.len(), Vec::len));
        (action, own)
    })
}

/// Whether an atom receives depends on the way to it, and makes no other atom of it.
impl PartialEq for Origin {
    fn eq(&self, other: &Self) -> bool {
        let place = |it: &Self| (it.span, it.process, it.action, it.component, it.sum);
        place(self) == place(other)
            && self.arguments == other.arguments
            && self.calls == other.calls
    }
}

impl Instance {
    /// The offer as an instance of itself.
    pub(crate) fn of(offer: Offer) -> Self {
        Self {
            values: offer.carried.clone(),
            offer,
        }
    }

    /// The case that has these closed terms as its arguments, followed by its values.
    pub(crate) fn with_closed(&self, terms: &[TermId]) -> Self {
        let (arguments, values) = terms.split_at(self.offer.arguments.len());
        let offer = Offer {
            action: self.offer.action,
            further: self.offer.further.clone(),
            is_silent: self.offer.is_silent,
            arguments: Values::from_slice(arguments),
            ..Offer::default()
        };
        Self {
            offer,
            values: Values::from_slice(values),
        }
    }
}

impl Residual {
    pub(crate) fn inside(self, operator: State) -> Self {
        Self::Inside(operator, Arc::new(self))
    }

    pub(crate) fn filled(self, unknowns: &[TermId], values: &[TermId]) -> Self {
        if unknowns == values {
            return self;
        }
        let bindings = unknowns.iter().copied().zip(values.iter().copied());
        Self::Filled(Arc::new((self, bindings.collect())))
    }
}

impl Move {
    pub(crate) fn conceal(&mut self, hidden: Bag) {
        if let Some(first) = self.atoms.first_mut() {
            first.concealed.extend(hidden);
        }
    }

    pub(crate) fn wrap(&mut self, operator: State) {
        let inner = std::mem::replace(&mut self.residual, Residual::State(State::DONE));
        self.residual = inner.inside(operator);
    }
}
