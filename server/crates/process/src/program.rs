//! The definitions of a specification, compiled for stepping.
//!
//! Each subexpression becomes a [`Code`] that knows the variables it needs, so that a state holds
//! no dead values. Sequences become right-nested pairs, cut after the first operand that cannot
//! terminate.

mod compile;
mod dependencies;
mod growth;
mod heads;
mod locals;
mod reentry;
mod shape;

use index_vec::IndexVec;
use procalg_rewrite::Template;
use procalg_spec::{
    ActionId, Behaviour, BehaviourKind, Binder, Definition, ProcessId, SetId, Span, Specification,
    VariableId,
};

use smallvec::{SmallVec, smallvec};

use crate::filter::FilterId;
pub(crate) use dependencies::{Dependencies, Use};
pub(crate) use growth::Growth;

index_vec::define_index_type! {
    pub(crate) struct CodeId = u32;
}

index_vec::define_index_type! {
    struct OperandId = u32;
}

#[derive(Default)]
pub(crate) struct Program {
    pub codes: IndexVec<CodeId, Code>,
    pub alternatives: IndexVec<ProcessId, Vec<Alternative>>,
    /// For the processes with many alternatives.
    pub heads: IndexVec<ProcessId, Option<heads::HeadIndex>>,
    /// False only if no call of the process can ever terminate.
    pub termination: procalg_spec::Termination,
    /// Whether the calls of a process are kept in states, for the sake of a [`reentry`].
    pub reenters: IndexVec<ProcessId, bool>,
    /// Some process can terminate without a step. Rule Com2 then makes merging non-associative.
    pub has_empty: bool,
    /// The place of each written subexpression: its parent, and its rank among the operands.
    operands: IndexVec<OperandId, (Option<OperandId>, usize)>,
}

/// One definition of a process.
pub(crate) struct Alternative {
    pub head: Head,
    pub body: CodeId,
}

pub(crate) enum Head {
    /// Distinct variables, which match anything.
    Variables(Vec<VariableId>),
    Patterns(Vec<Template>),
}

pub(crate) struct Code {
    pub kind: Kind,
    pub span: Span,
    pub process: ProcessId,
    pub definition: usize,
    /// The variables whose values it needs or may receive, by first occurrence. Only an input itself
    /// lists those that are [local](locals) to it.
    pub free: Vec<VariableId>,
    /// The variables in its own terms, but for those that it [`passes`](Self::passes).
    pub computes_with: Vec<VariableId>,
    /// The arguments of a call that are a bare variable, by their ranks.
    pub passes: Vec<(usize, VariableId)>,
    /// The variables that it may receive and that are used after it.
    pub exports: Vec<VariableId>,
    pub can_terminate: bool,
    /// The code that stands for this one in states. It differs at most in the names of `free`.
    pub representative: CodeId,
    written: OperandId,
    /// The first of the codes within it.
    start: CodeId,
    /// For the tail of a sequence, the number of operands before it.
    skipped: usize,
}

pub(crate) enum Kind {
    Deadlock,
    Empty,
    Silent,
    Action(ActionId, Vec<Template>),
    /// Two or more actions in rising order, and the arguments of all.
    MultiAction(Vec<ActionId>, Vec<Template>),
    Receive(ActionId, Vec<Template>),
    Call(ProcessId, Vec<Template>),
    Invoke(Template),
    Then(CodeId, CodeId),
    Choice(Vec<CodeId>),
    Merge(Vec<CodeId>),
    LeftMerge(CodeId, CodeId),
    CommunicationMerge(CodeId, CodeId),
    Conditional(Test, CodeId, Option<CodeId>),
    Sum(Binder, CodeId),
    MergeOver(Binder, CodeId),
    Filter(FilterId, CodeId),
    Priority(Vec<SetId>, CodeId),
    Interrupt(CodeId, CodeId),
    Disrupt(CodeId, CodeId),
    Iterate(CodeId, CodeId),
    Nest(CodeId, CodeId),
    /// Time or chance.
    Unrunnable,
}

/// A guard: `left` holds, or it equals `right`.
#[derive(Clone, Copy)]
pub(crate) struct Test {
    pub left: Template,
    pub right: Option<Template>,
    pub span: Span,
}

impl Kind {
    pub(crate) fn operands(&self) -> SmallVec<[CodeId; 2]> {
        match *self {
            Self::Deadlock
            | Self::Empty
            | Self::Silent
            | Self::Action(..)
            | Self::MultiAction(..)
            | Self::Receive(..)
            | Self::Call(..)
            | Self::Invoke(_)
            | Self::Unrunnable => SmallVec::new(),
            Self::Choice(ref operands) | Self::Merge(ref operands) => {
                SmallVec::from_slice(operands)
            }
            Self::Conditional(_, then, otherwise) => [then].into_iter().chain(otherwise).collect(),
            Self::Sum(_, body)
            | Self::MergeOver(_, body)
            | Self::Filter(_, body)
            | Self::Priority(_, body) => smallvec![body],
            Self::Then(first, second)
            | Self::LeftMerge(first, second)
            | Self::CommunicationMerge(first, second)
            | Self::Interrupt(first, second)
            | Self::Disrupt(first, second)
            | Self::Iterate(first, second)
            | Self::Nest(first, second) => smallvec![first, second],
        }
    }
}

impl Code {
    pub(crate) fn definition<'a>(&self, spec: &'a Specification) -> &'a Definition {
        &spec.processes[self.process].definitions[self.definition]
    }
}

impl Program {
    pub(crate) fn halves(&self, sequence: CodeId) -> (CodeId, CodeId) {
        match self.codes[sequence].kind {
            Kind::Then(first, rest) => (first, rest),
            _ => unreachable!("frames and scopes are made from sequences only"),
        }
    }

    pub(crate) fn priority_sets(&self, code: CodeId) -> &[SetId] {
        match &self.codes[code].kind {
            Kind::Priority(sets, _) => sets,
            _ => &[],
        }
    }

    /// The expression that a code was compiled from. For the tail of a sequence, all of that.
    pub(crate) fn written<'a>(&self, spec: &'a Specification, code: CodeId) -> &'a Behaviour {
        let code = &self.codes[code];
        let mut ranks = Vec::new();
        let mut place = code.written;
        while let (Some(parent), rank) = self.operands[place] {
            ranks.push(rank);
            place = parent;
        }
        let mut behaviour = &code.definition(spec).body;
        for rank in ranks.into_iter().rev() {
            behaviour = match &behaviour.kind {
                BehaviourKind::Sequence(all)
                | BehaviourKind::Choice(all)
                | BehaviourKind::Merge(all) => &all[rank],
                _ => behaviour.operands()[rank],
            };
        }
        behaviour
    }

    /// The expression that a code stands for. A long sequence is cut after `limit` operands.
    pub(crate) fn behaviour(&self, spec: &Specification, code: CodeId, limit: usize) -> Behaviour {
        let (behaviour, code) = (self.written(spec, code), &self.codes[code]);
        let BehaviourKind::Sequence(operands) = &behaviour.kind else {
            return behaviour.clone();
        };
        let operands = operands.iter().skip(code.skipped).take(limit);
        Behaviour {
            kind: BehaviourKind::Sequence(operands.cloned().collect()),
            span: code.span,
        }
    }
}
