//! What a sequential process still has to do, as a stack of frames with the next one last.

use procalg_spec::{Behaviour, ProcessId, Term, VariableId, Variables};

use super::Scope;
use crate::traverse::terms_below;

#[derive(Clone)]
pub(super) struct Frame<'a> {
    pub(super) task: Task<'a>,
    /// The values that the task needs.
    pub(super) data: Vec<Term>,
}

#[derive(Clone)]
pub(super) enum Task<'a> {
    /// These expressions in sequence. The data are the values of `live`.
    Rest {
        items: &'a [Behaviour],
        variables: &'a Variables,
        live: Vec<VariableId>,
    },
    /// The data are the arguments.
    Call(ProcessId),
    /// A static operator that has begun. The data are the parameters of its machine.
    Block(usize),
    /// Always the bottom frame. Its one datum holds further frames, for a recursion that leaves
    /// ever more to be done.
    Stack,
}

/// Two frames with the same key differ only in the values of parameters.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Key {
    pub(super) place: Place,
    /// The data that are part of the control point.
    pub(super) known: Vec<Option<Term>>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Place {
    Rest(*const [Behaviour]),
    Call(ProcessId),
    Block(usize),
    Stack,
}

impl<'a> Frame<'a> {
    /// `None` if there is nothing to do.
    pub(super) fn rest(items: &'a [Behaviour], scope: &Scope<'a>) -> Option<Self> {
        let is_live = |variable: &VariableId| {
            let mut terms = items.iter().flat_map(terms_below);
            terms.any(|term| term.root().variables().any(|it| it == *variable))
        };
        let mut live: Vec<_> = scope.values.keys().copied().filter(is_live).collect();
        live.sort();
        let data = live
            .iter()
            .map(|variable| scope.values[variable].clone())
            .collect();
        let task = Task::Rest {
            items,
            variables: scope.variables,
            live,
        };
        (!items.is_empty()).then_some(Self { task, data })
    }

    /// For a frame of expressions: the first, the others, and their scope.
    pub(super) fn unpack(&self) -> Option<(&'a Behaviour, &'a [Behaviour], Scope<'a>)> {
        let Task::Rest {
            items,
            variables,
            live,
        } = &self.task
        else {
            return None;
        };
        let values = live
            .iter()
            .copied()
            .zip(self.data.iter().cloned())
            .collect();
        let (first, others) = items.split_first()?;
        Some((first, others, Scope { variables, values }))
    }

    pub(super) fn place(&self) -> Place {
        match self.task {
            Task::Rest { items, .. } => Place::Rest(items),
            Task::Call(process) => Place::Call(process),
            Task::Block(block) => Place::Block(block),
            Task::Stack => Place::Stack,
        }
    }

    pub(super) fn key(&self, keeps_values: bool) -> Key {
        let keeps_values = keeps_values && matches!(self.task, Task::Rest { .. } | Task::Call(_));
        let known = self
            .data
            .iter()
            .map(|term| (keeps_values && term.root().is_closed()).then(|| term.clone()));
        Key {
            place: self.place(),
            known: known.collect(),
        }
    }
}
