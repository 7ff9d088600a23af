//! Drives the real binary over the language server protocol.

#![allow(clippy::unwrap_used)]

mod advice;
mod client;
mod diagnostics;
mod editing;
mod edits;
mod faults;
mod files;
mod formula_files;
mod load;
mod memory;
mod outdated;
mod proofs;
mod replaying;
mod requests;
mod saved_proofs;
mod scripts;
mod simulation;
mod specifications;
mod tools;
