//! The memory limit of a command, held against what the process really takes.
//!
//! The engines refuse a large table that they can see will not fit. All that they do not foresee,
//! such as one state with millions of steps, is caught by a thread that looks at the process.

use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::Duration;

use procalg_spec::{Control, Failure, FailureKind, Outcome, Progress};
use sysinfo::{MemoryRefreshKind, Pid, ProcessRefreshKind, ProcessesToUpdate, System};

const INTERVAL: Duration = Duration::from_millis(5);
/// The free memory of a system that does not tell.
const ASSUMED_FREE: u64 = 4 << 30;

/// In bytes. The default is most of what the machine, or the container, has free, within any cap
/// that is set for the process.
pub(super) fn limit(megabytes: Option<usize>) -> usize {
    if let Some(megabytes) = megabytes {
        return megabytes.saturating_mul(1 << 20);
    }
    let mut system = System::new();
    system.refresh_memory_specifics(MemoryRefreshKind::nothing().with_ram());
    let mut free = Some(system.available_memory())
        .filter(|&it| it > 0)
        .unwrap_or(ASSUMED_FREE);
    if let Some(group) = system.cgroup_limits() {
        free = free.min(group.total_memory.saturating_sub(group.rss));
    }
    // A table that doubles takes addresses for twice what it holds.
    let allowed = allowance(&mut system).map_or(u64::MAX, |bytes| bytes / 3);
    usize::try_from(allowed.min(free / 3 * 2)).unwrap_or(usize::MAX)
}

/// What is left of the addresses that `ulimit -v` and `ulimit -d` give the process.
#[cfg(unix)]
fn allowance(system: &mut System) -> Option<u64> {
    use rustix::process::{Resource, getrlimit};
    let caps = [Resource::Data, Resource::As].map(|it| getrlimit(it).current);
    let cap = caps.into_iter().flatten().min()?;
    Some(cap.saturating_sub(resident(system, sysinfo::get_current_pid().ok()?)?))
}

#[cfg(not(unix))]
fn allowance(_: &mut System) -> Option<u64> {
    None
}

/// Does `work`, and stops it if the process grows by more than the [`limit`] meanwhile.
pub(super) fn within<T>(
    megabytes: Option<usize>,
    outer: &Control,
    work: impl FnOnce(&Control) -> Outcome<T>,
) -> Outcome<T> {
    let limit = limit(megabytes);
    let latest = Arc::new(Mutex::new(None));
    let control = outer.nested({
        let latest = Arc::clone(&latest);
        move |progress| *latest.lock().unwrap_or_else(PoisonError::into_inner) = Some(progress)
    });
    let outcome = thread::scope(|scope| {
        let (_working, ended) = channel();
        let control = &control;
        // Without a thread to spare, the engines' own estimates are left.
        drop(thread::Builder::new().spawn_scoped(scope, move || watch(limit, &ended, control)));
        work(control)
    });
    match outcome {
        Err(failure) if failure.kind() == FailureKind::Cancelled && !outer.is_cancelled() => {
            let latest = *latest.lock().unwrap_or_else(PoisonError::into_inner);
            Err(Failure::out_of_memory(limit, &stage(latest)))
        }
        outcome => outcome,
    }
}

/// Cancels the work if the process outgrows the limit before the sender of `ended` is dropped.
fn watch(limit: usize, ended: &Receiver<()>, control: &Control) -> Option<()> {
    let (mut system, process) = (System::new(), sysinfo::get_current_pid().ok()?);
    let ceiling = resident(&mut system, process)?.saturating_add(limit as u64);
    while ended.recv_timeout(INTERVAL) == Err(RecvTimeoutError::Timeout) {
        if resident(&mut system, process)? > ceiling {
            control.cancel();
        }
    }
    Some(())
}

fn resident(system: &mut System, process: Pid) -> Option<u64> {
    let memory = ProcessRefreshKind::nothing().without_tasks().with_memory();
    system.refresh_processes_specifics(ProcessesToUpdate::Some(&[process]), false, memory);
    Some(system.process(process)?.memory())
}

fn stage(latest: Option<Progress>) -> String {
    match latest {
        Some(it) => format!("{}, at {} {}", it.phase, it.done, it.unit),
        None => "taking the first steps".to_owned(),
    }
}
