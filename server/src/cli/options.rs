//! The arguments that several subcommands share.

use std::path::{Path, PathBuf};

use clap::builder::RangedU64ValueParser;
use clap::{Args, ValueHint};
use procalg_analysis::Flat;

use super::Stop;
use super::evidence::Witness;
use super::workspace::Workspace;

use crate::commands::{self, Replay, Subject};
use crate::files;

/// How a specification is read.
#[derive(Args)]
#[command(next_help_heading = "Modules")]
pub struct Modules {
    /// The target module [default: the last one in the file]
    #[arg(long, value_name = "NAME")]
    pub module: Option<String>,
    /// A folder in which to look for imports, before those of PSFPATH; may repeat
    #[arg(short = 'L', long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub library: Vec<PathBuf>,
}

/// How far a state space is generated.
#[derive(Args)]
#[command(next_help_heading = "Bounds")]
pub struct Bounds {
    /// The values of open steps, as SORT=t1,t2 (in ACS: 0,1); may repeat
    #[arg(long, value_name = "SORT=TERMS", allow_hyphen_values = true)]
    values: Vec<String>,
    #[command(flatten)]
    limits: Limits,
}

#[derive(Args)]
#[command(next_help_heading = "Bounds")]
pub struct Limits {
    /// Stop with exit code 3 past this many states
    #[arg(long, value_name = "N", value_parser = positive)]
    max_states: Option<usize>,
    /// Stop with exit code 3 past this many megabytes [default: 2/3 of the free memory]
    #[arg(long, value_name = "MB", value_parser = positive)]
    max_memory: Option<usize>,
    /// The number of threads that explore [default: one a core]
    #[arg(long, value_name = "N", value_parser = RangedU64ValueParser::<usize>::new().range(1..=1024))]
    threads: Option<usize>,
}

/// How an `.aut` file is read.
#[derive(Args)]
#[command(next_help_heading = "Stored state spaces")]
pub struct Silence {
    /// Make these actions silent first
    #[arg(long, value_name = "ACTIONS")]
    tau: Vec<String>,
    /// The label that is silent besides tau [default: i, unless the file has tau]
    #[arg(long, value_name = "LABEL")]
    internal: Option<String>,
}

/// Where a state space is written.
#[derive(Args)]
pub struct Destination {
    /// Write the state space as .aut, .dot or .svg
    #[arg(short, long, value_name = "PATH")]
    output: Option<PathBuf>,
    /// Write silent steps with this label in an .aut file; CADP wants i [default: tau]
    #[arg(long, value_name = "LABEL", requires = "output")]
    silent_label: Option<String>,
}

impl Silence {
    /// Refuses the options if no operand is a stored state space.
    pub fn request(&self, has_stored: bool) -> Result<commands::Silence, Stop> {
        if !has_stored && !self.tau.is_empty() {
            return Err(Stop::usage(
                "`--tau` is for .aut files; hide in the process instead",
            ));
        }
        if !has_stored && self.internal.is_some() {
            return Err(Stop::usage("`--internal` is for .aut files"));
        }
        Ok(commands::Silence {
            internal: self.internal.clone(),
            hidden: items(&self.tau),
        })
    }
}

impl From<Destination> for commands::Destination {
    fn from(
        Destination {
            output,
            silent_label,
        }: Destination,
    ) -> Self {
        Self {
            output,
            silent_label,
        }
    }
}

impl Modules {
    pub fn flatten(&self, path: &Path) -> Result<Flat, Stop> {
        self.flatten_for(path, &[])
    }

    /// The `processes` may be of any module of the file, as in `Module.P`.
    pub fn flatten_for(&self, path: &Path, processes: &[&str]) -> Result<Flat, Stop> {
        let mut workspace = Workspace::new(&self.library)?;
        let file = workspace.open(path)?;
        workspace.flatten_for(file, self.module.as_deref(), processes)
    }
}

impl Bounds {
    pub fn request(&self) -> commands::Bounds {
        commands::Bounds {
            values: self.values.clone(),
            ..self.limits.request()
        }
    }
}

impl Limits {
    pub fn request(&self) -> commands::Bounds {
        commands::Bounds {
            values: Vec::new(),
            max_states: self.max_states,
            max_memory: self.max_memory,
            threads: self.threads,
        }
    }
}

pub fn positive(text: &str) -> Result<usize, &'static str> {
    let number = text.parse().ok().filter(|number| *number > 0);
    number.ok_or("expected a whole number from 1 up")
}

/// The text of an argument, or of the file that it names as `@path`.
pub fn text_or_file(argument: &str) -> Result<String, Stop> {
    match argument.strip_prefix('@') {
        Some(path) => Ok(files::read(Path::new(path))?.text),
        None => Ok(argument.to_owned()),
    }
}

/// The items of comma-separated lists. A comma between brackets belongs to its item.
pub fn items(lists: &[impl AsRef<str>]) -> Vec<String> {
    let parts = lists
        .iter()
        .flat_map(|it| procalg_spec::comma_separated(it.as_ref()));
    parts
        .filter(|part| !part.is_empty())
        .map(str::to_owned)
        .collect()
}

/// A process of a specification, or an `.aut` file, as the command line names it.
pub struct Operand<'a> {
    file: &'a Path,
    process: Option<&'a str>,
    modules: &'a Modules,
    /// `None` for an `.aut` file.
    pub flat: Option<Flat>,
}

impl<'a> Operand<'a> {
    /// `other` is a second process of the same file, for [`Self::beside`].
    pub fn open(
        file: &'a Path,
        process: Option<&'a str>,
        other: Option<&str>,
        modules: &'a Modules,
    ) -> Result<Self, Stop> {
        let flat = match process {
            _ if !files::is_state_space(file) => {
                Some(modules.flatten_for(file, &Vec::from_iter(process.into_iter().chain(other)))?)
            }
            None => None,
            Some(process) => {
                let file = file.display();
                let message = format!("{file} is a state space, so it has no process `{process}`");
                return Err(Stop::usage(message));
            }
        };
        Ok(Self {
            file,
            process,
            modules,
            flat,
        })
    }

    /// Another process of the same file.
    pub fn beside(&self, process: &'a str) -> Self {
        Self {
            process: Some(process),
            flat: self.flat.clone(),
            ..*self
        }
    }

    pub fn subject(&'a self, silence: &'a commands::Silence) -> Subject<'a> {
        match &self.flat {
            Some(flat) => Subject::Process(flat, self.process),
            None => Subject::Stored(self.file, silence),
        }
    }

    pub fn witness(&'a self, replay: Option<&'a Replay>) -> Option<Witness<'a>> {
        Some(Witness {
            replay: &replay?.replay,
            flat: self.flat.as_ref()?,
            file: self.file,
            modules: self.modules,
        })
    }
}
