//! What the server does when the system refuses it memory, or would.
//!
//! A refusal cancels all commands, and the thread waits for what they give back. If it still gets
//! none, its command is answered with the memory limit, and the server goes on without the thread.

use std::cell::Cell;
use std::io::{self, Write};
use std::time::Duration;

use procalg_spec::{Failure, Outcome};
use serde::Serialize;

use crate::commands::Count;
use crate::commands::memory::{self, allocator};

const PATIENCE: Duration = Duration::from_secs(1);
const VITAL_PATIENCE: Duration = Duration::from_secs(10);
/// No limit is asked about for a reply of this size.
const SMALL_REPLY_BYTES: usize = 1 << 20;
/// About how often a reply is in memory on its way out.
const REPLY_COPIES: usize = 4;

struct ByteCount(usize);

thread_local! {
    static IS_VITAL: Cell<bool> = const { Cell::new(false) };
}

/// To be called on the main thread.
pub fn prepare() {
    mark_vital();
    allocator::on_refusal(|waited| {
        if IS_VITAL.get() && waited > VITAL_PATIENCE {
            // An editor starts a server again that has ended, but not one that hangs.
            _ = io::stderr().write_all(b"error: the system refuses the server memory\n");
            std::process::exit(3);
        }
    });
}

/// The server cannot go on without this thread.
pub fn mark_vital() {
    IS_VITAL.set(true);
}

/// Ends when a thread that was refused memory from now on has waited for it in vain.
pub fn lasting() -> impl Future<Output = ()> {
    let earlier = allocator::waiting_threads();
    async move {
        let mut was_waiting = false;
        loop {
            tokio::time::sleep(PATIENCE).await;
            let is_waiting = allocator::waiting_threads() > earlier;
            if is_waiting && was_waiting {
                return;
            }
            was_waiting = is_waiting;
        }
    }
}

/// Whether some work may never end, nor release what it holds.
pub fn has_stranded_work() -> bool {
    allocator::waiting_threads() > 0
}

/// Refuses an answer whose sending, on the main thread, would take more than the memory limit.
pub fn require_sendable(answer: &impl Serialize, max_memory: Option<Count>) -> Outcome<()> {
    let mut count = ByteCount(0);
    // An answer that is no JSON fails again when it is sent.
    _ = serde_json::to_writer(&mut count, answer);
    if count.0 <= SMALL_REPLY_BYTES {
        return Ok(());
    }
    let limit = memory::limit(max_memory);
    if count.0 <= limit / REPLY_COPIES {
        return Ok(());
    }
    let stage = format!("sending a reply of {} MB", count.0 >> 20);
    Err(Failure::out_of_memory(limit, &stage))
}

impl Write for ByteCount {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0 += bytes.len();
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
