//! The memory limit of a command, held against what the process really takes, and its time limit.
//!
//! The engines refuse a large table that they can see will not fit. All that they do not foresee,
//! such as one state with millions of steps, is caught by a thread that looks at the process. What
//! comes too fast even for that is left to the [`allocator`].

pub mod allocator;
mod room;

use std::any::Any;
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use procalg_rewrite::DEFAULT_TERM_BYTES;
use procalg_spec::{
    Code, Control, Failure, FailureKind, MemoryLimit, Outcome, Progress, Remedy, lock,
};

use super::Count;
pub(super) use room::Gauge;
use room::{Room, Usage, address_cap};

const INTERVAL: Duration = Duration::from_millis(5);
/// For work that starts after the deadline, such as taking the run to a deadlock that was found.
const OVERTIME: Duration = Duration::from_secs(1);
const WATCH_STACK_BYTES: usize = 256 << 10;

/// Parsers and process expressions recurse on nesting, which is capped. The deepest texts take less
/// than half of the smaller stack. Pages that are never touched cost nothing but addresses.
const STACK_BYTES: u64 = 256 << 20;
const MIN_STACK_BYTES: u64 = if cfg!(debug_assertions) {
    32 << 20
} else {
    16 << 20
};

/// Stops work whose process outgrows a limit.
struct Watchdog {
    gauge: Gauge,
    room: Room,
    start: Usage,
    limit: u64,
    refusals: usize,
}

/// To be called before the first thread starts.
pub fn prepare() {
    if address_cap().is_some() {
        allocator::share_one_heap();
    }
}

/// For a thread that runs commands, or reads specifications.
pub fn stack_bytes() -> usize {
    let share = address_cap().map_or(STACK_BYTES, |cap| cap / 32);
    as_size(share.clamp(MIN_STACK_BYTES, STACK_BYTES))
}

/// The failure of work that the system has refused memory or a thread.
pub fn refused() -> Failure {
    Failure::new(
        Code::MemoryLimit,
        "the system refuses to give procalg more memory",
    )
}

/// Whether a panic is that of `stacker`, when the system refuses it a further piece of stack.
pub fn is_refused_stack(panic: &(dyn Any + Send)) -> bool {
    let reason = panic.downcast_ref::<String>();
    reason.is_some_and(|it| it.contains("mmap failed"))
}

/// In bytes. The default is most of what the machine, or the control group, has free. No limit
/// is higher than what fits under the caps that are set for the process.
pub fn limit(megabytes: Option<Count>) -> usize {
    as_size(limit_in(Gauge::new().room().0, megabytes))
}

/// Does `work`, and stops it if the process grows by more than the [`limit`] meanwhile. Within
/// other such work, the outer limit holds too. It is also stopped at the deadline of `outer`.
pub fn within<T>(
    megabytes: Option<Count>,
    outer: &Control,
    work: impl FnOnce(&Control) -> Outcome<T>,
) -> Outcome<T> {
    let watchdog = Watchdog::new(megabytes);
    let (room, start, total) = (watchdog.room, watchdog.start, as_size(watchdog.limit));
    let per_term = megabytes.map_or(total.min(DEFAULT_TERM_BYTES), |_| total);
    let latest = Arc::new(Mutex::new(None));
    let control = outer.nested({
        let latest = Arc::clone(&latest);
        move |progress| *lock(&latest) = Some(progress)
    });
    let control = control.with_memory_limit(MemoryLimit { total, per_term });
    let overtime = if outer.is_overdue() {
        OVERTIME
    } else {
        Duration::ZERO
    };
    let latest = || *lock(&latest);
    let lateness = || {
        let deadline = outer
            .deadline()
            .filter(|it| it.end + overtime <= Instant::now());
        deadline.map(|it| it.failure(latest()))
    };
    let outcome = thread::scope(|scope| {
        let (_working, ended) = channel();
        let (control, builder) = (
            &control,
            thread::Builder::new().stack_size(WATCH_STACK_BYTES),
        );
        // Without a thread to spare, the engines' own estimates are left.
        drop(builder.spawn_scoped(scope, move || watchdog.watch(&ended, control, lateness)));
        work(control)
    });
    let outcome = outcome.map_err(|failure| match failure.kind() {
        FailureKind::Cancelled if !outer.is_cancelled() => control
            .culprit()
            .unwrap_or_else(|| outgrown(total, latest())),
        // The rewriter takes any stop of work that has a memory limit for one of memory.
        FailureKind::Limit if failure.code == Code::MemoryLimit && control.is_cancelled() => {
            lateness().unwrap_or(failure)
        }
        _ => failure,
    });
    if control.outgrown_limit().is_some() || is_out_of_memory(&outcome) {
        allocator::trim();
    }
    publish_group_room(room, start, start);
    outcome.map_err(|failure| with_real_remedy(failure, total as u64 >= room.highest_limit()))
}

