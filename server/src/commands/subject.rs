//! What a question is asked about: a process of a specification, or a stored state space.

use std::path::Path;

use procalg_analysis::Flat;
use procalg_lts::{Budget, Format, Lts, System};
use procalg_process::{Explorer, StateSpace};
use procalg_spec::{Code, Control, Failure, Outcome};

use super::bounds::{Bounds, read_values};
use super::simulation::Start;
use crate::files;

#[derive(Clone, Copy)]
pub enum Subject<'a> {
    /// `None` is the initial process.
    Process(&'a Flat, Option<&'a str>),
    /// An `.aut` file, and the actions that are silent in it.
    Stored(&'a Path, &'a [String]),
}

impl Subject<'_> {
    /// The states, made when they are asked for.
    pub(super) fn system(self, bounds: &Bounds, control: &Control) -> Outcome<Box<dyn System>> {
        Ok(match self {
            Self::Process(flat, process) => explorer(flat, process, bounds, control)?.system()?,
            Self::Stored(path, silent) => {
                Box::new(read_aut(path, silent, &bounds.budget(control))?)
            }
        })
    }

    /// How to open one of its runs in the simulator.
    pub(super) fn replay(self, trace: &[String], bounds: &Bounds) -> Option<Start> {
        match self {
            Self::Process(_, process) => Some(Start::along(process, trace, bounds)),
            Self::Stored(..) => None,
        }
    }

    pub(super) fn name(self) -> String {
        match self {
            Self::Process(_, Some(process)) => process.to_owned(),
            Self::Process(_, None) => "the initial process".to_owned(),
            Self::Stored(path, _) => path.display().to_string(),
        }
    }
}

pub(super) fn explorer(
    flat: &Flat,
    process: Option<&str>,
    bounds: &Bounds,
    control: &Control,
) -> Outcome<Explorer> {
    let mut flat = flat.clone();
    Ok(Explorer {
        process: flat.process_or_initial(process)?,
        bounds: read_values(&flat, &bounds.values)?,
        spec: flat.spec().clone(),
        budget: bounds.budget(control),
        threads: bounds.threads.unwrap_or(0),
    })
}

pub(super) fn state_space(
    flat: &Flat,
    process: Option<&str>,
    bounds: &Bounds,
    control: &Control,
) -> Outcome<StateSpace> {
    let mut flat = flat.clone();
    let process = flat.process_or_initial(process)?;
    let values = read_values(&flat, &bounds.values)?;
    StateSpace::new(flat.spec().clone(), process, &values, control.clone())
}

pub(super) fn read_aut(path: &Path, silent: &[String], budget: &Budget) -> Outcome<Lts> {
    let lts = procalg_lts::read_aut(files::open(path)?, &path.to_string_lossy(), budget)?;
    Ok(if silent.is_empty() {
        lts
    } else {
        lts.hide(silent)
    })
}

pub(super) fn output_format(path: &Path) -> Outcome<Format> {
    let ending = path.extension().unwrap_or_default().to_string_lossy();
    Format::from_extension(&ending.to_lowercase()).ok_or_else(|| {
        let path = path.display();
        let message = format!("cannot tell the format of {path}; name it .aut, .dot or .svg");
        Failure::new(Code::Usage, message)
    })
}

/// Makes a state space, and writes it if there is a path. A path that cannot be written is found
/// out before the work is done.
pub(super) fn make_and_write(
    output: Option<&Path>,
    control: &Control,
    make: impl FnOnce() -> Outcome<Lts>,
) -> Outcome<Lts> {
    let Some(path) = output else {
        return make();
    };
    let format = output_format(path)?;
    files::write(path, |out| {
        let lts = make()?;
        procalg_lts::write(&lts, format, out, control)?;
        Ok(lts)
    })
}
