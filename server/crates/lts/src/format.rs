//! Reading and writing transition systems.

mod aut_reader;
mod aut_writer;
mod dot;
mod layout;
mod roles;
mod svg;

use std::io::{self, Write};

use procalg_spec::{Code, Control, Failure, Outcome, Progress};

use crate::{Lts, StateId};

pub use aut_reader::read_aut;
pub use aut_writer::AutWriter;

/// What most tools call the silent step. CADP calls it `i`.
pub const SILENT_LABEL: &str = "tau";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Aut,
    Dot,
    Svg,
}

impl Format {
    /// The extension is in lower case, without its dot.
    pub fn from_extension(extension: &str) -> Option<Self> {
        match extension {
            "aut" => Some(Self::Aut),
            "dot" | "gv" => Some(Self::Dot),
            "svg" => Some(Self::Svg),
            _ => None,
        }
    }
}

/// `silent` is what an `.aut` file calls the silent step.
pub fn write(
    lts: &Lts,
    format: Format,
    silent: &str,
    out: &mut dyn Write,
    control: &Control,
) -> Outcome<()> {
    match format {
        Format::Aut => aut_writer::write(lts, silent, out, control),
        Format::Dot => dot::write(lts, out, control),
        Format::Svg => svg::write(lts, out, control),
    }
}

#[inline]
fn report_written(lts: &Lts, state: StateId, control: &Control) -> Outcome<()> {
    if !state.index().is_multiple_of(4096) {
        return Ok(());
    }
    control.report(Progress {
        phase: "writing",
        done: state.index() as u64,
        total: Some(lts.state_count() as u64),
        unit: "states",
    })
}

fn unwritable(error: io::Error) -> Failure {
    Failure::new(Code::Io, format!("cannot write the state space: {error}"))
}
