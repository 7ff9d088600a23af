//! Tests of the analysis, through its public interface.

mod acs;
mod fixture;
mod flattening;
mod incremental;
mod indexing;
mod limits;
mod mcrl;
mod misreadings;
mod modules;
mod numbers;
mod psf;
mod reading;
mod recursion;
mod warnings;
mod xp;
