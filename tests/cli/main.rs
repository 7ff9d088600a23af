//! The command line, tried on the real binary.
//!
//! Most cases are transcripts: the manual's own examples, and the pages in `cases/`. The other
//! modules hold what a transcript cannot show.
#![allow(clippy::unwrap_used)]

mod docs;
mod exports;
mod folder;
mod help;
#[cfg(unix)]
mod interrupts;
mod limits;
mod memory;
mod random_runs;
mod saved_files;
mod transcript;
