//! What the server does when the system refuses it memory.
//!
//! The refusal cancels all commands, and the thread waits for what they give back. If it still gets
//! none, its command is answered with the memory limit, and the server goes on without the thread.

use std::cell::Cell;
use std::io::Write;
use std::time::Duration;

use crate::commands::memory::allocator;

const PATIENCE: Duration = Duration::from_secs(1);
const VITAL_PATIENCE: Duration = Duration::from_secs(10);

thread_local! {
    static IS_VITAL: Cell<bool> = const { Cell::new(false) };
}

/// To be called on the main thread.
pub fn prepare() {
    mark_vital();
    allocator::on_refusal(|waited| {
        if IS_VITAL.get() && waited > VITAL_PATIENCE {
            // An editor starts a server again that has ended, but not one that hangs.
            _ = std::io::stderr().write_all(b"error: the system refuses the server memory\n");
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
