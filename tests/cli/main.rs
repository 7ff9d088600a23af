//! The command line, tried on the real binary.
//!
//! Most cases are transcripts: the manual's own examples, and the pages in `cases/`. The other
//! modules hold what a transcript cannot show.
#![allow(clippy::unwrap_used)]

#[cfg(target_os = "linux")]
mod cluster;
mod control_characters;
mod docs;
mod exports;
mod folder;
mod help;
#[cfg(target_os = "linux")]
mod interrupts;
mod limits;
mod manual;
mod memory;
#[cfg(unix)]
mod outputs;
mod random_runs;
mod saved_files;
mod transcript;
