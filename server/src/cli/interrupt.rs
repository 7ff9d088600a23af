//! Ctrl-C and termination. They end the program, and leave no half-written file; in an interactive
//! session they stop only the command that is running.

use std::sync::{Mutex, MutexGuard, PoisonError};

use procalg_spec::Control;

use super::{progress, prompt};
use crate::files;

/// What a shell reports for a program that Ctrl-C has ended.
const INTERRUPTED: i32 = 130;

/// The work that the next interrupt cancels.
static CANCELLABLE: Mutex<Option<Control>> = Mutex::new(None);

pub fn listen() {
    // If no handler can be set, the default one still ends the program.
    let _ = ctrlc::set_handler(|| match cancellable().take() {
        Some(control) => control.cancel(),
        None => exit(INTERRUPTED),
    });
}

/// Runs one command of a session. A person's first interrupt cancels it; a script just ends.
pub fn cancelling<T>(work: impl FnOnce(&Control) -> T) -> T {
    let control = progress::control();
    *cancellable() = prompt::is_interactive().then(|| control.clone());
    let result = work(&control);
    *cancellable() = None;
    progress::hide();
    result
}

/// Ends the program at once, from any thread.
pub fn exit(code: i32) -> ! {
    progress::hide();
    files::discard_unfinished();
    std::process::exit(code)
}

fn cancellable() -> MutexGuard<'static, Option<Control>> {
    CANCELLABLE.lock().unwrap_or_else(PoisonError::into_inner)
}
