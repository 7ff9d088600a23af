//! Tests of the engines: examples with the answer that a person expects, and seeded comparisons with
//! naive twins.

#![allow(clippy::unwrap_used)]

mod comparisons;
mod formats;
mod naive;
mod networks;
mod properties;
mod scale;
mod systems;
