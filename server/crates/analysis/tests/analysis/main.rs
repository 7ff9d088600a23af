//! Tests of the analysis, through its public interface.

mod acs;
mod fixture;
mod flattening;
mod formulas;
mod incremental;
mod indexing;
mod limits;
mod mcrl;
mod mcrl2_errors;
mod mcrl2_sorts;
mod mcrl2_warnings;
mod misreadings;
mod modules;
mod numbers;
mod psf;
mod reading;
mod recursion;
mod warnings;
mod xp;
