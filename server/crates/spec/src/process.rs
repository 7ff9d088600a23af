//! Process expressions and the definitions that hold them.
//!
//! Associative operators take any number of operands, and the parsers cap nesting, so it is safe to
//! recurse on a [`Behaviour`].

use serde::{Deserialize, Serialize};
use smol_str::SmolStr;

use crate::{ActionId, Binder, Domain, Polarity, ProcessId, SetId, Span, Symbol, Term, Variables};

/// `P(patterns) = body`. Every definition whose patterns match the arguments is an alternative.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Definition {
    pub variables: Variables,
    pub patterns: Vec<Term>,
    pub body: Behaviour,
    /// The head of the definition.
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Behaviour {
    pub kind: BehaviourKind,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum BehaviourKind {
    /// `delta`, `STOP`.
    Deadlock,
    /// `SKIP` of ACS: it takes no step, and has terminated.
    Empty,
    /// `tau`, and `skip` of PSF.
    Silent,
    Action(ActionTerm),
    /// An action whose arguments are patterns. It binds each variable that has no value yet, and
    /// the binding holds for the rest of this call of the definition: across sequences, and out of
    /// choices and merges.
    Receive(ActionTerm),
    Call(ProcessId, Vec<Term>),
    /// Runs the [`Closure`](crate::Symbol::Closure) that the term evaluates to.
    Invoke(Term),
    Sequence(Vec<Behaviour>),
    Choice(Vec<Behaviour>),
    Merge(Vec<Behaviour>),
    LeftMerge(Box<[Behaviour; 2]>),
    CommunicationMerge(Box<[Behaviour; 2]>),
    Conditional {
        guard: Guard,
        guard_span: Span,
        then: Box<Behaviour>,
        /// Deadlock if absent.
        otherwise: Option<Box<Behaviour>>,
    },
    Sum(Binder, Box<Behaviour>),
    MergeOver(Binder, Box<Behaviour>),
    Encapsulate(SetId, Box<Behaviour>),
    Hide(SetId, Box<Behaviour>),
    /// Renames all at once, each first action to the second.
    Rename(Vec<(ActionId, ActionId)>, Box<Behaviour>),
    /// Only silent steps and these multi-actions. Each action stands for all that have its name.
    Allow(Vec<Vec<ActionId>>, Box<Behaviour>),
    /// `comm`. Each rule is applied to a multi-action as often as it fits. No two share a party.
    Communicate(Vec<Synchronisation>, Box<Behaviour>),
    /// Before any step of the first, the second may run to its end.
    Interrupt(Box<[Behaviour; 2]>),
    /// Before any step of the first, the second may take over for good.
    Disrupt(Box<[Behaviour; 2]>),
    /// Only the steps in the first set that has any.
    Priority(Vec<SetId>, Box<Behaviour>),
    /// `x * y`, which is `x . (x * y) + y`.
    Iterate(Box<[Behaviour; 2]>),
    /// `x # y`, which is `x . (x # y) . x + y`.
    Nest(Box<[Behaviour; 2]>),
    /// `x @ t`. No tool steps through time.
    At(Box<Behaviour>, Term),
    /// `x << y`. No tool steps through time.
    Before(Box<[Behaviour; 2]>),
    /// `dist`. No tool steps through chance.
    Distribution(Box<Behaviour>),
}

/// `a|b|c -> d`, for one list of sorts. The parties must have equal arguments, and the result takes
/// those.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Synchronisation {
    pub parties: Vec<ActionId>,
    pub result: ActionId,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Guard {
    /// True if the two normal forms are the same, and false otherwise.
    Equal(Term, Term),
    /// Must reduce to one of the specification's [`Booleans`](crate::Booleans).
    Holds(Term),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct ActionTerm {
    pub action: ActionId,
    pub arguments: Vec<Term>,
}

impl ActionTerm {
    /// Whether the arguments are distinct variables that range over whole sorts.
    pub fn is_general(&self, binders: &[Binder]) -> bool {
        let arguments = &self.arguments;
        arguments.iter().enumerate().all(|(rank, argument)| {
            let &Symbol::Variable(variable) = argument.root().symbol() else {
                return false;
            };
            let limits =
                |it: &Binder| it.variable == variable && matches!(it.domain, Domain::Set(_));
            !arguments[..rank].contains(argument) && !binders.iter().any(limits)
        })
    }
}

/// The label of a step as a user gives it. It names its action by text, as state spaces do.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Label {
    /// `tau` is any silent step, and `tau(up(0))` only the one that hides this label.
    Silent(Option<Box<Label>>),
    Visible {
        name: SmolStr,
        polarity: Polarity,
        /// Not yet in normal form.
        arguments: Vec<Term>,
    },
    /// `a(1)|b`: two or more visible labels, in any order.
    Multi(Vec<Label>),
}

/// Defines a method that gives the direct operands, from left to right.
macro_rules! operands {
    ($name:ident, $($mutable:ident)?) => {
        /// The direct operands, from left to right.
        pub fn $name(&$($mutable)? self) -> Vec<&$($mutable)? Behaviour> {
            use BehaviourKind::*;
            match &$($mutable)? self.kind {
                Deadlock | Empty | Silent | Action(_) | Receive(_) | Call(..) | Invoke(_) => {
                    Vec::new()
                }
                Sequence(operands) | Choice(operands) | Merge(operands) => Vec::from_iter(operands),
                LeftMerge(pair)
                | CommunicationMerge(pair)
                | Interrupt(pair)
                | Disrupt(pair)
                | Iterate(pair)
                | Nest(pair)
                | Before(pair) => Vec::from_iter(&$($mutable)? **pair),
                Conditional { then, otherwise: Some(otherwise), .. } => vec![then, otherwise],
                Conditional { then: body, .. }
                | Sum(_, body)
                | MergeOver(_, body)
                | Encapsulate(_, body)
                | Hide(_, body)
                | Rename(_, body) | Allow(_, body) | Communicate(_, body) | Distribution(body)
                | Priority(_, body)
                | At(body, _) => vec![body],
            }
        }
    };
}

impl Behaviour {
    operands!(operands,);
    operands!(operands_mut, mut);
}
