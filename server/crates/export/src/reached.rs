//! The part of a specification that its initial process needs.

use procalg_spec::{BehaviourKind, Outcome, ProcessId, Specification};

use crate::traverse::{edit_behaviours, reachable_processes};

/// The specification without the processes that its initial process never calls.
pub fn reached_part(spec: &Specification) -> Outcome<Specification> {
    let kept = reachable_processes(spec, spec.initial);
    let mut part = Specification {
        processes: kept.iter().map(|&id| spec.processes[id].clone()).collect(),
        initial: spec.initial.map(|_| ProcessId::new(0)),
        ..spec.clone()
    };
    edit_behaviours(&mut part, |behaviour| {
        if let BehaviourKind::Call(process, _) = &mut behaviour.kind
            && let Some(index) = kept.get_index_of(process)
        {
            *process = ProcessId::new(index);
        }
        Ok(())
    })?;
    Ok(part)
}
