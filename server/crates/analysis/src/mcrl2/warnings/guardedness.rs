//! Finds processes that reach themselves before they do an action.

use index_vec::{IndexVec, index_vec};
use procalg_spec::Code;
use procalg_syntax::TextRange;

use crate::Diagnostic;
use crate::cycles::components;
use crate::mcrl2::tree::{BehaviourKind, Body, Checked, DataId, DataKind, Definition, ProcessId};

pub(super) fn warnings(checked: &Checked) -> Vec<Diagnostic> {
    let mut calls = Vec::new();
    for (from, definition) in checked.definitions.iter_enumerated() {
        let first = first_calls(from, &definition.item).into_iter();
        calls.extend(first.map(|(to, range)| (from, to, range + definition.offset)));
    }
    let count = checked.definitions.len();
    let component = components(count, calls.iter().map(|it| (it.0.index(), it.1.index())));
    let mut is_reported: IndexVec<ProcessId, bool> = index_vec![false; count];
    let mut found = Vec::new();
    for (from, to, range) in calls {
        let cycle = component[from.index()];
        if cycle == component[to.index()] && !std::mem::replace(&mut is_reported[cycle], true) {
            let name = &checked.signature.processes[from].name;
            let message = format!("`{name}` reaches itself before it does any action");
            found.push(Diagnostic::warning(
                Code::UnguardedRecursion,
                range,
                message,
            ));
        }
    }
    found
}

/// The calls with no action before them. Behind a condition, only that of the process itself with
/// its own parameters counts, so a recursion that counts down does not.
fn first_calls(own: ProcessId, definition: &Definition) -> Vec<(ProcessId, TextRange)> {
    let body = &definition.body;
    let (mut calls, mut waiting) = (Vec::new(), vec![(definition.root, false)]);
    while let Some((id, is_conditional)) = waiting.pop() {
        let behaviour = &body.behaviours[id];
        let mut operands = behaviour.kind.operands();
        match &behaviour.kind {
            BehaviourKind::Call(callee, arguments)
                if !is_conditional || *callee == own && are_parameters(body, arguments) =>
            {
                calls.push((*callee, behaviour.range));
            }
            BehaviourKind::Sequence(_) | BehaviourKind::LeftMerge(..) => operands.truncate(1),
            _ => {}
        }
        let is_conditional =
            is_conditional || matches!(behaviour.kind, BehaviourKind::Conditional(..));
        waiting.extend(operands.into_iter().rev().map(|it| (it, is_conditional)));
    }
    calls
}

fn are_parameters(body: &Body, arguments: &[DataId]) -> bool {
    let mut arguments = arguments.iter().enumerate();
    arguments.all(|(position, &it)| body.data[it].kind == DataKind::Variable(position.into()))
}
