//! Examples with the answer that a person expects, and seeded comparisons with naive twins.

#![allow(clippy::unwrap_used)]

mod data;
mod data_twin;
mod formulas;
#[allow(dead_code)]
#[path = "../../../lts/tests/lts/naive.rs"]
mod naive;
mod paths;
#[allow(dead_code)]
#[path = "../../../lts/tests/lts/systems.rs"]
mod systems;
