//! The editor's features, each on a few lines of specification.

#![allow(clippy::unwrap_used)]

mod assistance;
mod completion;
mod examples;
mod fixes;
mod fixture;
mod formulas;
mod mcrl2;
mod navigation;
mod numbers;
mod proofs;
mod rename;
mod specifications;
mod structure;