/// For a memory limit that is reported beside an answer, and so does not pass [`within`].
pub(super) fn advised(failure: Failure, megabytes: Option<Count>, control: &Control) -> Failure {
    let asked = megabytes.map(|it| it.get().saturating_mul(1 << 20));
    let granted = control.memory_limit().map(|it| it.total);
    with_real_remedy(failure, asked > granted)
}

fn with_real_remedy(failure: Failure, is_highest: bool) -> Failure {
    match failure.remedy() {
        Some(Remedy::RaiseMemoryLimit) if is_highest => {
            failure.with_remedy(Remedy::RaiseSystemLimit)
        }
        _ => failure,
    }
}

fn is_out_of_memory<T>(outcome: &Outcome<T>) -> bool {
    matches!(outcome, Err(failure) if failure.code == Code::MemoryLimit)
}

fn limit_in(room: Room, megabytes: Option<Count>) -> u64 {
    let asked = megabytes.map(|it| (it.get() as u64).saturating_mul(1 << 20));
    asked.map_or(room.default_limit(), |it| it.min(room.highest_limit()))
}

impl Watchdog {
    fn new(megabytes: Option<Count>) -> Self {
        let mut gauge = Gauge::new();
        let (room, start) = gauge.room();
        publish_group_room(room, start, start);
        Self {
            gauge,
            room,
            start,
            limit: limit_in(room, megabytes),
            refusals: allocator::refusals(),
        }
    }

    /// Cancels the work if it outgrows the limit, or is late, before the sender of `ended` is dropped.
    fn watch(
        mut self,
        ended: &Receiver<()>,
        control: &Control,
        lateness: impl Fn() -> Option<Failure>,
    ) {
        while ended.recv_timeout(INTERVAL) == Err(RecvTimeoutError::Timeout) {
            if let Some(failure) = lateness() {
                control.blame(&failure);
                return control.cancel();
            }
            // Measuring allocates, so a refusal is looked for first.
            if allocator::refusals() > self.refusals || self.is_outgrown() {
                return control.cancel();
            }
        }
    }

    fn is_outgrown(&mut self) -> bool {
        let Some(now) = self.gauge.usage() else {
            return false;
        };
        publish_group_room(self.room, self.start, now);
        let new_addresses = now.addresses.saturating_sub(self.start.addresses);
        now.resident.saturating_sub(self.start.resident) > self.limit
            || self
                .room
                .addresses
                .is_some_and(|room| new_addresses > room / 8 * 7)
    }
}

/// `room` is what there was at `start`.
fn publish_group_room(room: Room, start: Usage, now: Usage) {
    let left = |room: u64| (room + start.resident).saturating_sub(now.resident);
    allocator::set_group_room(room.group.map_or(usize::MAX, |it| as_size(left(it))));
}

fn as_size(bytes: u64) -> usize {
    usize::try_from(bytes).unwrap_or(usize::MAX)
}

fn outgrown(limit: usize, latest: Option<Progress>) -> Failure {
    let Some(Progress {
        phase, done, unit, ..
    }) = latest
    else {
        let message = format!("no answer within {} MB", limit >> 20);
        return Failure::new(Code::MemoryLimit, message).with_remedy(Remedy::RaiseMemoryLimit);
    };
    Failure::out_of_memory(limit, &format!("{phase}, at {done} {unit}"))
}
