//! The arguments that several subcommands share.

use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};
use procalg_analysis::Flat;
use procalg_spec::{Code, Failure, Outcome};

use super::Stop;
use super::evidence::Witness;
use super::workspace::Workspace;

use crate::commands::{Replay, Subject};
use crate::files;

/// Where the modules of a specification are found, for a command that does not run it.
#[derive(Args)]
#[command(next_help_heading = "Modules")]
pub struct Imports {
    /// The target module [default: the last one in the file]
    #[arg(long, value_name = "NAME")]
    pub module: Option<String>,
    /// A folder in which to look for imports, before those of PSFPATH; may repeat
    #[arg(short = 'L', long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub library: Vec<PathBuf>,
}

/// How a specification is read.
#[derive(Args, Clone)]
#[command(next_help_heading = "Modules")]
pub struct Modules {
    /// The target module [default: the last one in the file]
    #[arg(long, value_name = "NAME")]
    pub module: Option<String>,
    /// A folder in which to look for imports, before those of PSFPATH; may repeat
    #[arg(short = 'L', long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub library: Vec<PathBuf>,
    /// Replace the equation of a constant, or bind a formal one, as N=5; may repeat
    #[arg(long, value_name = "NAME=TERM")]
    pub define: Vec<String>,
}

impl Modules {
    pub fn flatten(&self, path: &Path) -> Result<Flat, Stop> {
        self.flatten_for(path, &[])
    }

    /// The `processes` may be of any module of the file, as in `Module.P`.
    pub fn flatten_for(&self, path: &Path, processes: &[&str]) -> Result<Flat, Stop> {
        Ok(self.as_written(path, processes)?.defining(&self.define)?)
    }

    fn as_written(&self, path: &Path, processes: &[&str]) -> Result<Flat, Stop> {
        let mut workspace = Workspace::new(&self.library)?;
        let file = workspace.open(path)?;
        workspace.flatten_for(file, self.module.as_deref(), processes)
    }
}

/// The text of an argument, or of the file that it names as `@path`.
pub fn text_or_file(argument: &str) -> Result<String, Stop> {
    match argument.strip_prefix('@') {
        Some(path) => Ok(files::read(Path::new(path))?.text),
        None if files::is_formula(argument.as_ref()) && files::is_file(argument.as_ref()) => {
            let message = format!("`{argument}` is a file; write `@{argument}` to read it");
            Err(Failure::new(Code::Usage, message).into())
        }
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
    pub file: &'a Path,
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
        let [only] = Self::defined([Self::as_written(file, process, other, modules)?])?;
        Ok(only)
    }

    /// Each takes the definitions that it has a constant for, and some operand must have it.
    pub fn defined<const COUNT: usize>(mut all: [Self; COUNT]) -> Result<[Self; COUNT], Stop> {
        let entries = &all[0].modules.define;
        let mut flats = Vec::from_iter(all.iter_mut().flat_map(|it| &mut it.flat));
        let is_unused = |entry: &&String| !flats.iter().any(|it| it.has_constant_of(entry));
        let unused = Vec::from_iter(entries.iter().filter(is_unused).cloned());
        match flats.first() {
            _ if unused.is_empty() => {}
            Some(flat) => drop(Flat::clone(flat).defining(&unused)?),
            None => return Err(Stop::usage("a state space has no constants for `--define`")),
        }
        for flat in &mut flats {
            **flat = flat.clone().defining_own(entries)?;
        }
        Ok(all)
    }

    /// As [`Self::open`], without the definitions.
    pub fn as_written(
        file: &'a Path,
        process: Option<&'a str>,
        other: Option<&str>,
        modules: &'a Modules,
    ) -> Result<Self, Stop> {
        let processes = Vec::from_iter(process.into_iter().chain(other));
        let flat = (!files::is_state_space(file)).then(|| modules.as_written(file, &processes));
        let flat = flat.transpose()?;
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

    pub fn subject(&'a self) -> Outcome<Subject<'a>> {
        match &self.flat {
            Some(flat) => Ok(Subject::Process(flat, self.process)),
            None => Subject::stored(self.file, self.process),
        }
    }

    pub fn witness(
        &'a self,
        replay: Option<&'a Replay>,
        inputs: &'a [&'a Path],
    ) -> Option<Witness<'a>> {
        Some(Witness {
            replay: &replay?.replay,
            flat: self.flat.as_ref()?,
            file: self.file,
            modules: self.modules,
            inputs,
        })
    }
}
