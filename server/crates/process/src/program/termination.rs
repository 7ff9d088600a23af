//! Which processes may ever terminate: the least solution, with every guard taken as undecided.

use index_vec::IndexVec;
use procalg_spec::{Behaviour, BehaviourKind, ProcessId, Specification};

use crate::with_stack;

pub(super) fn terminating_processes(spec: &Specification) -> IndexVec<ProcessId, bool> {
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

    let mut terminating: IndexVec<ProcessId, bool> = spec.processes.iter().map(|_| false).collect();
    let mut pending: Vec<_> = spec.processes.indices().collect();
    while let Some(process) = pending.pop() {
        let mut definitions = spec.processes[process].definitions.iter();
        if !terminating[process] && definitions.any(|it| can_terminate(&it.body, &terminating)) {
            terminating[process] = true;
            pending.extend(&callers[process]);
        }
    }
    terminating
}

fn can_terminate(behaviour: &Behaviour, processes: &IndexVec<ProcessId, bool>) -> bool {
    with_stack(|| {
        let operands = behaviour.operands();
        let operands = operands.iter().map(|it| can_terminate(it, processes));
        operator_can_terminate(&behaviour.kind, operands, processes)
    })
}

/// Whether an expression may terminate, given whether each of its operands may.
pub(super) fn operator_can_terminate(
    kind: &BehaviourKind,
    mut operands: impl Iterator<Item = bool>,
    processes: &IndexVec<ProcessId, bool>,
) -> bool {
    use BehaviourKind::*;
    match kind {
        Deadlock => false,
        Call(process, _) => processes[*process],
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
        | Priority(..) => operands.all(|it| it),
    }
}
