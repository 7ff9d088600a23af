//! Leaves out the definitions that a process never calls. Each stepper compiles all that it is given,
//! so a question about one of many small processes would take as long as they all are.

use std::sync::Arc;

use procalg_spec::{BehaviourKind, Process, ProcessId, Specification};
use rustc_hash::FxHashSet;

/// With fewer, a copy takes longer than it saves.
const MANY_PROCESSES: usize = 64;

/// All ids keep their meaning.
pub fn pruned(spec: &Arc<Specification>, root: ProcessId) -> Arc<Specification> {
    let called = (spec.processes.len() >= MANY_PROCESSES).then(|| called(spec, root));
    let Some(called) = called.flatten() else {
        return Arc::clone(spec);
    };
    let processes = spec.processes.iter_enumerated();
    let processes = processes.map(|(id, process)| match called.contains(&id) {
        true => process.clone(),
        false => Process {
            declaration: process.declaration.clone(),
            parameters: process.parameters.clone(),
            definitions: Vec::new(),
        },
    });
    Arc::new(Specification {
        semantics: spec.semantics.clone(),
        sources: spec.sources.clone(),
        modules: spec.modules.clone(),
        sorts: spec.sorts.clone(),
        functions: spec.functions.clone(),
        equations: spec.equations.clone(),
        actions: spec.actions.clone(),
        communications: spec.communications.clone(),
        sets: spec.sets.clone(),
        processes: processes.collect(),
        initial: spec.initial,
        mixfixes: spec.mixfixes.clone(),
        generators: spec.generators.clone(),
        equalities: spec.equalities.clone(),
    })
}

/// `None` if that is most of them, or if some process is run as a value.
fn called(spec: &Specification, root: ProcessId) -> Option<FxHashSet<ProcessId>> {
    let bodies = |id: ProcessId| spec.processes[id].definitions.iter().map(|it| &it.body);
    let (mut called, mut pending) = (FxHashSet::from_iter([root]), Vec::from_iter(bodies(root)));
    while let Some(behaviour) = pending.pop() {
        match behaviour.kind {
            BehaviourKind::Invoke(_) => return None,
            BehaviourKind::Call(id, _) if called.insert(id) => pending.extend(bodies(id)),
            _ => pending.extend(behaviour.operands()),
        }
    }
    (called.len() < spec.processes.len() / 2).then_some(called)
}
