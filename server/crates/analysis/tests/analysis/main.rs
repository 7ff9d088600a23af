//! Tests of the analysis of PSF and μCRL, through its public interface.

mod fixture;
mod flattening;
mod incremental;
mod indexing;
mod limits;
mod mcrl;
mod modules;
mod psf;
mod reading;
mod warnings;
