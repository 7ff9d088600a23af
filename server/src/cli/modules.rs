//! `procalg modules`.

use std::collections::HashMap;
use std::path::PathBuf;

use procalg_analysis::LIBRARY_SCHEME;
use procalg_spec::WrittenModule;
use serde::Serialize;

use super::options::Imports;
use super::output::{DIM, say};
use super::workspace::Workspace;
use super::{Ending, Reader, Stop};
use crate::commands::export::deliver;
use crate::commands::spare_sources;

/// List the modules of a specification in import order, or gather them in one file
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  procalg modules protocol.psf
  procalg modules protocol.psf --extract -o whole.psf")]
pub struct Arguments {
    /// The specification
    file: PathBuf,
    /// Write the text of the modules, not their names
    #[arg(short = 'x', long)]
    extract: bool,
    /// The file to extract to [default: standard output]
    #[arg(short, long, value_name = "PATH", requires = "extract")]
    output: Option<PathBuf>,
    #[command(flatten)]
    modules: Imports,
}

#[derive(Serialize)]
struct Answer<'a> {
    modules: Vec<Entry<'a>>,
}

#[derive(Serialize)]
struct Entry<'a> {
    name: &'a str,
    file: &'a str,
}

impl Arguments {
    pub(super) fn run(self, reader: Reader) -> Ending {
        let mut workspace = Workspace::new(&self.modules.library)?;
        let (file, target) = (workspace.open(&self.file)?, self.modules.module.as_deref());
        // With a module missing or in a cycle there is no order.
        let flat = workspace.flatten(file, target)?;
        let order = workspace.analysis.import_order(file, target);
        if self.extract {
            if let Some(output) = &self.output {
                spare_sources(&flat, output)?;
            }
            let modules = order.iter().map(|(_, module)| module).collect();
            let answer = deliver(gathered(modules)?, self.output.as_deref())?;
            reader.tell(&answer, super::export::show);
            return Ok(true);
        }
        let modules = order.iter().map(|(_, module)| Entry {
            name: &module.name,
            file: &module.path,
        });
        reader.tell(
            &Answer {
                modules: modules.collect(),
            },
            |answer| {
                let width = answer
                    .modules
                    .iter()
                    .map(|entry| entry.name.len())
                    .max()
                    .unwrap_or(0);
                for Entry { name, file } in &answer.modules {
                    say!("{name:width$}  {DIM}{file}{DIM:#}");
                }
            },
        );
        Ok(true)
    }
}

/// A file has one module of each name. So where the user has a namesake of a library module, the
/// library stays out, and is found as before. So it does with `Numbers`, as a copy is not built in.
fn gathered(mut modules: Vec<&WrittenModule>) -> Result<String, Stop> {
    let is_built_in = |module: &WrittenModule| module.path.starts_with(LIBRARY_SCHEME);
    let has_numbers = modules
        .iter()
        .any(|it| is_built_in(it) && it.name == "Numbers");
    if has_numbers || namesakes(&modules).is_some() {
        modules.retain(|module| !is_built_in(module));
    }
    if let Some([one, other]) = namesakes(&modules) {
        return Err(Stop::usage(format!(
            "{} and {} both have a module `{}`, so one file cannot hold them; rename one",
            one.path, other.path, one.name
        )));
    }
    let texts = modules.iter().map(|it| it.text.trim().to_owned() + "\n");
    Ok(texts.collect::<Vec<_>>().join("\n"))
}

fn namesakes<'a>(modules: &[&'a WrittenModule]) -> Option<[&'a WrittenModule; 2]> {
    let mut seen = HashMap::new();
    let mut modules = modules.iter();
    modules.find_map(|&module| Some([seen.insert(&module.name, module)?, module]))
}
