//! `procalg simulate`: a scripted run, or the way into the dialogue.

mod chart;
mod dialogue;
mod instruction;
mod screen;

use std::path::PathBuf;

use procalg_analysis::Flat;
use procalg_simulate::BreakMode;
use procalg_spec::Code;

pub use dialogue::converse;

use super::options::{Modules, items};
use super::output::warn;
use super::stop::Within;
use super::terminal::{Session, Terminal};
use super::{Ending, Reader, Stop, progress, prompt};
use crate::commands::simulation::{Action, Configuration, Random, Start};
use crate::commands::{Named, check_saving};

/// Step through a process: by hand, along a trace, or at random
#[derive(clap::Args)]
#[command(after_help = "\
Without --step, --load, --random or --json, commands are read from standard input; try `help`.

Examples:
  procalg simulate protocol.psf System
  procalg simulate protocol.psf System --weak --step 'input(d1)' --step 'output(d1)'
  procalg simulate protocol.psf System --random 100 --seed 7 --break timeout")]
pub struct Arguments {
    /// The specification
    file: PathBuf,
    #[command(flatten)]
    start: Start,
    /// Save the run at the end
    #[arg(long, value_name = "PATH")]
    save: Option<PathBuf>,
    /// Go on by hand after the steps that were asked for
    #[arg(short, long, conflicts_with = "json")]
    interactive: bool,
    /// Show the components of the last state, and what each can do
    #[arg(long)]
    status: bool,
    /// Show the run as a sequence chart
    #[arg(long)]
    chart: bool,
    /// Show these atoms and processes in the run, hidden or not
    #[arg(long, value_name = "NAMES")]
    trace: Vec<String>,
    #[command(flatten)]
    walk: Walk,

    #[command(flatten)]
    modules: Modules,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Random runs")]
struct Walk {
    /// Take this many random steps
    #[arg(long, value_name = "N")]
    random: Option<usize>,
    /// The same seed gives the same run [default: a new one, which is shown]
    #[arg(long, value_name = "S", requires = "random")]
    seed: Option<u64>,
    /// Count all the steps of one sum as one choice
    #[arg(long, requires = "random")]
    weighted: bool,
    /// Halt at these atoms and processes
    #[arg(long = "break", value_name = "NAMES")]
    breakpoints: Vec<String>,
    /// When a breakpoint halts the run [default: on-execution]
    #[arg(long, value_name = "MODE")]
    break_mode: Option<Named<BreakMode>>,
}

impl Arguments {
    pub(super) fn run(mut self, reader: Reader) -> Ending {
        let trace = self.start.read_trace_file()?;
        let flat = self.flatten(trace.as_ref().and_then(|it| it.module.clone()))?;
        if let Some(path) = &self.save {
            check_saving(&flat, "trace", path)?;
        }
        let has_script = !self.start.trace.is_empty()
            || self.start.trace_file.is_some()
            || self.walk.random.is_some();
        let has_output = self.save.is_some() || self.status || self.chart;
        let by_hand = self.interactive || reader == Reader::Person && !has_script && !has_output;
        let is_unnamed = self.start.process.is_none() && self.start.trace_file.is_none();
        if by_hand && is_unnamed && flat.spec().initial.is_none() && prompt::is_interactive() {
            self.start.process = dialogue::choose_process(&flat)?;
        }
        let control = progress::control();
        let mut session = Session::start(
            flat.clone(),
            &self.start,
            trace,
            Terminal::default(),
            &control,
        )
        .within(&flat)?;
        let fell_short = session.fell_short();
        self.script(&mut session)?;
        if by_hand {
            let ending = converse(&mut session, &self.file, &self.modules, &[]);
            self.save(&mut session, fell_short)?;
            return ending;
        }
        let failure = session.failure().cloned();
        let view = session.view(&control);
        // Saved first, so that neither a failure nor a closed pipe loses the run.
        self.save(&mut session, fell_short)?;
        let view = view.map_err(|later| failure.clone().unwrap_or(later));
        let mut view = view.within(session.flat())?;
        if failure.is_some() {
            // It is reported in full below.
            view.stopped = None;
        }
        let history = session.history(&view);
        if reader == Reader::Person {
            screen::show_whole_run(&history, self.chart, self.status);
        }
        failure.map_or(Ok(()), Err).within(session.flat())?;
        reader.tell(&history, |_| {});
        Ok(!fell_short)
    }

    /// A loaded trace gives the default module, if the file still has it.
    fn flatten(&mut self, saved: Option<String>) -> Result<Flat, Stop> {
        if self.modules.module.is_none() && saved.is_some() {
            self.modules.module = saved;
            match self
                .modules
                .flatten_for(&self.file, self.start.process.as_deref().as_slice())
            {
                Err(stop) if stop.failure().code == Code::UnresolvedModule => {
                    self.modules.module = None
                }
                flattened => return flattened,
            }
        }
        self.modules
            .flatten_for(&self.file, self.start.process.as_deref().as_slice())
    }

    fn save(&self, session: &mut Session, fell_short: bool) -> Result<(), Stop> {
        let Some(path) = self.save.clone() else {
            return Ok(());
        };
        let loaded = self.start.trace_file.as_deref();
        if fell_short && loaded.is_some_and(|it| crate::files::is_same(it, &path)) {
            warn(format!(
                "{} is left as it is, as only a part of it was replayed",
                path.display()
            ));
            return Ok(());
        }
        let saved = session.apply(&Action::Save { path }, &progress::control());
        saved.within(session.flat())
    }

    fn script(&self, session: &mut Session) -> Result<(), Stop> {
        let configuration = Configuration {
            breakpoints: Some(items(&self.walk.breakpoints)),
            mode: self.walk.break_mode,
            traced: Some(items(&self.trace)),
        };
        session.configure(&configuration, &progress::control())?;
        let Some(steps) = self.walk.random.filter(|_| !session.fell_short()) else {
            return Ok(());
        };
        let random = Action::Random(Random {
            steps,
            seed: self.walk.seed,
            weighted: self.walk.weighted,
            until_cancelled: false,
        });
        session
            .apply(&random, &progress::control())
            .within(session.flat())
    }
}
