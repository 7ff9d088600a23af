//! The end of a command that the system refuses memory: the usual error, and exit code 3.

use std::io::{self, Write};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use serde_json::json;

use super::Reader;
use crate::commands::memory::{self, allocator};
use crate::files;

/// How long the thread that reports may wait for a lock that another one holds.
const PATIENCE: Duration = Duration::from_secs(2);
const EXIT_CODE: i32 = 3;

/// Made in advance, as there is no memory to make it when it is needed.
static REPORT: OnceLock<(Reader, String)> = OnceLock::new();
static IS_ENDING: AtomicBool = AtomicBool::new(false);

pub fn prepare(reader: Reader) {
    let failure = memory::refused();
    let (code, message) = (failure.code.name(), failure.to_string());
    let report = match reader {
        Reader::Person => format!("error[{code}]: {message}\n"),
        Reader::Program => format!("{}\n", json!({"error": {"code": code, "message": message}})),
    };
    REPORT.get_or_init(|| (reader, report));
    // Its buffer is allocated on first use.
    drop(io::stdout().lock());
    allocator::on_refusal(end);
}

fn end(waited: Duration) {
    if IS_ENDING.swap(true, Ordering::Relaxed) && waited < PATIENCE {
        return;
    }
    if waited < PATIENCE {
        // If this fails there is nobody to tell.
        _ = match REPORT.get() {
            Some((Reader::Program, report)) => io::stdout().write_all(report.as_bytes()),
            Some((Reader::Person, report)) => io::stderr().write_all(report.as_bytes()),
            None => Ok(()),
        };
        files::discard_unfinished(|_| {});
    }
    std::process::exit(EXIT_CODE)
}
