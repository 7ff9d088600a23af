//! The editor's features, each on a few lines of specification.

#![allow(clippy::unwrap_used)]

mod assistance;
mod completion;
mod examples;
mod fixes;
mod fixture;
mod navigation;
mod proofs;
mod rename;
mod specifications;
mod structure;
