//! `--timeout`. The engines stop at the deadline by themselves. Work that cannot, such as reading a
//! specification, is ended a little later with the whole program.

use std::sync::{Mutex, MutexGuard};
use std::thread;
use std::time::{Duration, Instant};

use procalg_spec::{Deadline, lock};

use super::{Reader, Stop, interrupt};
use crate::commands::Seconds;

/// Enough for a search to give what it has found, and to free its memory.
const GRACE: Duration = Duration::from_secs(3);
const EXIT_CODE: i32 = 3;

/// The limit, and its deadline while that is for the whole command.
static LIMIT: Mutex<Option<(Seconds, Option<Deadline>)>> = Mutex::new(None);

pub fn start(seconds: Seconds, reader: Reader) {
    let deadline = seconds.starting_now();
    *limit() = Some((seconds, Some(deadline)));
    // Without a thread to spare, the engines still stop.
    drop(thread::Builder::new().spawn(move || {
        thread::sleep((deadline.end + GRACE).saturating_duration_since(Instant::now()));
        if matches!(*limit(), Some((_, Some(_)))) {
            Stop::from(deadline.failure(None)).report(reader);
            interrupt::exit(EXIT_CODE);
        }
    }));
}

/// From now on each task has the whole time, and the program may go on for as long as it takes.
pub fn apply_to_each_task() {
    if let Some((_, whole)) = &mut *limit() {
        *whole = None;
    }
}

/// For a task that starts now.
pub fn deadline() -> Option<Deadline> {
    let (seconds, whole) = (*limit())?;
    Some(whole.unwrap_or_else(|| seconds.starting_now()))
}

fn limit() -> MutexGuard<'static, Option<(Seconds, Option<Deadline>)>> {
    lock(&LIMIT)
}
