//! Takes the trace of an answer to the simulator.

use std::path::{Path, PathBuf};

use procalg_analysis::Flat;

use super::options::Modules;
use super::output::{BOLD, DIM, print_trace, print_warnings, say, warn};
use super::stop::Within;
use super::terminal::{Session, Terminal};
use super::{Reader, Stop, progress, prompt, simulate};
use crate::commands::simulation::Start;
use crate::commands::{
    DeadlockGroup, Found, Unfinished, check_saving, counted, keep_apart, spare_input,
    spare_other_kinds,
};

#[derive(clap::Args)]
#[command(next_help_heading = "Trace")]
pub struct Evidence {
    /// Open the trace of the answer in the simulator
    #[arg(long, conflicts_with = "json")]
    simulate: bool,
    /// Save the trace of the answer, for `simulate --load`
    #[arg(long, value_name = "PATH")]
    save_trace: Option<PathBuf>,
}

/// A run, and the specification that it is a run of.
pub struct Witness<'a> {
    pub replay: &'a Start,
    pub flat: &'a Flat,
    pub file: &'a Path,
    pub modules: &'a Modules,
    /// The other files that the command has read.
    pub inputs: &'a [&'a Path],
}

impl Evidence {
    /// Refuses to save the trace where the command writes something else.
    pub fn keep_apart_from(&self, output: Option<&Path>) -> Result<(), Stop> {
        match (output, &self.save_trace) {
            (Some(output), Some(trace)) => Ok(keep_apart(output, trace)?),
            _ => Ok(()),
        }
    }

    /// Refuses, before any work is done, to save the trace over a specification or another input.
    pub fn spare<'a>(
        &self,
        flats: impl IntoIterator<Item = &'a Flat>,
        inputs: &[&Path],
    ) -> Result<(), Stop> {
        let Some(trace) = &self.save_trace else {
            return Ok(());
        };
        for flat in flats {
            check_saving(flat, "trace", trace)?;
        }
        for input in inputs {
            spare_input(input, trace)?;
        }
        Ok(spare_other_kinds("trace", trace)?)
    }

    /// Prints an answer with `tell`, and does with its trace what was asked. The trace is saved
    /// first, so that a failure to save is the one thing printed.
    pub fn present(
        &self,
        witness: Option<Witness<'_>>,
        reader: Reader,
        tell: impl FnOnce(),
    ) -> Result<(), Stop> {
        let is_asked = self.simulate || self.save_trace.is_some();
        let has_steps = witness
            .as_ref()
            .is_some_and(|it| !it.replay.trace.is_empty());
        let Some(witness) = witness.filter(|_| is_asked) else {
            tell();
            if is_asked {
                warn("the answer has no trace of a specification");
            } else if has_steps && reader == Reader::Person && prompt::is_interactive() {
                say!("{DIM}Add --simulate to step through it.{DIM:#}");
            }
            return Ok(());
        };
        if let Some(path) = &self.save_trace {
            witness.replay.save(witness.flat, path)?;
        }
        tell();
        if self.simulate {
            say!();
            let (flat, control) = (witness.flat, progress::control());
            let session = Session::start(
                flat.clone(),
                witness.replay,
                None,
                Terminal::default(),
                &control,
            );
            simulate::converse(
                &mut session.within(flat)?,
                witness.file,
                witness.modules,
                witness.inputs,
            )?;
        }
        Ok(())
    }

    /// Presents what was found before a failure, and gives that. `witness` is told whose run it is.
    pub fn stop<'a>(
        &self,
        Unfinished { failure, found }: &'a Unfinished,
        witness: impl FnOnce(&'a Found) -> Option<Witness<'a>>,
        reader: Reader,
    ) -> Stop {
        let stop = Stop::from(failure.clone()).beside(found);
        let Some(found) = found else {
            return stop;
        };
        let tell = || {
            if reader != Reader::Person {
                return;
            }
            print_warnings(&found.caveats);
            show_deadlock_groups(found.deadlock_groups.as_deref().unwrap_or_default());
            let run = found.replay.replay.shown();
            match (&found.trace, found.side) {
                (None, _) if found.deadlock_groups.is_some() => {}
                (None, _) => show_deadlock("A shortest run", &run),
                (_, None) => print_trace("A shortest run to the error:", &run),
                (_, Some(side)) => {
                    print_trace(&format!("A shortest run of the {side} to the error:"), &run)
                }
            }
        };
        self.present(witness(found), reader, tell)
            .err()
            .unwrap_or(stop)
    }
}

/// `which` is such as "A run".
pub fn show_deadlock(which: &str, run: &[String]) {
    match run {
        [] => say!("The initial state is a deadlock."),
        _ => print_trace(&format!("{which} to a deadlock:"), run),
    }
}

pub fn show_deadlock_groups(groups: &[DeadlockGroup]) {
    for (number, group) in (1..).zip(groups) {
        let count = counted(group.deadlocks.len(), "deadlock");
        say!("\n{BOLD}Group {number}, with {count}:{BOLD:#}");
        if let Some(first) = group.cycle.first() {
            say!(
                "  Each waits for the next: {} → {first}",
                group.cycle.join(" → ")
            );
        }
        for sentence in &group.waiting {
            say!("  {sentence}");
        }
        for deadlock in &group.deadlocks {
            match &deadlock.replay.replay.shown()[..] {
                [] => say!("  {DIM}at the start{DIM:#}"),
                run => say!("  {DIM}after{DIM:#} {}", run.join("; ")),
            }
        }
    }
}
