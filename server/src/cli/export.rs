//! `procalg export`.

use std::path::{Path, PathBuf};

use procalg_analysis::File;
use procalg_export::FunctionFormat;
use serde::Serialize;

use super::options::{Modules, positive};
use super::output::print_exactly;
use super::stop::Within;
use super::workspace::Workspace;
use super::{Ending, Reader, Stop, progress};
use crate::commands::export::{self, Form};
use crate::commands::{memory, spare_sources};
use crate::files;

/// Write a specification in another form
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  procalg export protocol.psf --to til -o protocol.til
  procalg export protocol.psf --to mcrl2 --process System -o protocol.mcrl2")]
pub struct Arguments {
    /// The specification
    file: PathBuf,
    /// The form to write
    #[arg(long, value_name = "FORM")]
    to: Target,
    /// The file to write [default: standard output]; for mtil and itil, a folder gets one file a module
    #[arg(short, long, value_name = "PATH")]
    output: Option<PathBuf>,
    /// The initial process, for the forms that have one
    #[arg(long, value_name = "PROCESS")]
    process: Option<String>,
    /// In TIL, write the number of a function's results before their sorts, as the PSF compiler did
    #[arg(long)]
    tuple_functions: bool,
    /// Stop with exit code 3 past this many megabytes [default: 2/3 of the free memory]
    #[arg(long, value_name = "MB", value_parser = positive)]
    max_memory: Option<usize>,
    #[command(flatten)]
    modules: Modules,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Target {
    /// The Tool Interface Language, which every subcommand reads back
    Til,
    /// Modular TIL: each module as it is written
    Mtil,
    /// Intermediate TIL: the normal form of each module
    Itil,
    /// One data module and one process module
    Psf,
    /// A linear process for the mCRL2 tools
    Mcrl2,
    /// A linear process in μCRL
    Linear,
}

#[derive(Default, Serialize)]
pub(super) struct Answer {
    /// Unless it went to files.
    #[serde(skip_serializing_if = "Option::is_none")]
    text: Option<String>,
    files: Vec<PathBuf>,
}

impl Arguments {
    pub(super) fn run(self, reader: Reader) -> Ending {
        let mut workspace = Workspace::new(&self.modules.library)?;
        let file = workspace.open(&self.file)?;
        let mut flat = workspace.flatten(file, self.modules.module.as_deref())?;
        if let Some(output) = &self.output {
            spare_sources(&flat, output)?;
        }
        let form = match self.to {
            Target::Mtil | Target::Itil => return self.export_modules(&workspace, file, reader),
            Target::Til if self.tuple_functions => Form::Til(FunctionFormat::Tuples),
            Target::Til => Form::Til(FunctionFormat::Official),
            Target::Psf => Form::Psf,
            Target::Mcrl2 => Form::Mcrl2,
            Target::Linear => Form::Linear,
        };
        let process = self.process.as_deref();
        let text = memory::within(self.max_memory, &progress::control(), |control| {
            export::text(&mut flat, process, form, control)
        });
        deliver(text.within(&flat)?, self.output.as_deref(), reader)
    }

    fn export_modules(&self, workspace: &Workspace, file: File, reader: Reader) -> Ending {
        let (analysis, control) = (&workspace.analysis, progress::control());
        let mut texts = Vec::new();
        for (file, module) in analysis.import_order(file, self.modules.module.as_deref()) {
            let name = (!analysis.outline(file).is_empty()).then_some(module.name.as_str());
            let flat = workspace.flatten(file, name)?;
            let text = memory::within(self.max_memory, &control, |control| {
                if self.to == Target::Mtil {
                    return procalg_export::mtil_text(flat.spec(), &module, control);
                }
                let modules: Vec<_> = analysis
                    .import_order(file, name)
                    .into_iter()
                    .map(|it| it.1)
                    .collect();
                procalg_export::itil_text(flat.spec(), &modules, control)
            });
            texts.push((module.name, text.within(&flat)?));
        }
        let Some(folder) = self.output.as_ref().filter(|path| is_folder(path)) else {
            let texts: Vec<_> = texts.into_iter().map(|(_, text)| text).collect();
            return deliver(texts.join("\n"), self.output.as_deref(), reader);
        };
        let ending = if self.to == Target::Mtil {
            "mtil"
        } else {
            "itil"
        };
        std::fs::create_dir_all(folder).map_err(|error| files::refusal("make", folder, &error))?;
        let mut answer = Answer::default();
        for (name, text) in texts {
            // A module of the user's may have the name of one that the library needs.
            let mut path = folder.join(format!("{name}.{ending}"));
            while answer.files.contains(&path) {
                path.set_extension(format!("2.{ending}"));
            }
            files::write_text(&path, &text)?;
            answer.files.push(path);
        }
        reader.tell(&answer, |_| {});
        Ok(true)
    }
}

fn is_folder(path: &Path) -> bool {
    path.is_dir() || path.to_string_lossy().ends_with(std::path::is_separator)
}

/// Writes the text to a file, or else to standard output.
pub(super) fn deliver(text: String, output: Option<&Path>, reader: Reader) -> Result<bool, Stop> {
    let answer = match output {
        Some(path) => files::write_text(path, &text).map(|()| Answer {
            text: None,
            files: vec![path.to_owned()],
        })?,
        None => Answer {
            text: Some(text),
            files: Vec::new(),
        },
    };
    reader.tell(&answer, |answer| {
        print_exactly(answer.text.as_deref().unwrap_or_default().as_bytes())
    });
    Ok(true)
}
