//! How much more memory the machine, the control group and `ulimit` leave the process.

use sysinfo::{
    CGroupLimits, MemoryRefreshKind, Process, ProcessRefreshKind, ProcessesToUpdate, System,
};

/// The free memory of a system that does not tell.
const ASSUMED_FREE: u64 = 4 << 30;
const MIN_LIMIT: u64 = 1 << 20;

/// In bytes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Room {
    free: u64,
    /// In the process's own control group and those around it.
    pub group: Option<u64>,
    /// Under `ulimit -v` and `ulimit -d`.
    pub addresses: Option<u64>,
}

/// What the process takes, in bytes.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Usage {
    pub resident: u64,
    pub addresses: u64,
}

/// Measures this process, on a system that tells.
pub struct Gauge(Option<System>);

impl Room {
    /// Most of the room. A table that doubles takes addresses for three times what it held.
    pub(super) fn default_limit(self) -> u64 {
        let memory = self.group.map_or(self.free, |it| it.min(self.free)) / 3 * 2;
        let limit = self.addresses.map_or(memory, |it| memory.min(it / 3));
        limit.max(MIN_LIMIT)
    }

    /// Past this the system would stop the work sooner than the limit. Free memory is no such bound,
    /// since the machine may swap.
    pub(super) fn highest_limit(self) -> u64 {
        let bounds = [
            self.group.map(|it| it / 6 * 5),
            self.addresses.map(|it| it / 2),
        ];
        let lowest = bounds.into_iter().flatten().min();
        lowest.map_or(u64::MAX, |it| it.max(MIN_LIMIT))
    }
}

impl Gauge {
    pub fn new() -> Self {
        Self(System::new().ok())
    }

    /// In bytes.
    pub fn resident(&mut self) -> u64 {
        self.usage().unwrap_or_default().resident
    }

    pub(super) fn usage(&mut self) -> Option<Usage> {
        self.process().map(usage)
    }

    pub(super) fn room(&mut self) -> (Room, Usage) {
        let free = self.free();
        let process = self.process();
        let used = process.map(usage).unwrap_or_default();
        let own_group = process.and_then(Process::cgroup_limits);
        // A group without the memory controller tells nothing, but a container's root still does.
        let group = own_group.or_else(|| self.0.as_ref()?.cgroup_limits());
        let room = Room {
            free: free.unwrap_or(ASSUMED_FREE),
            group: group.as_ref().map(group_room),
            addresses: address_cap().map(|cap| cap.saturating_sub(used.addresses)),
        };
        (room, used)
    }

    fn free(&mut self) -> Option<u64> {
        let system = self.0.as_mut()?;
        system.refresh_memory_specifics(MemoryRefreshKind::nothing().with_ram());
        Some(system.available_memory()).filter(|&it| it > 0)
    }

    fn process(&mut self) -> Option<&Process> {
        let (system, id) = (self.0.as_mut()?, sysinfo::get_current_pid().ok()?);
        let memory = ProcessRefreshKind::nothing().without_tasks().with_memory();
        system.refresh_processes_specifics(ProcessesToUpdate::Some(&[id]), false, memory);
        system.process(id)
    }
}

/// The lower of `ulimit -v` and `ulimit -d`.
#[cfg(unix)]
pub(super) fn address_cap() -> Option<u64> {
    use rustix::process::{Resource, getrlimit};
    let caps = [Resource::Data, Resource::As].map(|it| getrlimit(it).current);
    caps.into_iter().flatten().min()
}

#[cfg(not(unix))]
pub(super) fn address_cap() -> Option<u64> {
    None
}

fn usage(process: &Process) -> Usage {
    Usage {
        resident: process.memory(),
        // macOS counts hundreds of gigabytes that every process shares.
        addresses: match cfg!(target_os = "linux") {
            true => process.virtual_memory(),
            false => process.memory(),
        },
    }
}

/// `free_memory` counts cached files as used, although the group gives those up when it must.
fn group_room(limits: &CGroupLimits) -> u64 {
    limits.total_memory.saturating_sub(limits.rss)
}

#[cfg(test)]
mod tests {
    use super::*;

    const MB: u64 = 1 << 20;

    fn limits(free: u64, group: Option<u64>, addresses: Option<u64>) -> (u64, u64) {
        let room = Room {
            free: free * MB,
            group: group.map(|it| it * MB),
            addresses: addresses.map(|it| it * MB),
        };
        (room.default_limit() / MB, room.highest_limit() / MB)
    }

    #[test]
    fn the_tightest_bound_gives_the_limits() {
        assert_eq!(limits(9000, None, None), (6000, u64::MAX / MB));
        assert_eq!(limits(9000, Some(600), None), (400, 500));
        assert_eq!(limits(300, Some(600), None), (200, 500));
        assert_eq!(limits(9000, Some(600), Some(600)), (200, 300));
        assert_eq!(limits(9000, Some(0), None), (1, 1));
    }

    #[test]
    fn cached_files_leave_the_room_in_a_group_as_it_is() {
        let full_of_files = CGroupLimits {
            total_memory: 512 * MB,
            free_memory: 0,
            free_swap: 0,
            rss: 12 * MB,
        };
        assert_eq!(group_room(&full_of_files), 500 * MB);
    }
}
