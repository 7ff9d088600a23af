//! Ctrl-C and termination. They end the program, and leave no half-written file; in an interactive
//! session they stop only the command that is running.

use std::sync::{Mutex, MutexGuard};

use procalg_spec::{Control, lock};

use super::{output, progress, prompt};
use crate::files;

/// What a shell reports for a program that Ctrl-C has ended.
const INTERRUPTED: i32 = 130;

/// The work that the next interrupt cancels.
static CANCELLABLE: Mutex<Option<Control>> = Mutex::new(None);

/// A signal that the program was started to ignore, as by `nohup`, stays ignored.
#[cfg(unix)]
pub fn listen() {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
    let heeded = [SIGINT, SIGTERM, SIGHUP].into_iter();
    let heeded = heeded.filter(|signal| !is_ignored(*signal));
    let (ready, is_ready) = std::sync::mpsc::channel::<()>();
    // If no thread or handler can be had, the default action still ends the program.
    drop(std::thread::Builder::new().spawn(move || {
        if let Ok(mut signals) = signal_hook::iterator::Signals::new(heeded) {
            drop(ready);
            signals.forever().for_each(|_| interrupt());
        }
    }));
    _ = is_ready.recv();
}

#[cfg(windows)]
pub fn listen() {
    // If no handler can be set, the default one still ends the program.
    _ = ctrlc::set_handler(interrupt);
}

#[cfg(unix)]
#[allow(unsafe_code)]
fn is_ignored(signal: libc::c_int) -> bool {
    // SAFETY: All zeros are a valid `sigaction`. Without a new action, the call only fills it in.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &raw mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}

fn interrupt() {
    match cancellable().take() {
        Some(control) => control.cancel(),
        None => exit(INTERRUPTED),
    }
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
    files::discard_unfinished(|path| {
        output::warn(format_args!("stopped, so {} is as it was", path.display()));
    });
    std::process::exit(code)
}

fn cancellable() -> MutexGuard<'static, Option<Control>> {
    lock(&CANCELLABLE)
}
