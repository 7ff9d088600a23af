//! Reading and writing transition systems.

mod aut_writer;

pub use aut_writer::AutWriter;
