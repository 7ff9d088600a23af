//! Which processes may ever terminate: the least solution, with every guard taken as undecided.

use index_vec::IndexVec;

use crate::{Behaviour, BehaviourKind, ProcessId, Specification};

#[derive(Clone, Debug, Default)]
pub struct Termination(IndexVec<ProcessId, bool>);

impl Termination {
    pub fn of(spec: &Specification) -> Self {
        let mut callers: IndexVec<ProcessId, Vec<ProcessId>> =
            spec.processes.iter().map(|_| Vec::new()).collect();
        for (caller, process) in spec.processes.iter_enumerated() {
            let mut pending: Vec<_> = process.definitions.iter().map(|it| &it.body).collect();
            while let Some(behaviour) = pending.pop() {
                if let BehaviourKind::Call(callee, _) = behaviour.kind
                    && callers[callee].last() != Some(&caller)
                {
                    callers[callee].push(caller);
                }
                pending.extend(behaviour.operands());
            }
        }

        let mut known = Self(spec.processes.iter().map(|_| false).collect());
        let mut pending: Vec<_> = spec.processes.indices().collect();
        while let Some(process) = pending.pop() {
            let mut definitions = spec.processes[process].definitions.iter();
            if !known.0[process] && definitions.any(|it| known.may_end(&it.body)) {
                known.0[process] = true;
                pending.extend(&callers[process]);
            }
        }
        known
    }

    pub fn process_may_end(&self, process: ProcessId) -> bool {
        self.0[process]
    }

    pub fn may_end(&self, behaviour: &Behaviour) -> bool {
        // Reversed, this order has the operands from left to right, and then their operator.
        let (mut pending, mut order) = (vec![behaviour], Vec::new());
        while let Some(next) = pending.pop() {
            let operands = next.operands();
            order.push((next, operands.len()));
            pending.extend(operands);
        }
        let mut answers = Vec::new();
        for (next, operands) in order.into_iter().rev() {
            let answer =
                self.operator_may_end(&next.kind, answers.drain(answers.len() - operands..));
            answers.push(answer);
        }
        answers == [true]
    }

    /// Whether an expression may terminate, given whether each of its operands may.
    pub fn operator_may_end(
        &self,
        kind: &BehaviourKind,
        mut operands: impl Iterator<Item = bool>,
    ) -> bool {
        use BehaviourKind::*;
        match kind {
            Deadlock => false,
            Call(process, _) => self.0[*process],
            Empty | Silent | Action(_) | Receive(_) | Invoke(_) | At(..) | Before(_) => true,
            Choice(_) | Conditional { .. } | Disrupt(_) => operands.any(|it| it),
            Interrupt(_) => operands.next() == Some(true),
            Iterate(_) | Nest(_) => operands.nth(1) == Some(true),
            Sequence(_)
            | Merge(_)
            | LeftMerge(_)
            | CommunicationMerge(_)
            | Sum(..)
            | MergeOver(..)
            | Encapsulate(..)
            | Hide(..)
            | Rename(..)
            | Allow(..)
            | Communicate(..)
            | Distribution(_)
            | Priority(..) => operands.all(|it| it),
        }
    }
}
